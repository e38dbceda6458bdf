"""Cars in a CSV, TSV or xlsx table, with a column per option headed like `sunroof 1/3`."""

import re
from dataclasses import replace

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.datasets.tables.cells import grids_of
from packbench.datasets.tables.headers import ID, QUANTITY, Column
from packbench.datasets.tables.locating import has_table
from packbench.datasets.tables.report import describe
from packbench.datasets.tables.table import (
    TABLE_EXTENSIONS,
    TABLE_OPTIONS,
    Row,
    Table,
    named,
    read_table,
)
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Document
from packbench.problems.sequencing import Objective
from packbench.problems.spreadsheet import FORMULA_STARTS

_ID = replace(ID, synonyms=f"car id, car, vin, vehicle, ident, order, {ID.synonyms}")
_COLOUR = Column(
    "colour",
    "color, paint, paint colour, paint color, body colour, body color",
    "colour, color, paint",
    "interior, seat, trim, changes, batch",
    required=False,
    kind="text",
)
_MODEL = Column("model", "variant, body, type", required=False, kind="text")
_COLUMNS = (_ID, _COLOUR, _MODEL, QUANTITY)
# A table with one of these lists pieces, boxes or jobs, whatever colour they are.
_MEASURE = Column(
    "length", "len, l, size, width, height, time, duration", "length, width, height, duration, time"
)

_OPTION = re.compile(
    r"(?P<id>.*?[^\s_:(\[])[\s_:(\[]*(?<!\d)(?P<p>\d{1,9})\s*(?:/|:|of|in)\s*(?P<q>\d{1,9})"
    r"[\s_,()\[\]]*(?P<priority>high|low)?[\s)\]]*",
    re.IGNORECASE | re.DOTALL,
)
_LONGEST_HEADER = 200
_YES = frozenset(("1", "1.0", "1,0", "1.00", "1,00", "x", "y", "yes", "true", "✓"))
_NO = frozenset(("0", "0.0", "0,0", "0.00", "0,00", "", "-", "n", "no", "false"))


def _option(header: object) -> Document | None:
    # The apostrophe that keeps a formula inert in our own CSV is not part of the name.
    text = str(header)
    text = text.removeprefix("'") if text[1:].startswith(FORMULA_STARTS) else text
    match = _OPTION.fullmatch(text) if len(text) <= _LONGEST_HEADER else None
    # A date such as 1/2/2025 ends like a ratio, but has no name before it.
    if not match or match["id"].endswith("/") or not any(map(str.isalpha, match["id"])):
        return None
    priority = (match["priority"] or "high").lower()
    return {"id": match["id"], "p": int(match["p"]), "q": int(match["q"]), "priority": priority}


def _recognises(source: Source) -> bool:
    if has_table(source, [_MEASURE]) or not has_table(source, _COLUMNS):
        return False
    if any(has_table(source, [column]) for column in (_COLOUR, _MODEL)):
        return True
    grids = grids_of(source, preview=True)
    return any(_option(cell) for grid in grids for row in grid.rows for cell in row)


def _read(source: Source) -> list[Document]:
    if not has_table(source, _COLUMNS):
        read_table(source, [replace(_ID, required=True)])
    table = read_table(source, _COLUMNS)
    options = {
        position: option
        for position, header in enumerate(table.headers)
        if (option := _option(header.text))
    }
    # An option's header may hold the words of another column, as "metallic paint 1/3" does.
    for column, positions in list(table.positions.items()):
        if positions[0] in options:
            del table.positions[column]
    _validate(table, options, source.options.get("objectives", ""))
    documents = []
    for header, rows in table.groups():
        cars = [_car(name, row, options) for name, row in named(rows, _ID)]
        wanted = [car for car in cars if car["quantity"] != 0]
        documents.append({**header, "options": list(options.values()), "cars": wanted})
    if options:
        table.positions[Column("options", kind="text")] = list(options)
    describe(table)
    return documents


def _car(name: str, row: Row, options: dict[int, Document]) -> Document:
    car: Document = {"id": name, "quantity": row.value(QUANTITY, 1)}
    car |= {column.name: row.text(column) for column in (_COLOUR, _MODEL) if row.text(column)}
    return car | {"options": [option["id"] for p, option in options.items() if _has(row, p)]}


def _validate(table: Table, options: dict[int, Document], objectives: str) -> None:
    """Refuses a table that would be solved without a rule that its maker meant."""
    if Objective.COLOUR_CHANGES in objectives and _COLOUR not in table.positions:
        raise InputError("colour_changes needs a column headed colour")
    for position, header in enumerate(each.text for each in table.headers):
        known = (
            position in (*options, table.switch, table.split)
            or [position] in table.positions.values()
        )
        if not known and header not in ("point", "position", *Objective):
            marks = {row.text(position).lower() for row in table.rows}
            if marks <= _YES | _NO and marks & _YES and marks & _NO:
                raise InputError(
                    f"the column {shown(header)} looks like an option, but has no ratio; "
                    f"head it like {shown(f'{header} 1/3')}, or remove it"
                )


def _has(row: Row, position: int) -> bool:
    mark = row.text(position).lower()
    if mark not in _YES | _NO:
        header = row.table.headers[position].text
        raise InputError(f"row {row.number}, {shown(header)}: {shown(mark)} is neither 0 nor 1")
    return mark in _YES


CAR_TABLE = Reader(
    label="table of cars",
    recognises=_recognises,
    read=_read,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs={"objectives": "colour_changes,violating_cars"},
)
