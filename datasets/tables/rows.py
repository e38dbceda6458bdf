"""Tells a table's items from its totals, template rows, headings and rows that are switched off."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from packbench.datasets.tables.cells import Cell, UnsavedFormula, as_flag, cell_at
from packbench.datasets.tables.headers import words_of
from packbench.datasets.tables.locating import Located
from packbench.datasets.tables.measures import parse_measure, size_of
from packbench.problems.errors import InputError

TOTAL, TEMPLATE, SWITCHED_OFF, TEXT = "a total", "unused", "switched off", "only text"

_TOTALS = frozenset(("total", "totals", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"))
_TOTALS |= {"zwischensumme", "gesamtsumme", "grandtotal", "合计", "合計"}
# A label made only of these words is a total's, and no item's name.
_BESIDE_TOTALS = frozenset(("grand", "sub", "length", "weight", "qty", "quantity", "time", "of"))
_BESIDE_TOTALS |= {"pieces", "pcs", "all", "parts", "boxes", "cartons", "jobs", "mm", "kg", "m"}
_SWITCHES = dict.fromkeys(("enabled", "enable", "active", "include", "included", "use"), True)
_SWITCHES |= dict.fromkeys(("selected", "aktiv", "on"), True)
_SWITCHES |= dict.fromkeys(("disabled", "skip", "exclude", "excluded", "ignore", "omit"), False)
_SWITCHES |= dict.fromkeys(("inactive", "cancelled", "canceled", "deleted"), False)

Cells = Sequence[Cell]


class RowKinds(NamedTuple):
    items: list[tuple[int, Cells]]
    others: dict[str, list[int]]
    """These are the numbers of the rows that are no items, by reason."""
    units: Cells
    """This is the row of units below the header, if there is one."""
    switch: int | None
    """This is the position of the column that switches rows off."""


def sort_rows(located: Located) -> RowKinds:
    grid, start = located.grid.rows, located.header_row + 1
    header = grid[start - 1] if start else None
    rows = [
        (number, cells)
        for number, cells in enumerate(grid[start:], start + 1)
        if any(cell != "" for cell in cells) and cells != header
    ]
    units = rows.pop(0)[1] if rows and _is_units_row(rows[0][1], located) else ()
    switch, switched_off = _switched_off(rows, located)
    judge, kinds = _RowJudge(located), RowKinds([], defaultdict(list), units, switch)
    for number, cells in rows:
        reason = judge.reason(cells, kinds.items, is_last=number == rows[-1][0])
        if reason := reason or (SWITCHED_OFF if number in switched_off else ""):
            kinds.others[reason].append(number)
        else:
            kinds.items.append((number, cells))
    return kinds


def _is_units_row(cells: Cells, located: Located) -> bool:
    words = {
        column: str(cell_at(cells, position)).strip("()[]（）. ")
        for column, (position, *_) in located.match.positions.items()
        if column.kind == "number"
    }
    has_digits = any(letter.isdigit() for word in words.values() for letter in word)
    return not has_digits and any(size_of(word, each.dimension) for each, word in words.items())


def _switched_off(rows: list[tuple[int, Cells]], located: Located) -> tuple[int | None, set[int]]:
    """An empty cell is a no where the column has only ticks, and else leaves its row in."""
    taken = {position for each in located.match.positions.values() for position in each}
    for position, header in enumerate(located.headers):
        words = [word for word in header.words if word not in ("is", "row", "item", "part")]
        if position not in taken and len(words) == 1 and words[0] in _SWITCHES:
            cells = {number: cell_at(each, position) for number, each in rows}
            flags = {number: as_flag(cell) for number, cell in cells.items() if cell != ""}
            if flags and None not in flags.values():
                means_on = _SWITCHES[words[0]]
                empty = means_on and False in flags.values()
                return position, {n for n in cells if flags.get(n, empty) != means_on}
    return None, set()


class _RowJudge:
    def __init__(self, located: Located) -> None:
        first = {column: each[0] for column, each in located.match.positions.items()}
        self._numeric = [place for column, place in first.items() if column.kind == "number"]
        self._measures = [p for c, p in first.items() if c.required and c.kind == "number"]
        self._quantity = next((p for c, p in first.items() if c.name == "quantity"), -1)
        self._id = next((p for c, p in first.items() if c.name == "id"), -1)
        # In a table of results, a row with an empty value is a failed run.
        self._lists_items = not any(column.required and column.kind == "text" for column in first)

    def reason(self, cells: Cells, above: list[tuple[int, Cells]], *, is_last: bool) -> str:
        """Returns why a row is no item, or "" if it is one."""
        values = [cell_at(cells, position) for position in self._measures]
        is_blank = bool(values) and all(value == "" for value in values)
        labels = [words_of(cell) for cell in cells if isinstance(cell, str) and _may_be_total(cell)]
        for words in labels:
            is_plain = all(word in _TOTALS | _BESIDE_TOTALS for word in words)
            if _TOTALS.intersection(words) and (
                is_blank or is_plain or self._adds_up(cells, above)
            ):
                return TOTAL
        if not self._lists_items or any(isinstance(cell, UnsavedFormula) for cell in cells):
            return ""
        quantity, name = cell_at(cells, self._quantity), cell_at(cells, self._id)
        is_nameless = self._id >= 0 and name == "" and above and cell_at(above[-1][1], self._id)
        if (is_blank or (is_last and is_nameless)) and name == "" and self._adds_up(cells, above):
            return TOTAL
        if values and all(map(_is_nothing, values)) and _is_nothing(quantity):
            texts = [cell for cell in cells if _number(cell) is None and not _is_nothing(cell)]
            if _number(quantity) == 0 or not texts:
                return TEMPLATE
            if is_blank and (self._quantity >= 0 or name == ""):
                return TEXT
        return TEMPLATE if _number(quantity) == 0 and any(map(_is_nothing, values)) else ""

    def _adds_up(self, cells: Cells, above: list[tuple[int, Cells]]) -> bool:
        """Returns whether a number of the row is the sum of two or more rows just above it."""
        for position in self._numeric:
            stated, total = _number(cell_at(cells, position)), 0.0
            for count, (_, each) in enumerate(reversed(above) if stated else (), 1):
                total += _number(cell_at(each, position)) or 0
                is_whole_run = count == len(above) or above[-count][0] - above[-count - 1][0] > 1
                if count > 1 and is_whole_run and math.isclose(total, stated or 0, rel_tol=1e-6):
                    return True
        return False


def _may_be_total(text: str) -> bool:
    lower = text.lower()
    return len(text) < 80 and any(start in lower for start in ("tota", "sum", "gesamt", "合"))


def _is_nothing(cell: Cell) -> bool:
    return cell in ("", "-", "–") or _number(cell) == 0


def _number(cell: Cell) -> float | None:
    if not isinstance(cell, str) or (cell.isdecimal() and len(cell) < 20):
        return float(cell)
    for mark in ".,":
        try:
            return float(parse_measure(cell, mark=mark).value)
        except InputError:
            continue
    return None
