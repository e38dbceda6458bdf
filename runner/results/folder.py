"""Where things are in a result folder."""

from pathlib import Path

from packbench.runner.results import schema
from packbench.runner.results.parquet_dataset import Dataset

DEFAULT_ROOT = Path("results")


class ResultFolder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.runs = Dataset(self.path / "runs", schema.RUNS)
        self.traces = Dataset(self.path / "traces", schema.TRACES)
        self.attempts = Dataset(self.path / "attempts", schema.RUNS)
        """Failed tries that a later one replaced."""
        self.config = self.path / "config.yaml"
        self.report = self.path / "report"
        self.identity = self.path / ".sweep"
        """Holds a random id, by which MLflow tells this folder's runs from another's."""

    def solution(self, run_id: str) -> Path:
        return self.path / "solutions" / f"{run_id}.json"

    def picture(self, run_id: str) -> Path:
        return self.path / "pictures" / f"{run_id}.svg"

    def log(self, run_id: str) -> Path:
        """Returns the file of a run's output. A run that printed nothing has none."""
        return self.path / "logs" / f"{run_id}.log"

    def instance(self, digest: str) -> Path:
        return self.path / "instances" / f"{digest}.json"
