"""Finds the header row of a table, and the positions of the columns that a reader wants."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from packbench.datasets.notes import listed
from packbench.datasets.source import Source
from packbench.datasets.tables.cells import Cell, CellGrid, as_flag, cell_at, grids_of
from packbench.datasets.tables.headers import Column, Header, HeaderMatch, match_headers, squeezed
from packbench.datasets.tables.measures import is_measure
from packbench.problems.errors import InputError, naming, shown, unknown

_MAX_TITLE_ROWS = 30
_SAMPLE_ROWS = 40
_MAX_HEADERS_LISTED = 30
_MIN_SERIAL_NUMBER = 100


class Located(NamedTuple):
    grid: CellGrid
    header_row: int
    """This is an index of the grid's rows, or -1 for a table without a header."""
    headers: list[Header]
    match: HeaderMatch
    given: frozenset[Column]
    """The user named these columns."""


def has_table(source: Source, columns: Sequence[Column]) -> bool:
    """Returns whether a header, or the user, names every required column. It never raises."""
    try:
        return any(_located(source, columns, preview=True))
    except InputError:
        return False


def locate(source: Source, columns: Sequence[Column]) -> Located:
    found = list(_located(source, columns, preview=False))
    if not found:
        wanted = [column.name for column in columns if column.required]
        raise InputError(
            f"no header row names the columns that are needed: {', '.join(wanted)}. "
            + advice_on_columns(source, wanted)
        )
    sheets = [each.grid.sheet for each in found if each.grid.sheet]
    if len(sheets) > 1:
        raise InputError(
            f"several sheets hold such a table; choose, as in {source.sheet_prefix}{sheets[0]}"
        )
    return max(found, key=_fit)


def advice_on_columns(source: Source, names: Sequence[str]) -> str:
    """Lists what seems to be the header, and shows the flag that names the columns."""
    rows = [row for grid in grids_of(source, preview=True) for row in grid.rows[:_MAX_TITLE_ROWS]]
    likeliest = max(rows, key=lambda row: sum(cell != "" for cell in row), default=())
    cells = listed((shown(cell) for cell in likeliest if cell != ""), _MAX_HEADERS_LISTED)
    example = ",".join(f"{name}:{number}" for number, name in enumerate(names, 1))
    return (
        f"Its headers or first row: {cells}. Name the columns by header or by number, "
        f"as in --with {source.columns_option}={example}"
    )


def position_of(name: str, headers: Sequence[Header]) -> int | None:
    """Returns the position of the column that a user names by its number or its header."""
    if name.isdecimal():
        return int(name) - 1 if len(name) < 6 and 0 < int(name) <= len(headers) else None
    for spelling in (str, squeezed, _without_brackets):
        texts = [spelling(header.text) for header in headers]
        if spelling(name) and spelling(name) in texts:
            return texts.index(spelling(name))
    return None


def _without_brackets(text: str) -> str:
    return "".join(Header(text).split("")[0])


def _located(source: Source, columns: Sequence[Column], *, preview: bool) -> Iterator[Located]:
    """Yields each grid's likeliest header row, if one names all required columns."""
    choices = _choices(source, columns)
    for grid in grids_of(source, preview=preview):
        found = (_with_header(grid, row, columns, choices) for row in _header_rows(grid, choices))
        if best := max(filter(None, found), key=_fit, default=None):
            yield best


def _fit(located: Located) -> int:
    return len(located.match.positions)


def _choices(source: Source, columns: Sequence[Column]) -> dict[Column, list[str]]:
    """Reads `--with columns=length:Laenge,quantity:3`. A column named twice takes both."""
    text, choices = source.options.get("columns", ""), dict[Column, list[str]]()
    by_name = {column.name: column for column in columns}
    with naming(f"--with {source.columns_option}={text}"):
        try:
            entries = next(csv.reader([re.sub(r'([^,:"]*:) *"', r'"\1', text.strip("{}"))]), [])
        except csv.Error as error:
            raise InputError(str(error)) from None
        for entry in entries:
            name, colon, header = (part.strip(" \"'") for part in entry.partition(":"))
            if not colon:
                raise InputError(f"write COLUMN:HEADER or COLUMN:NUMBER, not {shown(entry)}")
            named = [column for column in columns if Header(name).names(column)]
            if not (column := by_name.get(name.lower()) or next(iter(named), None)):
                raise unknown("column", name, by_name)
            if column in choices and not column.several:
                raise InputError(f"{column.name} is named twice")
            choices.setdefault(column, []).extend([header] * (header.lower() not in ("", "none")))
    return choices


def _header_rows(grid: CellGrid, choices: Mapping[Column, list[str]]) -> Sequence[int]:
    """If numeric columns are named by number, the header is the row above their first number."""
    rows = grid.rows[:_MAX_TITLE_ROWS]
    named = [(column, name) for column, names in choices.items() for name in names]
    numbers = [name for column, name in named if column.kind == "number"]
    if not numbers or not all(name.isdecimal() and len(name) < 6 for _, name in named):
        return range(len(rows))
    filled = [index for index, row in enumerate(rows) if any(cell != "" for cell in row)]
    for place, index in enumerate(filled):
        if any(_is_number(cell_at(rows[index], int(name) - 1)) for name in numbers):
            return filled[max(0, place - 2) : place][::-1] or [-1]
    return []


def _with_header(
    grid: CellGrid, row: int, columns: Sequence[Column], choices: Mapping[Column, list[str]]
) -> Located | None:
    sample = grid.rows[row + 1 : row + 1 + _SAMPLE_ROWS]
    texts = [str(cell) for cell in grid.rows[row]] if row >= 0 else []
    if choices and sum(map(bool, texts)) <= 1:  # It has no header, or only a title.
        texts += [""] * (max(map(len, sample), default=0) - len(texts))
    headers, given = list(map(Header, texts)), {}
    for column, names in choices.items():
        found = [position_of(name, headers) for name in names]
        if None in found:
            return None
        given[column] = [position for position in found if position is not None]
    match = match_headers(headers, columns, given, partial(_suits, headers, sample))
    if match.positions and all(column in match.positions for column in columns if column.required):
        return Located(grid, row, headers, match, frozenset(given))
    return None


def _suits(
    headers: Sequence[Header], sample: Sequence[Sequence[Cell]], column: Column, position: int
) -> bool:
    header = headers[position]
    cells = [cell for row in sample if (cell := cell_at(row, position)) != ""]
    if column.kind == "text" or not cells:
        return bool(cells)
    if column.name == "quantity" and _are_serial_numbers(cells) and len(header.words) == 1:
        return squeezed(header.text) not in ("number", "num", "n")
    if column.kind == "flag":
        return sum(as_flag(cell) is not None for cell in cells) > len(cells) / 2
    return sum(map(_is_number, cells)) >= len(cells) / 2


def _are_serial_numbers(cells: Sequence[Cell]) -> bool:
    """Returns whether the cells count up one by one, or are all different and large."""
    numbers = [int(cell) for cell in cells if str(cell).isdecimal() and len(str(cell)) < 20]
    if len(set(numbers)) < len(cells):
        return False
    counts_up = len(numbers) > 1 and all(b == a + 1 for a, b in pairwise(numbers))
    return counts_up or min(numbers) >= _MIN_SERIAL_NUMBER


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_measure(cell) or cell.startswith("=")
