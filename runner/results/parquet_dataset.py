"""A Parquet dataset that grows by small atomic files, and merges them into few.

Each append has a number, and each file is named for the range of numbers that it holds. A merge
first writes the wide file, then deletes the narrow ones; if it is cut short, the names alone tell
which files are left over.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from packbench.problems.errors import InputError
from packbench.runner.results.atomic_write import PARTIAL_SUFFIX, replacing
from packbench.runner.results.schema import FORMAT_VERSION, VERSION_KEY

_NAME = re.compile(r"part-(\d+)-(\d+)\.parquet")
# Files of one size are merged at this count: fewer files against more rewriting.
_FAN_IN = 32
_GROUP_ROWS = 50_000
_READ_TRIES = 10


class Part(NamedTuple):
    first: int
    last: int
    path: Path


class Dataset:
    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        self.folder, self.schema = folder, schema

    def parts(self) -> list[Part]:
        """The files that count, in order."""
        parts: list[Part] = []
        for part in sorted(self._files(), key=lambda part: (part.first, -part.last)):
            if not parts or part.last > parts[-1].last:
                parts.append(part)
        return parts

    def last_number(self) -> int:
        return max((part.last for part in self._files()), default=0)

    def read(self, columns: list[str] | None = None, run_ids: list[str] | None = None) -> pa.Table:
        """Safe while a sweep is writing: a merge under our feet starts the reading again."""
        schema = pa.schema(map(self.schema.field, columns)) if columns else self.schema
        for _ in range(_READ_TRIES):
            try:
                tables = self._tables(self.parts(), schema)
                if run_ids is not None:
                    wanted = pc.field("run_id").isin(pa.array(run_ids, pa.string()))
                    tables = (table.filter(wanted) for table in tables)
                return pa.concat_tables([schema.empty_table(), *tables])
            except FileNotFoundError:
                continue
        raise InputError(f"{self.folder}: its files keep changing")

    def recover(self, last_number: int) -> None:
        """Delete what an interrupted writer left, and appends after `last_number`."""
        kept = [part for part in self.parts() if part.first <= last_number]
        for part in self._files():
            if part not in kept:
                part.path.unlink()
        for partial in self.folder.glob(f".*{PARTIAL_SUFFIX}"):
            partial.unlink()

    def append(self, number: int, rows: list[dict[str, object]]) -> None:
        self._write(number, number, [pa.Table.from_pylist(rows, self.schema)])

    def merge_small_files(self) -> None:
        while len(tail := self.parts()[-_FAN_IN:]) == _FAN_IN:
            if tail[0].last - tail[0].first >= _FAN_IN * (tail[-1].last - tail[-1].first + 1) - 1:
                return
            self._merge(tail)

    def merge_all(self, change: Callable[[pa.Table], pa.Table] | None = None) -> None:
        """Leave one file. `change` may filter or amend the rows, a block at a time."""
        if len(parts := self.parts()) > (0 if change else 1):
            self._merge(parts, change)

    def _merge(
        self, parts: list[Part], change: Callable[[pa.Table], pa.Table] | None = None
    ) -> None:
        tables = self._tables(parts, self.schema)
        merged = self._write(parts[0].first, parts[-1].last, map(change or _same, tables))
        for part in parts:
            if part.path != merged:
                part.path.unlink()

    def _write(self, first: int, last: int, tables: Iterable[pa.Table]) -> Path:
        path = self.folder / f"part-{first:08d}-{last:08d}.parquet"
        with replacing(path, durable=True) as file, pq.ParquetWriter(file, self.schema) as writer:
            group: list[pa.Table] = []
            for table in tables:
                group.append(table)
                if sum(map(len, group)) >= _GROUP_ROWS:
                    writer.write_table(pa.concat_tables(group))
                    group = []
            if group:
                writer.write_table(pa.concat_tables(group))
        return path

    def _files(self) -> list[Part]:
        paths = self.folder.iterdir() if self.folder.is_dir() else ()
        matches = ((_NAME.fullmatch(path.name), path) for path in paths)
        return [Part(int(match[1]), int(match[2]), path) for match, path in matches if match]

    def _tables(self, parts: list[Part], schema: pa.Schema) -> Iterator[pa.Table]:
        for part in parts:
            try:
                with pq.ParquetFile(part.path) as file:
                    version = int((file.schema_arrow.metadata or {}).get(VERSION_KEY, 1))
                    if version > FORMAT_VERSION:
                        raise InputError(
                            f"{part.path}: a later packbench wrote it (format {version}); upgrade"
                        )
                    for group in range(file.num_row_groups):
                        table = file.read_row_group(group, schema.names, use_threads=False)
                        yield _conformed(table, schema)
            except pa.ArrowInvalid as error:
                raise InputError(f"{part.path}: the file is damaged ({error})") from None


def _same(table: pa.Table) -> pa.Table:
    return table


def _conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    columns = [
        table[field.name] if field.name in table.schema.names else pa.nulls(len(table), field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)
