"""Reads ESICUP's nesting XML. The board's extent in y is the strip's width."""

from xml.etree.ElementTree import Element

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Document, as_number, as_plain

Points = list[list[float]]


def _polygons_by_id(root: Element) -> dict[str, Element]:
    return {polygon.get("id", ""): polygon for polygon in root.iterfind("polygons/polygon")}


def _vertices(polygon: Element, dx: float = 0, dy: float = 0) -> Points:
    with naming(f"polygon {shown(polygon.get('id'))}"):
        points = [
            [_number(segment, "x0") + dx, _number(segment, "y0") + dy]
            for segment in polygon.iterfind("lines/segment")
        ]
        if not points:
            raise InputError("it has no segments")
    return points


def _read(source: Source) -> list[Document]:
    root = source.xml
    polygons = _polygons_by_id(root)
    boards = root.findall("problem/boards/piece")
    if len(boards) != 1:
        raise InputError(f"it has {len(boards)} boards; a strip is exactly one")
    with naming("the board"):
        corners = _outline(boards[0], polygons)
        xs, ys = ({point[axis] for point in corners} for axis in (0, 1))
        if len(xs) != 2 or len(ys) != 2:
            raise InputError("it is not a rectangle")
    parts = [_part(piece, polygons) for piece in root.iterfind("problem/lot/piece")]
    name = (root.findtext("name") or "").strip().lower() or source.path.stem
    return [{"name": name, "strip_width": max(ys) - min(ys), "parts": parts}]


def _part(piece: Element, polygons: dict[str, Element]) -> Document:
    with naming(f"piece {shown(piece.get('id'))}"):
        turns = piece.findall("orientation/*")
        if any(turn.tag != "enumeration" for turn in turns):
            raise InputError("only <enumeration> orientations can be read")
        return {
            "id": piece.get("id"),
            "quantity": _number(piece, "quantity", "1"),
            "outline": _outline(piece, polygons),
            "rotations": [_number(turn, "angle") for turn in turns] or [0],
        }


def _outline(piece: Element, polygons: dict[str, Element]) -> Points:
    components = piece.findall("component")
    if len(components) != 1:
        raise InputError(f"it has {len(components)} components; only one can be read")
    component = components[0]
    if (name := component.get("idPolygon", "")) not in polygons:
        raise InputError(f"its polygon {shown(name)} is not in the file")
    offset = _number(component, "xOffset", "0"), _number(component, "yOffset", "0")
    return _vertices(polygons[name], *offset)


def _number(element: Element, attribute: str, default: str = "") -> float:
    text = element.get(attribute, default)
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"{attribute} must be a number, not {shown(text)}") from None
    return as_plain(as_number(number, attribute))


ESICUP_XML = Reader(
    label="ESICUP nesting XML",
    recognises=lambda source: source.head.startswith("<") and "<nesting" in source.head,
    read=_read,
    extensions=(".xml",),
)
