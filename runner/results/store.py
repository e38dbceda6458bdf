"""The one writer of a result folder."""

from __future__ import annotations

import fcntl
import json
import os
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import yaml

from packbench.datasets.instance import Instance
from packbench.problems.errors import InputError
from packbench.runner.results.atomic_write import PARTIAL_SUFFIX, write_atomically
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.record import Record
from packbench.runner.results.schema import Row


class Store(ResultFolder):
    """Holds the folder's lock while it is open; the system frees that if the process dies."""

    def __enter__(self) -> Store:
        if not self.identity.exists() and self.config.exists() and not self.runs.parts():
            raise InputError(f"{self.path}: it holds a config.yaml that is not ours to replace")
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock = os.open(self.identity, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"{self.path}: cannot write results here: {error.strerror}") from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._recover()
        except BaseException as error:
            os.close(self._lock)
            if isinstance(error, BlockingIOError):
                raise InputError(
                    f"{self.path}: another packbench command is writing here; "
                    "wait for it, or choose another folder with --out"
                ) from None
            raise
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._lock)

    def _recover(self) -> None:
        if not os.fstat(self._lock).st_size:
            os.write(self._lock, uuid.uuid4().hex.encode())
        self._number = self.runs.last_number()
        self.runs.recover(self._number)
        self.traces.recover(self._number)
        self.attempts.recover(self.attempts.last_number())
        for partial in self.path.glob(f"*/.*{PARTIAL_SUFFIX}"):
            partial.unlink()

    def describe(self, config: dict[str, Any]) -> None:
        text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
        write_atomically(self.config, text.encode())

    def keep_instances(self, instances: Iterable[Instance]) -> None:
        """So that every solution here can be checked again, whatever becomes of the user's file."""
        for instance in instances:
            if not (path := self.instance(instance.digest)).exists():
                write_atomically(path, json.dumps(instance.document).encode())

    def commit(self, records: Sequence[Record]) -> None:
        """The rows go last: a run has happened once its row is there, and not before."""
        for record in records:
            run_id = record.row["run_id"]
            _put(self.solution(run_id), record.solution)
            _put(self.picture(run_id), record.picture)
        number = self._number + 1
        self.traces.append(number, [point for record in records for point in record.trace_rows()])
        self.runs.append(number, [record.row for record in records])
        self._number = number
        self.runs.merge_small_files()
        self.traces.merge_small_files()

    def note_attempts(self, rows: list[Row]) -> None:
        self.attempts.append(self.attempts.last_number() + 1, rows)
        self.attempts.merge_small_files()

    def withdraw(self, run_ids: list[str]) -> None:
        """Move these runs' rows to `attempts`, so that they can run again."""
        if run_ids:
            others = ~pc.field("run_id").isin(pa.array(run_ids))
            self.note_attempts(self.runs.read(run_ids=run_ids).to_pylist())
            self.traces.merge_all(lambda table: table.filter(others))
            self.runs.merge_all(lambda table: table.filter(others))

    def compact(self) -> None:
        for dataset in (self.runs, self.traces, self.attempts):
            dataset.merge_all()


def _put(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)  # An earlier attempt may have left one.
    else:
        write_atomically(path, content)
