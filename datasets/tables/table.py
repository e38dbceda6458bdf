"""Gives the values of a table, with each kind of measure in one unit."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from packbench.datasets.source import Source
from packbench.datasets.tables.cells import Cell, UnsavedFormula, as_flag, cell_at
from packbench.datasets.tables.headers import ID, Column
from packbench.datasets.tables.locating import Located, locate, position_of
from packbench.datasets.tables.measures import (
    LENGTH,
    TIME,
    WEIGHT,
    Measure,
    converted,
    decimals_in,
    parse_measure,
    size_of,
)
from packbench.datasets.tables.numerals import decimal_mark
from packbench.datasets.tables.rows import sort_rows
from packbench.problems.errors import InputError, naming, shown, unknown
from packbench.problems.fields import Fields, as_exact
from packbench.problems.spreadsheet import FORMULA_STARTS

TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx")
TABLE_OPTIONS = ("decimal", "sheet", "columns", "split")

UNIT_WORDS = "unit, units, uom, um, u m, einheit, unite, unidad"
# Of several notations in one table, the first of these is used for plans.
_NOTATIONS = ("feet", "inches", "fraction", "h:mm:ss", "h:mm")
_UNITS_OF_NOTATION = {"feet": "in", "inches": "in", "h:mm:ss": "s", "h:mm": "min"}


@dataclass(frozen=True)
class Row:
    number: int
    """This is counted as a spreadsheet counts, from 1."""
    cells: Sequence[Cell]
    table: "Table"

    def cell(self, column: Column | int) -> Cell:
        """Returns the cell of a column or at a position, which is "" if there is none."""
        positions = [column] if isinstance(column, int) else self.table.positions.get(column, ())
        cells = [cell for each in positions if (cell := cell_at(self.cells, each)) != ""]
        for cell in cells:
            if isinstance(cell, UnsavedFormula):
                raise InputError(
                    f"row {self.number}: the formula {shown(str(cell))} has no saved value; "
                    "open the workbook in a spreadsheet program, and save it"
                )
        return cells[0] if len(cells) == 1 else " ".join(map(str, cells))

    def text(self, column: Column | int, default: str = "") -> str:
        text = str(self.cell(column))
        # The apostrophe that keeps such text inert in our own CSV is not part of it.
        quoted = text.startswith("'") and text[1:].startswith(FORMULA_STARTS)
        return (text[1:] if quoted else text) or default

    def flag(self, column: Column, default: bool) -> bool:
        """Returns a yes or a no. `default` serves for an empty cell."""
        if (cell := self.cell(column)) == "":
            return default
        if (flag := as_flag(cell)) is None:
            raise InputError(
                f"row {self.number}: {column.name} must be yes or no, not {shown(cell)}"
            )
        return flag

    def value(
        self,
        column: Column,
        default: float | None = None,
        rounding: Callable[[Fraction], int] = math.ceil,
    ) -> float:
        """Returns a number in the table's unit. `default` serves if there is no such column."""
        if column not in self.table.positions and default is not None:
            return default
        measure, unit = self.measure(column), self.table.unit(column.dimension)
        with naming(f"row {self.number}, {column.name}"):
            own = measure if column.dimension else measure._replace(unit="")
            return converted(own, unit, column.dimension, rounding)

    def checked(self, column: Column, default: float | None = None) -> Fields:
        """Returns the value as a field, so that one out of range is refused with its row."""
        return Fields({column.name: self.value(column, default)}, None, f"row {self.number}")

    def measure(self, column: Column, position: int | None = None) -> Measure:
        """Returns a cell's number with the unit that the cell, its row or its column states."""
        position = self.table.positions[column][0] if position is None else position
        cell = self.cell(position)
        with naming(f"row {self.number}, {column.name}"):
            if cell == "":
                raise InputError("the cell is empty")
            return self.table.measure(cell, column.dimension, position, self.cells)


class Table:
    """Holds the rows that are items. `passed_over` has the numbers of the others, by reason."""

    def __init__(self, source: Source, located: Located, columns: Sequence[Column]) -> None:
        self.source, self.located, self.columns = source, located, columns
        self.headers, self.positions = located.headers, located.match.positions
        self.split = self._split_position()
        kinds = sort_rows(located)
        self.rows = [Row(number, cells, self) for number, cells in kinds.items]
        self.passed_over, self.switch, self._units_row = kinds.others, kinds.switch, kinds.units
        self._units: dict[str, str] = {}
        self._column_units: dict[tuple[int, str], str] = {}
        self._validate()

    def unit(self, dimension: str) -> str:
        """Returns the unit in which the table gives this dimension, or "" if it states none."""
        if dimension not in self._units:
            self._units[dimension] = self._common_unit(dimension) if dimension else ""
        return self._units[dimension]

    def header_fields(self, dimension: str) -> dict[str, str]:
        """Returns an instance's `unit` and `notation`, as far as the table states them."""
        unit, used = self.unit(dimension), {each.notation for each in self._measures(dimension)}
        notations = [n for n in _NOTATIONS if n in used and _UNITS_OF_NOTATION.get(n, unit) == unit]
        fields = {
            "unit": unit or self._unknown_unit(dimension),
            "notation": next(iter(notations), ""),
        }
        return {key: value for key, value in fields.items() if value}

    def groups(self) -> Iterator[tuple[dict[str, str], list[Row]]]:
        """Yields the rows of each instance, after its name if `--with split=` makes several."""
        groups: dict[str, list[Row]] = {}
        for row in self.rows:
            name = "" if self.split is None else row.text(self.split)
            if self.split is not None and not name:
                raise InputError(f"row {row.number}: the cell that split names is empty")
            groups.setdefault(name, []).append(row)
        return (({"name": name} if name else {}, rows) for name, rows in groups.items())

    def measure(self, cell: Cell, dimension: str, position: int, cells: Sequence[Cell]) -> Measure:
        is_text = isinstance(cell, str)
        measure = parse_measure(str(cell), dimension, self.decimal) if is_text else _bare(cell)
        of_column = self.column_unit(position, dimension)
        if measure.notation == "h:mm" and (of_column[:3] == "min" or self._is_clock(position)):
            return Measure(measure.value, "s", "h:mm:ss")  # The cell is minutes and seconds.
        if measure.unit or not dimension:
            return measure
        nearest = sorted(
            self.unit_columns.get(dimension, ()), key=lambda p: (p < position, abs(p - position))
        )
        of_row = _unit_word(cell_at(cells, nearest[0])) if nearest else ""
        if of_row and of_column and size_of(of_row, dimension) != size_of(of_column, dimension):
            raise InputError(f"its header says {of_column}, but the unit of its row is {of_row}")
        return measure._replace(unit=of_column or of_row)

    def column_unit(self, position: int, dimension: str) -> str:
        """Returns the unit that a column's header, or the row of units below it, states."""
        if (position, dimension) not in self._column_units:
            below = _unit_word(cell_at(self._units_row, position))
            unit = self.headers[position].split(dimension)[1]
            self._column_units[position, dimension] = unit or below * bool(
                size_of(below, dimension)
            )
        return self._column_units[position, dimension]

    @cached_property
    def unit_columns(self) -> dict[str, list[int]]:
        """Holds the positions of the columns whose cells are units, by dimension."""
        found: dict[str, list[int]] = {}
        taken = {position for each in self.positions.values() for position in each}
        for position, header in enumerate(self.headers):
            if position not in taken and header.holds(UNIT_WORDS):
                words = {_unit_word(cell_at(row.cells, position)) for row in self.rows} - {""}
                for dimension in {column.dimension for column in self.positions} - {""}:
                    if any(size_of(word, dimension) for word in words):
                        found.setdefault(dimension, []).append(position)
        return found

    @cached_property
    def decimal(self) -> str:
        texts = [
            (f"row {row.number}, {column.name}", text)
            for column, (position, *_) in self.positions.items()
            for row in (self.rows if column.kind == "number" else ())
            if isinstance(cell := cell_at(row.cells, position), str) and not cell.isdecimal()
            for text in decimals_in(cell)
        ]
        separator = self.located.grid.separator
        return decimal_mark(texts, self.source.options.get("decimal"), separator)

    def _is_clock(self, position: int) -> bool:
        text = self.headers[position].text.lower()
        return "m:s" in text and "h:" not in text

    def _measures(self, dimension: str) -> Iterator[Measure]:
        """Yields the measures that can be read. A reader meets the faults of the others."""
        mark = self.decimal
        for column, (position, *_) in self.positions.items():
            for row in self.rows if column.dimension == dimension and mark else ():
                try:
                    yield self.measure(cell_at(row.cells, position), dimension, position, row.cells)
                except InputError:
                    continue

    def _common_unit(self, dimension: str) -> str:
        """Several units are converted to the smallest, and metric if one of them is."""
        measures = list(self._measures(dimension))
        units = dict.fromkeys(each.unit for each in measures if each.unit)
        by_size = {size_of(unit, dimension): unit for unit in reversed(units)}
        if len(units) <= 1 or (len(by_size) == 1 and None not in by_size):
            return next(iter(units), "")
        if None in by_size or any(each.value and not each.unit for each in measures):
            names = ", ".join(c.name for c in self.positions if c.dimension == dimension)
            lack = (
                f"{by_size[None]} is no known unit" if None in by_size else "some values state none"
            )
            raise InputError(f"{names}: the units differ ({', '.join(sorted(units))}), and {lack}")
        sizes = sorted(filter(None, by_size))
        is_metric = [size.denominator == 1 for size in sizes]
        if dimension != TIME and any(is_metric) and not all(is_metric):
            return {LENGTH: "mm", WEIGHT: "kg"}[dimension]
        return by_size[sizes[0]]

    def _unknown_unit(self, dimension: str) -> str:
        """Returns what the headers have in brackets, which labels the values all the same."""
        positions = (p for c, (p, *_) in self.positions.items() if c.dimension == dimension)
        labels = {self.headers[position].label for position in positions} - {""}
        return labels.pop() if len(labels) == 1 else ""

    def _split_position(self) -> int | None:
        if (name := self.source.options.get("split")) is None:
            return None
        if (position := position_of(name, self.headers)) is None:
            raise unknown("column to split by", name, [header.text for header in self.headers])
        return position

    def _validate(self) -> None:
        if not self.rows:
            raise InputError(
                "there are no rows below the header" + " that count" * bool(self.passed_over)
            )
        separator = self.located.grid.separator
        for row in self.rows if separator else ():
            if any(cell != "" for cell in row.cells[len(self.headers) :]):
                raise InputError(
                    f"row {row.number} has more cells than the header; "
                    f"put quotes around a value that holds {separator!r}"
                )
        for column, rivals in self.located.match.rivals.items():
            own = self.positions[column][0]
            for rival in rivals if column.kind != "text" else ():
                if not all(self._agree(row, column, own, rival) for row in self.rows):
                    names = " and ".join(shown(self.headers[each].text) for each in (own, rival))
                    raise InputError(
                        f"two columns could be the {column.name}, {names}, and they differ; "
                        f"choose, as in --with {self.source.columns_option}={column.name}:{own + 1}"
                    )

    def _agree(self, row: Row, column: Column, own: int, rival: int) -> bool:
        """Returns whether two cells say the same, up to the rounding of a converted value."""
        if cell_at(row.cells, rival) in ("", cell_at(row.cells, own)):
            return True
        try:
            a, b = (row.measure(column, position) for position in (own, rival))
        except InputError:
            return False
        sizes = [size_of(each.unit, column.dimension) for each in (a, b)]
        factor = sizes[1] / sizes[0] if sizes[0] and sizes[1] else 1
        return math.isclose(a.value, b.value * factor, rel_tol=0.01 * (factor != 1))


def read_table(source: Source, columns: Sequence[Column]) -> Table:
    return Table(source, locate(source, columns), columns)


def named(rows: Sequence[Row], column: Column = ID) -> Iterator[tuple[str, Row]]:
    """Yields each row with a unique id: its own, or its place in the table if it has none."""
    seen: set[str] = set()
    for place, row in enumerate(rows, 1):
        name = row.text(column, str(place))
        while name in seen:
            name = f"{name} ({place})"
        seen.add(name)
        yield name, row


def _bare(cell: Cell) -> Measure:
    if not math.isfinite(float(cell)):
        raise InputError(f"{cell} is not a number")
    return Measure(as_exact(float(cell) if isinstance(cell, str) else cell))


def _unit_word(cell: Cell) -> str:
    word = str(cell).strip("()[]（）. ").casefold()
    return {'"': "in", "'": "ft"}.get(word, word)
