"""Cut lists, and stock lists, from CSV, TSV or xlsx."""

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
from packbench.problems.fields import Document, Fields

_LENGTH = Column("length", ("cut length", "piece length", "part length", "len", "size", "l"))
_PIECE_ID = replace(ID, synonyms=(*ID.synonyms, "mark", "position", "pos"))
_PIECE_COLUMNS = (_LENGTH, QUANTITY, _PIECE_ID)
_BOX_SIDES = (
    _LENGTH,
    Column("width", ("w", "breadth", "b", "depth", "d")),
    Column("height", ("h", "ht")),
)

_STOCK_LENGTH = Column("length", ("stock length", "bar length", "len", "size", "l"))
_SUPPLY = replace(QUANTITY, synonyms=(*QUANTITY.synonyms, "available", "in stock", "bars"))
_COST = Column("cost", ("price",), required=False)
_STOCK_ID = replace(ID, synonyms=(*ID.synonyms, "stock", "bar"))


def _is_cut_list(source: Source) -> bool:
    """A table with three sides lists boxes, unless the user gives stock for it."""
    return has_table(source, _PIECE_COLUMNS) and (
        "stock" in source.options or not has_table(source, _BOX_SIDES)
    )


def _read_pieces(source: Source) -> list[Document]:
    table = read_table(source, _PIECE_COLUMNS)
    pieces = [
        {
            "id": name,
            "length": _cell(row, _LENGTH).number("length", above=0),
            "quantity": _cell(row, QUANTITY, 1).whole("quantity", at_least=0),
        }
        for name, row in table.named_rows(_PIECE_ID)
    ]
    unit = table.unit(_LENGTH)
    return [{"pieces": pieces} | ({"unit": unit} if unit else {})]


def read_stock(source: Source) -> tuple[list[Document], str]:
    """The stock of a table, and the unit that it states. An empty quantity is any number."""
    table = read_table(source, (_STOCK_LENGTH, _SUPPLY, _COST, _STOCK_ID))
    stock = [
        {"id": name, "length": _cell(row, _STOCK_LENGTH).number("length", above=0)}
        | {column.name: row.value(column) for column in (_SUPPLY, _COST) if row.cell(column) != ""}
        for name, row in table.named_rows(_STOCK_ID)
    ]
    return stock, table.unit(_STOCK_LENGTH)


def _cell(row: Row, column: Column, default: float | None = None) -> Fields:
    return Fields({column.name: row.value(column, default)}, None, f"row {row.number}")


PIECE_TABLE = Reader(
    label="a cut list",
    recognises=_is_cut_list,
    read=_read_pieces,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs={"stock": "6000"},
)
