"""Writes runs straight into the tables of an SQLite store, many to a transaction.

MLflow's client takes tens of milliseconds a run, more than many runs take to solve. This is used
only where the tables are as we know them; a test holds it equal to the client's way.
"""

import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from packbench.runner.tracking.writer import (
    MISSING_FILES,
    MlflowWriter,
    NewRun,
    RunUpdate,
    SetDataset,
    StoredRun,
)

_POINT_COLUMNS = "key value timestamp step is_nan run_uuid"
_COLUMNS = {
    "runs": "run_uuid name status start_time end_time artifact_uri experiment_id lifecycle_stage "
    "source_type user_id source_name entry_point_name source_version deleted_time",
    "tags": "key value run_uuid",
    "params": "key value run_uuid",
    "metrics": _POINT_COLUMNS,
    "latest_metrics": _POINT_COLUMNS,
    "datasets": "dataset_uuid experiment_id name digest dataset_source_type dataset_source "
    "dataset_schema dataset_profile",
    "inputs": "input_uuid source_type source_id destination_type destination_id step",
}
_SAME_FOR_EVERY_RUN = ("active", "UNKNOWN", "unknown", "", "", "", None)
_LOCK_SECONDS = 60
_CACHE_KIB = 64_000


class SqliteWriter(MlflowWriter):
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

    def find(self, tags: Mapping[str, str], wanted: Sequence[str]) -> Iterator[StoredRun]:
        lookup = "(SELECT value FROM tags WHERE key = ? AND run_uuid = runs.run_uuid)"
        query = (
            f"SELECT run_uuid, end_time, lifecycle_stage {f', {lookup}' * len(wanted)} FROM runs "
            f"WHERE experiment_id = ? {f'AND {lookup} = ? ' * len(tags)}"
        )
        values = (*wanted, int(self._experiment_id), *chain.from_iterable(tags.items()))
        with self._transaction() as link:
            for run, end, stage, *found in link.execute(query, values):
                yield StoredRun(run, end, stage == "deleted", dict(zip(wanted, found, strict=True)))

    def add(self, runs: Sequence[NewRun]) -> list[str]:
        # Ids that begin alike lie together in the indexes, so a transaction rewrites few pages.
        prefix = uuid.uuid4().hex[:8]
        by_id = {prefix + uuid.uuid4().hex[8:]: new for new in runs}
        rows, params, updates = [], [], []
        for run, new in by_id.items():
            tags = {**new.tags, "mlflow.runName": new.name}
            try:
                _share(new.files, folder := f"{self._location}/{run}/artifacts")
            except OSError as error:
                self.artifact_error, tags[MISSING_FILES] = error, "true"
            own = (run, new.name, new.status, new.start, new.end, folder)
            rows.append((*own, int(self._experiment_id), *_SAME_FOR_EVERY_RUN))
            params += [(*pair, run) for pair in new.params.items()]
            updates.append(RunUpdate(run, new.points, tags))
        with self._transaction() as link:
            datasets = {each for new in runs for each in new.datasets}
            ids = {each: self._dataset_id(link, each) for each in datasets}
            inputs = [
                (uuid.uuid4().hex, "DATASET", ids[each], "RUN", run, 0)
                for run, new in by_id.items()
                for each in new.datasets
            ]
            _put(link, "runs", rows)
            _put(link, "params", params)
            _put(link, "inputs", inputs)
            _update(link, updates)
        return list(by_id)

    def _dataset_id(self, link: sqlite3.Connection, dataset: SetDataset) -> str:
        query = (
            "SELECT dataset_uuid FROM datasets WHERE experiment_id = ? AND name = ? AND digest = ?"
        )
        experiment = int(self._experiment_id)
        if found := link.execute(query, (experiment, dataset.name, dataset.digest)).fetchone():
            return str(found[0])
        _put(link, "datasets", [(new_id := uuid.uuid4().hex, experiment, *dataset, None, None)])
        return new_id

    def update(self, updates: Sequence[RunUpdate]) -> None:
        with self._transaction() as link:
            _update(link, updates)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._database, timeout=_LOCK_SECONDS)) as link, link:
            link.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
            yield link


def _update(link: sqlite3.Connection, updates: Sequence[RunUpdate]) -> None:
    """Points come in the order of their steps and times, so the last of a name is its latest."""
    points = [(*point, False, each.run) for each in updates for point in each.points]
    _put(link, "metrics", points)
    _put(link, "latest_metrics", list({(point[0], point[-1]): point for point in points}.values()))
    _put(link, "tags", [(*pair, each.run) for each in updates for pair in each.tags.items()])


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
