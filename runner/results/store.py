"""Writes a result folder. Nothing else does."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import socket
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import yaml

from packbench.datasets.instance import Instance
from packbench.problems.errors import InputError
from packbench.runner.console.redaction import redacted_values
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
        place = f"{self.identity.read_text()} {socket.gethostname()} {self.path.resolve()}"
        self._writer = hashlib.sha256(place.encode(errors="replace")).hexdigest()[:10]
        numbers = self.runs.last_numbers()
        self._number = numbers[self._writer]
        self.runs.recover(numbers)
        self.traces.recover(numbers)
        self.attempts.recover(self.attempts.last_numbers())
        for partial in self.path.glob(f"*/.*{PARTIAL_SUFFIX}"):
            partial.unlink()
        run_ids = self.runs.read()["run_id"]
        if self.runs.damaged:
            self.traces.merge_all(lambda table: table.filter(pc.field("run_id").isin(run_ids)))
            self.runs.merge_all()

    def describe(self, config: dict[str, Any]) -> None:
        text = yaml.safe_dump(redacted_values(config), sort_keys=False, allow_unicode=True)
        write_atomically(self.config, text.encode())

    def keep_instances(self, instances: Iterable[Instance]) -> None:
        """Stores the instances, so that solutions can be checked without the user's files."""
        for instance in instances:
            if not (path := self.instance(instance.digest)).exists():
                write_atomically(path, json.dumps(instance.document).encode())

    def commit(self, records: Sequence[Record]) -> None:
        """Stores finished runs. The rows go last, since a run counts once its row is there."""
        for record in records:
            run_id = record.row["run_id"]
            _put(self.solution(run_id), record.solution)
            _put(self.picture(run_id), record.picture)
            _put(self.log(run_id), record.log)
        points = [point for record in records for point in record.trace_rows()]
        self.append([record.row for record in records], points)

    def append(self, runs: pa.Table | list[Row], traces: pa.Table | list[Row]) -> None:
        self.traces.append(self._writer, self._number + 1, traces)
        self.runs.append(self._writer, self._number + 1, runs)
        self._number += 1
        self.runs.merge_small_files(self._writer)
        self.traces.merge_small_files(self._writer)

    def note_attempts(self, rows: list[Row]) -> None:
        self.attempts.append(self._writer, self.attempts.last_numbers()[self._writer] + 1, rows)
        self.attempts.merge_small_files(self._writer)

    def retire(self, rows: list[Row], source: ResultFolder) -> None:
        """Keeps runs of `source` as attempts, with their files and traces in `replaced`."""
        traces: dict[str, list[Row]] = {row["run_id"]: [] for row in rows}
        for point in source.traces.read(run_ids=list(traces)).to_pylist():
            traces[point.pop("run_id")].append(point)
        for row in rows:
            for file in (source.solution(row["run_id"]), source.log(row["run_id"])):
                with suppress(FileNotFoundError):
                    write_atomically(self.replaced(row, file.suffix), file.read_bytes())
            if trace := traces[row["run_id"]]:
                write_atomically(self.replaced(row, "-trace.json"), json.dumps(trace).encode())
        self.note_attempts(rows)

    def withdraw(self, run_ids: list[str]) -> None:
        """Moves these runs' rows to `attempts`, so that they can run again."""
        if run_ids:
            others = ~pc.field("run_id").isin(pa.array(run_ids))
            self.retire(self.runs.read(run_ids=run_ids).to_pylist(), self)
            self.traces.merge_all(lambda table: table.filter(others))
            self.runs.merge_all(lambda table: table.filter(others))
            for run_id in run_ids:
                for file in (self.solution(run_id), self.picture(run_id), self.log(run_id)):
                    file.unlink(missing_ok=True)

    def amend_params(self, new_params: Mapping[tuple[str, str], str]) -> None:
        """Gives rows the parameters that their solver has gained. A key is a solver and params."""

        def amended(table: pa.Table) -> pa.Table:
            keys = zip(table["solver"].to_pylist(), table["params"].to_pylist(), strict=True)
            params = pa.array([new_params.get(key, key[1]) for key in keys], pa.string())
            return table.set_column(table.schema.get_field_index("params"), "params", params)

        if new_params:
            self.runs.merge_all(amended)

    def compact(self) -> None:
        for dataset in (self.runs, self.traces, self.attempts):
            dataset.merge_all()


def _put(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)  # An earlier attempt may have left one.
    else:
        write_atomically(path, content)
