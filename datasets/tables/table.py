"""Finds a table in a CSV, TSV or xlsx file, as people save them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from packbench.datasets.source import Source
from packbench.datasets.tables.cells import Cell, Grid, grids_of
from packbench.datasets.tables.numerals import decimal_mark, parse_number
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.spreadsheet import FORMULA_STARTS

TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx")
TABLE_OPTIONS = ("decimal", "sheet")

_MAX_TITLE_ROWS = 30
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_UNIT_SUFFIX = re.compile(r"[\s_/]+(?:in[\s_]+)?(mm|cm|m|in|inch|ft|kg|g|lb|s|sec|min|h)$")
_CELL_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)\.?")
_TOTALS = ("total", "totals", "sum", "grandtotal")


@dataclass(frozen=True)
class Column:
    name: str
    synonyms: tuple[str, ...] = ()
    """In order of preference. Case, spaces and punctuation do not matter."""
    required: bool = True
    numeric: bool = True


ID = Column(
    "id",
    ("name", "label", "ref", "reference", "code", "sku", "part", "piece", "item", "description"),
    required=False,
    numeric=False,
)
QUANTITY = Column(
    "quantity",
    ("qty", "count", "demand", "amount", "pcs", "pieces", "copies", "quantities", "number", "n"),
    required=False,
)


@dataclass(frozen=True)
class Row:
    number: int
    """As a spreadsheet counts, from 1."""
    cells: Sequence[Cell]
    table: "Table"

    def cell(self, column: Column | int) -> Cell:
        """The cell of a named column, or at a position. Empty text when there is none."""
        position = column if isinstance(column, int) else self.table.positions.get(column)
        return "" if position is None or position >= len(self.cells) else self.cells[position]

    def text(self, column: Column | int, default: str = "") -> str:
        text = str(self.cell(column))
        # The apostrophe that keeps such text inert in our own CSV is not part of it.
        quoted = text.startswith("'") and text[1:].startswith(FORMULA_STARTS)
        return (text[1:] if quoted else text) or default

    def value(self, column: Column, default: float | None = None) -> float:
        """A number. `default` serves when the table has no such column, not for an empty cell."""
        if column not in self.table.positions and default is not None:
            return default
        cell = self.cell(column)
        with naming(f"row {self.number}, {column.name}"):
            if cell == "":
                raise InputError("the cell is empty")
            if not isinstance(cell, str):
                return cell
            return parse_number(_split_unit(cell)[0], self.table.decimal)


class Table:
    """The rows below a header. Empty rows, repeated headers and a last "Total" row are left out."""

    def __init__(self, source: Source, grid: Grid, header: int, columns: Sequence[Column]) -> None:
        self._source, self._grid = source, grid
        self.headers = [str(cell) for cell in grid.rows[header]]
        self.positions = _positions(self.headers, columns)
        self.rows = [
            Row(number, cells, self)
            for number, cells in enumerate(grid.rows[header + 1 :], header + 2)
            if any(cell != "" for cell in cells) and cells != grid.rows[header]
        ]
        last = self.rows[-1].cells if self.rows else ()
        if _squeezed(next((str(cell) for cell in last if cell != ""), "")) in _TOTALS:
            self.rows.pop()
        self._validate()

    def unit(self, *columns: Column) -> str:
        """The one unit that these columns' headers and cells state, or empty text."""
        units = set()
        for column in columns:
            if column in self.positions:
                units.add(_split_header(self.headers[self.positions[column]])[1])
                units.update(_split_unit(str(row.cell(column)))[1] for row in self.rows)
        units.discard("")
        if len(units) > 1:
            names = ", ".join(column.name for column in columns)
            raise InputError(f"{names}: the units differ ({', '.join(sorted(units))}); use one")
        return units.pop() if units else ""

    def named_rows(self, column: Column = ID) -> Iterator[tuple[str, Row]]:
        """Each row with a unique id: its own, or its place in the table when it has none."""
        seen: set[str] = set()
        for place, row in enumerate(self.rows, 1):
            name = row.text(column, str(place))
            while name in seen:
                name = f"{name} ({place})"
            seen.add(name)
            yield name, row

    @cached_property
    def decimal(self) -> str:
        texts = [
            (f"row {row.number}, {column.name}", _split_unit(cell)[0])
            for row in self.rows
            for column in self.positions
            if column.numeric and isinstance(cell := row.cell(column), str)
        ]
        return decimal_mark(texts, self._source.options.get("decimal"), self._grid.separator)

    def _validate(self) -> None:
        if not self.rows:
            raise InputError("there are no rows below the header")
        words = [_split_header(header)[0] for header in self.headers]
        for column, position in self.positions.items():
            if words.count(words[position]) > 1:
                raise InputError(f"two columns are headed {shown(self.headers[position])}")
            if column.numeric:
                self.unit(column)
        if self._grid.separator:
            for row in self.rows:
                if any(cell != "" for cell in row.cells[len(self.headers) :]):
                    raise InputError(
                        f"row {row.number} has more cells than the header; "
                        f"put quotes around a value that holds {self._grid.separator!r}"
                    )


def has_table(source: Source, columns: Sequence[Column]) -> bool:
    """Whether a header names every required column. For `Reader.recognises`."""
    try:
        return any(_headers(source, columns, preview=True))
    except InputError:
        return False


def read_table(source: Source, columns: Sequence[Column]) -> Table:
    found = list(_headers(source, columns, preview=False))
    if not found:
        wanted = ", ".join(column.name for column in columns if column.required)
        raise InputError(f"no header row names the columns that are needed: {wanted}")
    sheets = [grid.sheet for grid, _, _ in found if grid.sheet]
    if len(sheets) > 1:
        raise InputError(
            f"several sheets hold such a table; choose, as in {source.sheet_prefix}{sheets[0]}"
        )
    grid, header, _ = max(found, key=lambda match: match[2])
    return Table(source, grid, header, columns)


def _headers(
    source: Source, columns: Sequence[Column], *, preview: bool
) -> Iterator[tuple[Grid, int, int]]:
    """Per grid that has one, its likeliest header row and how many columns that names."""
    for grid in grids_of(source, preview=preview):
        best, most = 0, 0
        for index, cells in enumerate(grid.rows[:_MAX_TITLE_ROWS]):
            positions = _positions([str(cell) for cell in cells], columns)
            complete = all(column in positions for column in columns if column.required)
            if complete and len(positions) > most:
                best, most = index, len(positions)
        if most:
            yield grid, best, most


def _positions(headers: Sequence[str], columns: Sequence[Column]) -> dict[Column, int]:
    words = [_split_header(header)[0] for header in headers]
    positions: dict[Column, int] = {}
    for column in columns:
        for word in map(_squeezed, (column.name, *column.synonyms)):
            if word in words and words.index(word) not in positions.values():
                positions[column] = words.index(word)
                break
    return positions


def _split_header(header: str) -> tuple[str, str]:
    """("length", "mm") from "Length (mm)" or "length_mm"."""
    header = header[:200].strip().casefold()
    unit = _BRACKETED.search(header) or _UNIT_SUFFIX.search(header)
    return (_squeezed(header[: unit.start()]), unit[1].strip()) if unit else (_squeezed(header), "")


def _split_unit(cell: str) -> tuple[str, str]:
    match = _CELL_UNIT.fullmatch(cell) if len(cell) < 100 else None
    return (match[1], match[2].casefold()) if match else (cell, "")


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
