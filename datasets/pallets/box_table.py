"""Boxes, and pallet sizes, from CSV, TSV or xlsx."""

import math
import re
from dataclasses import replace

from packbench.datasets.contract import Reader
from packbench.datasets.notes import listed
from packbench.datasets.source import Source
from packbench.datasets.tables.cells import split_sizes
from packbench.datasets.tables.headers import ID, NOT_PER_ITEM, QUANTITY, Column
from packbench.datasets.tables.locating import has_table
from packbench.datasets.tables.measures import LENGTH, WEIGHT
from packbench.datasets.tables.report import describe
from packbench.datasets.tables.table import TABLE_EXTENSIONS, TABLE_OPTIONS, Row, named, read_table
from packbench.problems.errors import naming, unknown
from packbench.problems.fields import Document
from packbench.problems.pallets.instance import DIMENSIONS


def _side(name: str, synonyms: str, letter: str, axis: str) -> Column:
    """Catalogues write L × D × H, W × H × D and L × W × D: depth is the side that is left."""
    outer = ", ".join(f"{word} {name}" for word in ("outer", "carton", "box", "case", "package"))
    words = f"{outer}, {name}, {synonyms}, {letter}, depth"
    not_with = f"{NOT_PER_ITEM}, pallet, container, max, stack, stacking, g, n"
    weak = f"depth, d, tiefe, {axis}, dim {axis}, size {axis}, d{axis}"
    synonyms = f"{letter}, box {name}, {synonyms}"
    return Column(name, synonyms, words, not_with, weak, dimension=LENGTH)


_SIDES = (
    _side("length", "len, long, laenge, lange, longueur, largo", "l", "x"),
    _side("width", "breadth, b, wide, breite, largeur, ancho", "w", "y"),
    _side("height", "ht, high, hoehe, hohe, hauteur, alto", "h", "z"),
)
_WEIGHT = Column(
    "weight",
    "wt, mass, kg, unit weight, gross weight, box weight, gross, gw, gewicht, poids, peso",
    "gross, gw, g w, brutto, weight, wt, mass, gewicht, kg, net, nw, n w",
    f"{NOT_PER_ITEM}, max, limit, load, capacity, volume, volumetric, cbm, tare, price",
    "lb, lbs, kgs, grams",
    required=False,
    dimension=WEIGHT,
)
_TOTAL_WEIGHT = Column(
    "total_weight",
    words="total gross, total gw, total g w, total weight, total wt, gross total, weight total",
    required=False,
    dimension=WEIGHT,
)
_MAX_LOAD = Column(
    "max_load",
    "max stack weight, max top load, top load, load limit, load bearing, max load on top",
    "max load, top load, stack weight, stacking weight, stack load, weight on top, load bearing",
    required=False,
    dimension=WEIGHT,
)
_STACKABLE = Column(
    "stackable",
    "stapelbar, gerbable, apilable",
    "stackable, can stack, stack, stacking",
    "non, not, no, max, limit, layers",
    required=False,
    kind="flag",
)
_UNSTACKABLE = Column(
    "not_stackable",
    words="non stackable, not stackable, unstackable, nonstackable, no stack, not stack, top only",
    required=False,
    kind="flag",
)
_VALUE = Column("value", "profit, price", "value, profit, price", NOT_PER_ITEM, required=False)
_VERTICAL = Column("vertical", "orientation, up", required=False, kind="text")
_UPRIGHT = Column(
    "upright", "keep upright, this side up", "upright, side up, way up", required=False, kind="flag"
)
_BOX_ID = replace(
    ID,
    synonyms=f"{ID.synonyms}, box, carton, article, product",
    weak=f"carton no, ctn no, box no, cargo, goods, {ID.weak}",
)
_PACKAGES = ("cartons", "ctns", "boxes", "cases", "packages", "pkgs", "colli")
_BOX_COUNT = replace(
    QUANTITY,
    # A packing list's "quantity" counts the goods inside the cartons.
    preferred=", ".join(
        phrase
        for word in _PACKAGES
        for phrase in (f"no of {word}", f"number of {word}", f"total {word}", f"qty {word}", word)
    )
    + ", carton qty, ctn qty, carton count, box qty, box count, case qty",
)
_BOX_COLUMNS = (
    *(*_SIDES, _WEIGHT, _BOX_COUNT, _BOX_ID, _VERTICAL, _UPRIGHT),
    *(_STACKABLE, _UNSTACKABLE, _MAX_LOAD, _TOTAL_WEIGHT),
)
_RULES = (
    "fragile, stack, stacking, stackable, rotate, rotation, rotatable, tilt, tiltable, flip, turn, "
    "hazard, hazardous, hazmat, dangerous, temperature, stop, drop, sequence, layer, layers, "
    "bottom, floor, top, loadbear, bearing, handling, updown"
)
_HINTS = {"value, price, profit": "values count only with --with goal=fill"}

_PALLET_SIDES = tuple(
    replace(
        side,
        words=f"inner {side.name}, max {side.name}, load {side.name}, {side.words}",
        not_with=NOT_PER_ITEM,
    )
    for side in _SIDES
)
_LIMIT = Column(
    "max_weight",
    "weight limit, max load, payload, capacity",
    "payload, max weight, weight limit, max load, load capacity, weight capacity, max kg, capacity",
    "volume, cbm, tare, m 3",
    "weight",
    required=False,
    dimension=WEIGHT,
)
_COST = Column("cost", "price", "cost, price", NOT_PER_ITEM, required=False)
_SUPPLY = replace(
    QUANTITY,
    synonyms=f"{QUANTITY.synonyms}, available, in stock, stock, supply",
    words=f"{QUANTITY.words}, available",
    not_with="per, price, cost, weight",
)
_PALLET_ID = replace(ID, synonyms=f"{ID.synonyms}, pallet, type, container")
_PALLET_COLUMNS = (*_PALLET_SIDES, _LIMIT, _COST, _SUPPLY, _PALLET_ID)


def vertical_dimensions(text: str) -> list[str]:
    """Reads `any`, `upright`, or dimensions by name or initial: `height width`, `h,w`."""
    words = re.findall(r"\w+", text.lower())
    if words in (["any"], ["all"], ["free"]):
        return list(DIMENSIONS)
    names = {"upright": "height"} | {key: name for name in DIMENSIONS for key in (name, name[0])}
    for word in words:
        if word not in names:
            raise unknown("vertical dimension", word, (*DIMENSIONS, "any"))
    return [names[word] for word in words]


def _has_boxes(source: Source) -> bool:
    return has_table(split_sizes(source, DIMENSIONS), _columns(source))


def _columns(source: Source) -> tuple[Column, ...]:
    is_fill = source.options.get("goal", "").strip().lower() == "fill"
    return (*_BOX_COLUMNS, _VALUE) if is_fill else _BOX_COLUMNS


def _read_boxes(source: Source) -> list[Document]:
    table = read_table(split_sizes(source, DIMENSIONS), _columns(source))
    if _WEIGHT in table.positions:
        table.positions.pop(_TOTAL_WEIGHT, None)
    documents = [
        {
            **header,
            "boxes": [_box(*pair) for pair in named(rows, _BOX_ID)],
            **_unit(table.header_fields(LENGTH)),
        }
        for header, rows in table.groups()
    ]
    describe(table, _RULES, _HINTS)
    source.notes.details["weight_unit"] = table.unit(WEIGHT)
    for column in {_WEIGHT, _TOTAL_WEIGHT}.intersection(table.positions):
        if empty := [row.number for row in table.rows if not _is_stated(row, column)]:
            source.notes.warnings.append(
                "an empty weight counts as 0, so a load may be heavier than its limit: "
                f"rows {listed(empty)}"
            )
    return documents


def _unit(fields: dict[str, str]) -> dict[str, str]:
    return {"unit": fields["unit"]} if "unit" in fields else {}


def _box(name: str, row: Row) -> Document:
    quantity = row.checked(_BOX_COUNT, 1).whole("quantity", at_least=0)
    weight = 0.0
    if _is_stated(row, _WEIGHT):
        weight = row.checked(_WEIGHT).number("weight", at_least=0)
    elif _is_stated(row, _TOTAL_WEIGHT):
        weight = row.checked(_TOTAL_WEIGHT).number("total_weight", at_least=0) / max(1, quantity)
    box: Document = {"id": name}
    box |= {side.name: row.checked(side).number(side.name, above=0) for side in _SIDES}
    box |= {"weight": weight or 0, "quantity": quantity, "vertical": _vertical(row)}
    if row.flag(_UNSTACKABLE, False) or not row.flag(_STACKABLE, True):
        box["stackable"] = False
    for column in (_MAX_LOAD, _VALUE):
        if _is_stated(row, column):
            box[column.name] = row.checked(column).number(column.name, at_least=0)
    return box


def _is_stated(row: Row, column: Column) -> bool:
    return row.text(column).lower() not in ("", "-", "n/a", "na")


def read_pallets(source: Source) -> tuple[list[Document], str, str]:
    """Returns the pallets of a table, and its units of length and of weight."""
    table = read_table(split_sizes(source, DIMENSIONS), _PALLET_COLUMNS)
    pallets = []
    for name, row in named(table.rows, _PALLET_ID):
        for side in _PALLET_SIDES:
            row.checked(side).number(side.name, above=0)
        stated = [*_PALLET_SIDES, *(c for c in (_LIMIT, _COST, _SUPPLY) if _is_stated(row, c))]
        pallets.append({"id": name} | {c.name: row.value(c, rounding=math.floor) for c in stated})
    describe(table, _RULES)
    return pallets, table.unit(LENGTH), table.unit(WEIGHT)


def _vertical(row: Row) -> list[str]:
    default = "height" if row.flag(_UPRIGHT, True) else "any"
    with naming(f"row {row.number}"):
        return vertical_dimensions(row.text(_VERTICAL, default))


BOX_TABLE = Reader(
    label="a table of boxes",
    recognises=_has_boxes,
    read=_read_boxes,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs={"pallets": "1200x800x1800"},
)
