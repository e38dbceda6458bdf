"""Writes runs straight into the tables of an SQLite store, many to a transaction.

MLflow's client takes tens of milliseconds a run, more than many runs take to solve. This is used
only where the tables are as we know them; a test holds it equal to the client's way.
"""

import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from packbench.runner.tracking.writer import Amendment, Entry, Ledger

_POINT_COLUMNS = "key value timestamp step is_nan run_uuid"
_COLUMNS = {
    "runs": "run_uuid name status start_time end_time artifact_uri experiment_id lifecycle_stage "
    "source_type user_id source_name entry_point_name source_version deleted_time",
    "tags": "key value run_uuid",
    "params": "key value run_uuid",
    "metrics": _POINT_COLUMNS,
    "latest_metrics": _POINT_COLUMNS,
}
_SAME_FOR_EVERY_RUN = ("active", "UNKNOWN", "unknown", "", "", "", None)
_LOCK_SECONDS = 60
_CACHE_KIB = 64_000


class SqliteLedger(Ledger):
    batch = 1000

    def __init__(self, client: Any, experiment_id: str, database: Path) -> None:
        super().__init__(client, experiment_id)
        self._database = database
        self._location = client.get_experiment(experiment_id).artifact_location

    def is_usable(self) -> bool:
        with self._transaction() as link:
            return self._location.startswith("file:///") and all(
                {row[1] for row in link.execute(f"PRAGMA table_info({table})")}
                == set(names.split())
                for table, names in _COLUMNS.items()
            )

    def find(self, tag: str, value: str, wanted: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        lookup = ", (SELECT value FROM tags WHERE key = ? AND run_uuid = runs.run_uuid)"
        query = (
            f"SELECT run_uuid {lookup * len(wanted)} FROM runs JOIN tags USING (run_uuid) "
            "WHERE key = ? AND value = ? AND experiment_id = ? AND lifecycle_stage = 'active'"
        )
        with self._transaction() as link:
            yield from link.execute(query, (*wanted, tag, value, int(self._experiment_id)))

    def add(self, entries: Sequence[Entry]) -> list[str]:
        # Ids that begin alike lie together in the indexes, so a transaction rewrites few pages.
        prefix = uuid.uuid4().hex[:8]
        runs = {prefix + uuid.uuid4().hex[8:]: entry for entry in entries}
        rows, params, amendments = [], [], []
        for run, entry in runs.items():
            _share(entry.files, folder := f"{self._location}/{run}/artifacts")
            own = (run, entry.name, entry.status, entry.start, entry.end, folder)
            rows.append((*own, int(self._experiment_id), *_SAME_FOR_EVERY_RUN))
            params += [(*pair, run) for pair in entry.params.items()]
            tags = {**entry.tags, **entry.seal, "mlflow.runName": entry.name}
            amendments.append(Amendment(run, entry.points, tags))
        with self._transaction() as link:
            _put(link, "runs", rows)
            _put(link, "params", params)
            _amend(link, amendments)
        return list(runs)

    def amend(self, amendments: Sequence[Amendment]) -> None:
        with self._transaction() as link:
            _amend(link, amendments)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._database, _LOCK_SECONDS)) as link, link:
            link.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
            yield link


def _amend(link: sqlite3.Connection, amendments: Sequence[Amendment]) -> None:
    """Points come in the order of their steps and times, so the last of a name is its latest."""
    points = [(*point, False, each.run) for each in amendments for point in each.points]
    _put(link, "metrics", points)
    _put(link, "latest_metrics", list({(point[0], point[-1]): point for point in points}.values()))
    _put(link, "tags", [(*pair, each.run) for each in amendments for pair in each.tags.items()])


def _put(link: sqlite3.Connection, table: str, rows: Sequence[tuple[Any, ...]]) -> None:
    names = _COLUMNS[table].split()
    marks = ", ".join("?" * len(names))
    link.executemany(f"INSERT OR REPLACE INTO {table} ({', '.join(names)}) VALUES ({marks})", rows)


def _share(files: Sequence[Path], uri: str) -> None:
    """A second name for a file takes no room, and ours are replaced, never changed in place."""
    folder = Path(url2pathname(urlsplit(uri).path))
    for path in files:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            os.link(path, folder / path.name)
        except OSError:
            shutil.copyfile(path, folder / path.name)
