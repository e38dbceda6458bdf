"""Keeps one picture for each instance and setting: that of its best run."""

import math
from collections.abc import Sequence

from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.record import Record
from packbench.runner.results.schema import Row

_KEY = ("instance_digest", "solver", "params", "budget_seconds", "budget_evaluations", "workers")


class BestPictures:
    def __init__(self, folder: ResultFolder) -> None:
        self._folder = folder
        self._best: dict[tuple[object, ...], tuple[tuple[bool, float], str]] = {}
        drawn = [path.stem for path in folder.picture("").parent.glob("*.svg")]
        columns = ["run_id", "status", "objective", "front", *_KEY]
        for row in folder.runs.read(columns, drawn).to_pylist():
            entry = _score(row), row["run_id"]
            self._best[_key(row)] = min(entry, self._best.get(_key(row), entry))

    def thin(self, records: Sequence[Record]) -> None:
        """Takes the picture from each record that is no new best, and deletes a former best's."""
        for record in sorted(records, key=lambda record: _score(record.row)):
            score, former = _score(record.row), self._best.get(_key(record.row))
            if former and former[0] <= score:
                record.picture = None
            elif record.picture:
                self._best[_key(record.row)] = score, record.row["run_id"]
                if former:
                    self._folder.picture(former[1]).unlink(missing_ok=True)


def _key(row: Row) -> tuple[object, ...]:
    return tuple(row[name] for name in _KEY)


def _score(row: Row) -> tuple[bool, float]:
    """Lower is better. A front has no single value yet, so the one with most points is kept."""
    objective, front = row.get("objective"), row.get("front")
    value = objective if objective is not None else -len(front) if front else math.inf
    return row["status"] != "ok", value
