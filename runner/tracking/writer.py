"""Writes runs to one MLflow experiment through the client, which works with any store."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from packbench.runner.tracking.client import Metric, Param, RunTag

_PAGE = 1000


class Point(NamedTuple):
    name: str
    value: float
    timestamp: int
    step: int = 0


@dataclass(frozen=True)
class Entry:
    """A whole MLflow run. Times are in milliseconds."""

    name: str
    tags: Mapping[str, str]
    start: int
    end: int
    status: str = "FINISHED"
    params: Mapping[str, str] = field(default_factory=dict)
    points: Sequence[Point] = ()
    files: Sequence[Path] = ()
    seal: Mapping[str, str] = field(default_factory=dict)
    """Tags that are written last, so that they show the run to be whole."""


class Amendment(NamedTuple):
    run: str
    points: Sequence[Point]
    tags: Mapping[str, str]


class Ledger:
    batch = 1
    """How many entries are worth passing to `add` at once."""

    def __init__(self, client: Any, experiment_id: str) -> None:
        self._client, self._experiment_id = client, experiment_id

    def find(self, tag: str, value: str, wanted: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        """Each run that has this tag: its id, then its values of the wanted tags or None."""
        query, token = f"tags.`{tag}` = '{value}'", None
        while True:
            page = self._client.search_runs(
                [self._experiment_id], query, max_results=_PAGE, page_token=token
            )
            yield from ((run.info.run_id, *map(run.data.tags.get, wanted)) for run in page)
            if not (token := page.token):
                return

    def add(self, entries: Sequence[Entry]) -> list[str]:
        """Returns their ids."""
        runs = []
        for entry in entries:
            made = self._client.create_run(self._experiment_id, entry.start, entry.tags, entry.name)
            runs.append(run := made.info.run_id)
            for path in entry.files:
                self._client.log_artifact(run, str(path))
            self._client.set_terminated(run, entry.status, entry.end)
            self._log(Amendment(run, entry.points, entry.seal), entry.params)
        return runs

    def amend(self, amendments: Sequence[Amendment]) -> None:
        for amendment in amendments:
            self._log(amendment, {})

    def _log(self, amendment: Amendment, params: Mapping[str, str]) -> None:
        self._client.log_batch(
            amendment.run,
            [Metric(*point) for point in amendment.points],
            [Param(*pair) for pair in params.items()],
            [RunTag(*pair) for pair in amendment.tags.items()],
            synchronous=True,
        )
