"""Says where things are in a result folder."""

from pathlib import Path

from packbench.problems.errors import InputError
from packbench.runner.results import schema
from packbench.runner.results.parquet_dataset import Dataset

DEFAULT_ROOT = Path("results")


class ResultFolder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.runs = Dataset(self.path / "runs", schema.RUNS)
        self.traces = Dataset(self.path / "traces", schema.TRACES)
        self.attempts = Dataset(self.path / "attempts", schema.RUNS)
        """These are the rows that a later one replaced."""
        self.config = self.path / "config.yaml"
        self.planned = self.path / ".planned"
        """This lists the ids of the runs that the latest command asked for."""
        self.activity = self.path / ".activity.json"
        """This says what a sweep is running now."""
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

    def replaced(self, row: schema.Row, suffix: str) -> Path:
        """Returns where a file is kept once its row has moved to `attempts`."""
        when = round(1000 * row["finished"].timestamp()) if row["finished"] else 0
        return self.path / "replaced" / f"{row['run_id']}-{when}{suffix}"

    def require(self) -> "ResultFolder":
        """Returns itself, or raises `InputError` if no sweep has written here."""
        if not (self.runs.folder.is_dir() or self.identity.exists()):
            raise InputError(f"{self.path}: it is not a result folder: it has no runs/")
        return self

    def instance(self, digest: str) -> Path:
        return self.path / "instances" / f"{digest}.json"
