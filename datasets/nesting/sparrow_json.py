"""Reads the strip-packing JSON of sparrow and jagua-rs."""

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.fields import Document, Fields


def _read(source: Source) -> list[Document]:
    fields = Fields(source.json, None)
    document = {
        "name": fields.text("name", source.path.stem),
        "strip_width": fields.number("strip_height"),
        "parts": [_part(item) for item in fields.entries("items", "item", None)],
    }
    return [document]


def _part(item: Fields) -> Document:
    shape = Fields(item.get("shape"), None, f"{item.place}: shape")
    part: Document = {"id": item.text("id"), "quantity": item.whole("demand")}
    kind = shape.choice("type", ("simple_polygon", "polygon", "rectangle"))
    if kind == "simple_polygon":
        part["outline"] = shape.array("data")
    elif kind == "polygon":
        rings = Fields(shape.get("data"), None, shape.place)
        part |= {"outline": rings.array("outer"), "holes": rings.array("inner", [])}
    else:
        box = Fields(shape.get("data"), None, shape.place)
        left, bottom = box.number("x_min", 0), box.number("y_min", 0)
        right, top = left + box.number("width", above=0), bottom + box.number("height", above=0)
        part["outline"] = [[left, bottom], [right, bottom], [right, top], [left, top]]
    if item.has("allowed_orientations"):
        return part | {"rotations": item.array("allowed_orientations") or [0]}
    return part | {"rotations": "free"}


SPARROW_JSON = Reader(
    label="sparrow JSON",
    recognises=lambda source: {"items", "strip_height"} <= source.json_keys,
    read=_read,
)
