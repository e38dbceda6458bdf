"""Boxes, and pallet sizes, from CSV, TSV or xlsx."""

import re
from dataclasses import replace

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.datasets.tables.table import (
    ID,
    QUANTITY,
    TABLE_EXTENSIONS,
    TABLE_OPTIONS,
    Column,
    Row,
    has_table,
    read_table,
)
from packbench.problems.errors import InputError, naming, shown, unknown
from packbench.problems.fields import Document, Fields
from packbench.problems.pallets.instance import DIMENSIONS

# Catalogues write L × D × H, W × H × D and L × W × D: depth is the side that has no other column.
_DEPTH = ("depth", "d")
_LENGTH = Column("length", ("len", "l", "box length", "long", *_DEPTH))
_WIDTH = Column("width", ("w", "breadth", "b", "box width", "wide", *_DEPTH))
_HEIGHT = Column("height", ("h", "ht", "box height", "max height", "load height", "high", *_DEPTH))
_SIDES = (_LENGTH, _WIDTH, _HEIGHT)
_WEIGHT = Column(
    "weight", ("wt", "mass", "kg", "unit weight", "gross weight", "box weight"), required=False
)
_VERTICAL = Column("vertical", ("orientation", "up"), required=False, numeric=False)
_UPRIGHT = Column("upright", ("keep upright", "this side up"), required=False, numeric=False)
_BOX_ID = replace(ID, synonyms=(*ID.synonyms, "box", "carton", "article", "product"))
_BOX_COUNT = replace(QUANTITY, synonyms=(*QUANTITY.synonyms, "boxes", "cartons", "cases"))
_BOX_COLUMNS = (*_SIDES, _WEIGHT, _BOX_COUNT, _BOX_ID, _VERTICAL, _UPRIGHT)

_LIMIT = Column(
    "max_weight", ("weight limit", "max load", "payload", "capacity", "weight"), required=False
)
_COST = Column("cost", ("price",), required=False)
_PALLET_ID = replace(ID, synonyms=(*ID.synonyms, "pallet", "type", "container"))
_PALLET_COLUMNS = (*_SIDES, _LIMIT, _COST, _PALLET_ID)

_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


def vertical_dimensions(text: str) -> list[str]:
    """From `any`, `upright`, or dimensions by name or initial: `height width`, `h,w`."""
    words = re.findall(r"\w+", text.lower())
    if words in (["any"], ["all"], ["free"]):
        return list(DIMENSIONS)
    names = {"upright": "height"} | {key: name for name in DIMENSIONS for key in (name, name[0])}
    for word in words:
        if word not in names:
            raise unknown("vertical dimension", word, (*DIMENSIONS, "any"))
    return [names[word] for word in words]


def _read_boxes(source: Source) -> list[Document]:
    table = read_table(source, _BOX_COLUMNS)
    boxes = [
        {
            "id": name,
            **_size(row),
            "weight": _checked(row, _WEIGHT, 0).number("weight", at_least=0),
            "quantity": _checked(row, _BOX_COUNT, 1).whole("quantity", at_least=0),
            "vertical": _vertical(row),
        }
        for name, row in table.named_rows(_BOX_ID)
    ]
    unit = table.unit(*_SIDES)
    return [{"boxes": boxes} | ({"unit": unit} if unit else {})]


def read_pallets(source: Source) -> tuple[list[Document], str]:
    """The pallets of a table, and the unit of length that it states."""
    table = read_table(source, _PALLET_COLUMNS)
    pallets = [
        {"id": name, **_size(row)}
        | {column.name: row.value(column) for column in (_LIMIT, _COST) if row.cell(column) != ""}
        for name, row in table.named_rows(_PALLET_ID)
    ]
    return pallets, table.unit(*_SIDES)


def _checked(row: Row, column: Column, default: float | None = None) -> Fields:
    """The cell as a field, so that a value out of range is refused with its row."""
    return Fields({column.name: row.value(column, default)}, None, f"row {row.number}")


def _size(row: Row) -> Document:
    return {side.name: _checked(row, side).number(side.name, above=0) for side in _SIDES}


def _vertical(row: Row) -> list[str]:
    with naming(f"row {row.number}"):
        if (upright := row.text(_UPRIGHT, "yes").lower()) not in (*_YES, *_NO):
            raise InputError(f"upright must be yes or no, not {shown(upright)}")
        return vertical_dimensions(row.text(_VERTICAL, "height" if upright in _YES else "any"))


BOX_TABLE = Reader(
    label="a table of boxes",
    recognises=lambda source: has_table(source, _BOX_COLUMNS),
    read=_read_boxes,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs={"pallets": "1200x800x1800"},
)
