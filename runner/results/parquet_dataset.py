"""Keeps a Parquet dataset that grows by small atomic files, and merges them into few.

Each writer numbers its appends, and names each file for itself and the range of numbers that the
file holds. A merge first writes the wide file, then deletes the narrow ones; if it is cut short,
the names alone tell which files are left over. Files of different writers are never merged, so
folders can be copied over each other.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from packbench.problems.errors import InputError
from packbench.runner.console.terminal import warn
from packbench.runner.results.atomic_write import PARTIAL_SUFFIX, replacing, write_atomically
from packbench.runner.results.schema import FORMAT_VERSION, VERSION_KEY, Row

_NAME = re.compile(r"part-(\d+)-(\d+)(?:-(\w+))?\.parquet")
# Files of one size are merged at this count: fewer files against more rewriting.
_FAN_IN = 32
_GROUP_ROWS = 50_000
_READ_TRIES = 10


class PartFile(NamedTuple):
    writer: str
    first: int
    last: int
    path: Path


class Dataset:
    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        self.folder, self.schema = folder, schema
        self.damaged: set[Path] = set()
        """These files could not be read whole, and were passed over with a warning."""

    def parts(self) -> list[PartFile]:
        """Returns the files that count, in each writer's order."""
        parts: list[PartFile] = []
        for part in sorted(self._files(), key=lambda part: (part.writer, part.first, -part.last)):
            if not parts or part.writer != parts[-1].writer or part.last > parts[-1].last:
                parts.append(part)
        return parts

    def last_numbers(self) -> Counter[str]:
        """Returns the number of each writer's last append."""
        return Counter({part.writer: part.last for part in self.parts()})

    def read(self, columns: list[str] | None = None, run_ids: list[str] | None = None) -> pa.Table:
        """Reads the rows. If a sweep merges the files meanwhile, it starts again."""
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

    def recover(self, last_numbers: Counter[str]) -> None:
        """Deletes what an interrupted writer left, and its appends after its last number."""
        kept = [part for part in self.parts() if part.first <= last_numbers[part.writer]]
        for part in self._files():
            if part not in kept:
                part.path.unlink()
        for partial in self.folder.glob(f".*{PARTIAL_SUFFIX}"):
            partial.unlink()

    def append(self, writer: str, number: int, rows: pa.Table | list[Row]) -> None:
        table = pa.Table.from_pylist(rows, self.schema) if isinstance(rows, list) else rows
        self._write(writer, number, number, [table])

    def merge_small_files(self, writer: str) -> None:
        while len(tail := [p for p in self.parts() if p.writer == writer][-_FAN_IN:]) == _FAN_IN:
            if tail[0].last - tail[0].first >= _FAN_IN * (tail[-1].last - tail[-1].first + 1) - 1:
                return
            self._merge(tail)

    def merge_all(self, change: Callable[[pa.Table], pa.Table] | None = None) -> None:
        """Leaves one file for each writer. `change` may filter or amend blocks of rows."""
        for _, group in groupby(self.parts(), lambda part: part.writer):
            parts = list(group)
            if change or len(parts) > 1 or parts[0].path in self.damaged:
                self._merge(parts, change)

    def _merge(
        self, parts: list[PartFile], change: Callable[[pa.Table], pa.Table] | None = None
    ) -> None:
        def tables() -> Iterator[pa.Table]:
            yield from map(change or _same, self._tables(parts, self.schema))
            for path in self.damaged.intersection(part.path for part in parts):
                copy = self.folder.parent / "damaged" / f"{self.folder.name}-{path.name}"
                write_atomically(copy, path.read_bytes())
                self.damaged.remove(path)

        merged = self._write(parts[0].writer, parts[0].first, parts[-1].last, tables())
        for part in parts:
            if part.path != merged:
                part.path.unlink()

    def _write(self, name: str, first: int, last: int, tables: Iterable[pa.Table]) -> Path:
        path = self.folder / f"part-{first:08d}-{last:08d}{name and '-'}{name}.parquet"
        with (
            replacing(path, durable=True) as file,
            pq.ParquetWriter(file, self.schema, write_page_checksum=True) as writer,
        ):
            group: list[pa.Table] = []
            for table in tables:
                group.append(table)
                if sum(map(len, group)) >= _GROUP_ROWS:
                    writer.write_table(pa.concat_tables(group))
                    group = []
            if group:
                writer.write_table(pa.concat_tables(group))
        return path

    def _files(self) -> list[PartFile]:
        paths = self.folder.iterdir() if self.folder.is_dir() else ()
        matches = ((_NAME.fullmatch(path.name), path) for path in paths)
        return [PartFile(m[3] or "", int(m[1]), int(m[2]), path) for m, path in matches if m]

    def _tables(self, parts: list[PartFile], schema: pa.Schema) -> Iterator[pa.Table]:
        for part in parts:
            try:
                with pq.ParquetFile(part.path, page_checksum_verification=True) as file:
                    version = int((file.schema_arrow.metadata or {}).get(VERSION_KEY, 1))
                    if version > FORMAT_VERSION:
                        raise InputError(
                            f"{part.path}: a later packbench wrote it (format {version}); upgrade"
                        )
                    for group in range(file.num_row_groups):
                        table = file.read_row_group(group, schema.names, use_threads=False)
                        yield _conformed(table, schema)
            except (pa.ArrowException, OSError) as error:
                if isinstance(error, FileNotFoundError | PermissionError):
                    raise
                if part.path not in self.damaged:
                    self.damaged.add(part.path)
                    warn(
                        f"{part.path}: the file is damaged ({' '.join(str(error).split())[:100]}), "
                        "so its rows are left out. Restore it from a copy, or repeat the sweep's "
                        "command: that moves the file to damaged/, and makes the lost runs again"
                    )


def _same(table: pa.Table) -> pa.Table:
    return table


def _conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    columns = [
        table[field.name] if field.name in table.schema.names else pa.nulls(len(table), field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)
