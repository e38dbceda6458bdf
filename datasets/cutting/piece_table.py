"""Reads cut lists and stock lists from CSV, TSV or xlsx."""

import math
from dataclasses import replace

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.datasets.tables.headers import ID, NOT_PER_ITEM, QUANTITY, Column
from packbench.datasets.tables.locating import has_table
from packbench.datasets.tables.measures import LENGTH
from packbench.datasets.tables.report import describe
from packbench.datasets.tables.table import TABLE_EXTENSIONS, TABLE_OPTIONS, Row, named, read_table
from packbench.problems.fields import Document

_LENGTH_WORDS = "length, len, lengths, lenght, lgth, laenge, lange, longueur, longitud, lunghezza"
_LENGTH = Column(
    "length",
    "cut length, piece length, part length, len, lengths, laenge, lange, longueur, longitud, "
    "lunghezza, comprimento, lengte, langd",
    f"cut length, cutting length, {_LENGTH_WORDS}, cut size, zuschnitt",
    f"{NOT_PER_ITEM}, stock, raw, waste, offcut, remaining, per, max, min, hook, lap, bend, kerf",
    "size, l, cut, cuts, lg, mm, cm, inches, dimension, measurement",
    dimension=LENGTH,
)
_MATERIAL = Column(
    "material",
    "werkstoff, materiau, matiere, materiale, profil, stock, ø",
    "material, profile, section, grade, species, alloy, diameter, dia, thickness, thick, gauge, "
    "size, width, height, depth, stock type, stock name, bar type, steel type, lumber, timber",
    f"{NOT_PER_ITEM}, cost, price, weight, length, kerf, blade, qty, hole, per",
    required=False,
    kind="text",
    several=True,
)
_PIECE_ID = replace(ID, synonyms=f"{ID.synonyms}, mark, position, pos", weak=f"member, {ID.weak}")
_PIECE_COLUMNS = (_LENGTH, QUANTITY, _PIECE_ID, _MATERIAL)
_BOX_SIDES = (
    Column("length", "len, l, depth, d", "length", dimension=LENGTH),
    Column("width", "w, breadth, b, depth, d", "width, breadth, depth", dimension=LENGTH),
    Column("height", "h, ht, depth, d", "height, depth", dimension=LENGTH),
)
_RULES = "angle, mitre, miter, bevel, grain"
_HINTS = {
    "kerf, blade, trim": "give it once for the job, as in --with kerf=3 trim=10",
    "stock length, stock size, raw length": "give the bars with --with stock=LENGTH",
    "type, colour, color, finish, coating, kind, series, w, h, t, d": (
        "pieces that differ in it may share a bar; if they must not, add {flag}material:{number}"
    ),
}

_STOCK_LENGTH = replace(
    _LENGTH,
    synonyms="stock length, bar length, len",
    words=_LENGTH_WORDS,
    not_with=f"{NOT_PER_ITEM}, per, min",
)
_SUPPLY = replace(
    QUANTITY,
    synonyms=f"{QUANTITY.synonyms}, available, in stock, bars, on hand",
    words=f"{QUANTITY.words}, available",
    not_with="per, price, cost, weight, length",
)
_COST = Column(
    "cost",
    "price, preis, prix",
    "cost, price",
    f"{NOT_PER_ITEM}, per m, per ft, per kg",
    required=False,
)
_STOCK_ID = replace(ID, synonyms=f"{ID.synonyms}, stock, bar")


def _is_cut_list(source: Source) -> bool:
    """A table with three sides lists boxes, unless the user gives stock for it."""
    return has_table(source, _PIECE_COLUMNS) and (
        "stock" in source.options or not has_table(source, _BOX_SIDES)
    )


def _read_pieces(source: Source) -> list[Document]:
    table = read_table(source, _PIECE_COLUMNS)
    documents, spellings = [], dict[str, str]()
    for header, rows in table.groups():
        pieces = [
            {
                "id": name,
                "length": row.checked(_LENGTH).number("length", above=0),
                "quantity": row.checked(QUANTITY, 1).whole("quantity", at_least=0),
                **_material(row, spellings),
            }
            for name, row in named(rows, _PIECE_ID)
        ]
        documents.append({**header, "pieces": pieces, **table.header_fields(LENGTH)})
    describe(table, _RULES, _HINTS)
    return documents


def read_stock(source: Source, spellings: dict[str, str]) -> tuple[list[Document], str]:
    """Returns the stock of a table, and its unit. An empty quantity stands for any number."""
    table = read_table(source, (_STOCK_LENGTH, _SUPPLY, _COST, _STOCK_ID, _MATERIAL))
    stock = []
    for name, row in named(table.rows, _STOCK_ID):
        row.checked(_STOCK_LENGTH).number("length", above=0)
        figures = {each.name: row.value(each) for each in (_SUPPLY, _COST) if row.cell(each) != ""}
        length = row.value(_STOCK_LENGTH, rounding=math.floor)
        stock.append({"id": name, "length": length, **figures, **_material(row, spellings)})
    describe(table, _RULES, _HINTS)
    return stock, table.unit(LENGTH)


def material_key(material: str) -> str:
    """Returns what stays the same when a material is typed with other capitals or spaces."""
    return "".join(material.casefold().replace("×", "x").split())


def _material(row: Row, spellings: dict[str, str]) -> dict[str, str]:
    text = row.text(_MATERIAL)
    return {"material": spellings.setdefault(material_key(text), text)} if text else {}


PIECE_TABLE = Reader(
    label="a cut list",
    recognises=_is_cut_list,
    read=_read_pieces,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs={"stock": "6000"},
)
