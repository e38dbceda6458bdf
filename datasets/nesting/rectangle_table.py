"""Reads a table of rectangles, such as a list of panels, from CSV, TSV or xlsx."""

from packbench.datasets.contract import Reader
from packbench.datasets.nesting.drawings import NEEDS
from packbench.datasets.source import Source
from packbench.datasets.tables.headers import ID, NOT_PER_ITEM, QUANTITY, Column
from packbench.datasets.tables.locating import has_table
from packbench.datasets.tables.measures import LENGTH
from packbench.datasets.tables.report import describe
from packbench.datasets.tables.table import TABLE_EXTENSIONS, TABLE_OPTIONS, Row, named, read_table
from packbench.problems.fields import Document

_NOT_A_PART = f"{NOT_PER_ITEM}, sheet, stock, edge, edging, band"
_LENGTH = Column(
    "length",
    "l, len, laenge, lange, longueur, largo",
    "cutting length, cut length, length, len, l",
    _NOT_A_PART,
    "height, h, x",
    dimension=LENGTH,
)
_WIDTH = Column(
    "width",
    "w, b, breadth, breite, largeur, ancho",
    "cutting width, cut width, width, w",
    _NOT_A_PART,
    "depth, d, y, height, h",
    dimension=LENGTH,
)
_ROTATES = Column(
    "rotate",
    "can rotate, allow rotation",
    "rotate, rotatable, rotation",
    "no, not",
    required=False,
    kind="flag",
)
_COLUMNS = (_LENGTH, _WIDTH, QUANTITY, ID, _ROTATES)
_RULES = "material, thickness, thick, grain, colour, color, edge, edging, banding, rotate, rotation"


def _read(source: Source) -> list[Document]:
    table = read_table(source, _COLUMNS)
    unit = {key: value for key, value in table.header_fields(LENGTH).items() if key == "unit"}
    documents = [
        {**header, **unit, "parts": [_part(*pair) for pair in named(rows, ID)]}
        for header, rows in table.groups()
    ]
    describe(table, _RULES)
    if "rotations" not in source.options and _ROTATES not in table.positions:
        source.notes.lines.append(
            "lengths lie along the stock; --with rotations=0,90 lets parts turn"
        )
    return documents


def _part(name: str, row: Row) -> Document:
    length, width = (row.checked(side).number(side.name, above=0) for side in (_LENGTH, _WIDTH))
    return {
        "id": name,
        "quantity": row.checked(QUANTITY, 1).whole("quantity", at_least=0),
        "outline": [[0, 0], [length, 0], [length, width], [0, width]],
        "rotations": [0, 90] if row.flag(_ROTATES, False) else [0],
    }


def _recognises(source: Source) -> bool:
    """Cut lists and boxes have widths too, so only the stock tells a table of rectangles."""
    return bool({"strip_width", "sheets"} & source.options.keys()) and has_table(source, _COLUMNS)


RECTANGLE_TABLE = Reader(
    label="a table of rectangles",
    recognises=_recognises,
    read=_read,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs=NEEDS,
)
