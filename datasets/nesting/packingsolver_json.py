"""Reads the JSON of PackingSolver's irregular problems, which OpenCutList also writes."""

import math

from packbench.datasets.contract import Reader
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.source import Source
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Document, Fields

_GOALS = {
    "bin-packing": "cost",
    "variable-sized-bin-packing": "cost",
    "bin-packing-with-leftovers": "remnant",
    "open-dimension-x": "remnant",
}
# A circle becomes a polygon of so many sides, and a range of angles a list in such steps.
_CIRCLE_SIDES, _ANGLE_STEP = 64, 5


def _read(source: Source) -> list[Document]:
    fields = Fields(source.json, None)
    objective = fields.text("objective", "bin-packing")
    if objective not in _GOALS:
        raise InputError(f"its objective {shown(objective)} is none of {', '.join(_GOALS)}")
    parameters = Fields(fields.get("parameters", {}), None, "parameters")
    bins = list(fields.entries("bin_types", "bin type", None))
    common = parameters.number("item_bin_minimum_spacing", 0)
    margins = {each.number("item_bin_minimum_spacing", common) for each in bins}
    if len(margins) > 1:
        source.notes.warnings.append("its bin types differ in spacing; the largest holds for all")
    items = fields.entries("item_types", "item type", None)
    document: Document = {
        "parts": [_part(str(number), item, source.notes) for number, item in enumerate(items)],
        "spacing": parameters.number("item_item_minimum_spacing", 0),
        "margin": max(margins, default=0),
    }
    if objective == "open-dimension-x":
        if len(bins) != 1:
            raise InputError(f"a strip is one bin type, and it has {len(bins)}")
        return [document | {"strip_width": bins[0].number("height")}]
    sheets = [_sheet(str(number), each, objective) for number, each in enumerate(bins)]
    return [document | {"goal": _GOALS[objective], "sheets": sheets}]


def _listed(fields: Fields, key: str, noun: str) -> list[Fields]:
    return list(fields.entries(key, noun, None)) if fields.get(key, None) else []


def _sheet(name: str, entry: Fields, objective: str) -> Document:
    sheet: Document = {"id": name, "quantity": entry.whole("copies", 1)}
    if entry.whole("copies_min", 0):
        raise entry.error("copies_min cannot be kept")
    defects = _listed(entry, "defects", "defect")
    if any(defect.number("item_defect_minimum_spacing", 0) for defect in defects):
        raise entry.error("a spacing to defects cannot be kept; remove it, and use --with margin=")
    sheet["outline"] = _ring(entry, around=False)
    sheet["holes"] = [_ring(defect, around=True) for defect in defects]
    if objective == "bin-packing":
        return sheet | {"cost": 1}
    priced = objective == "variable-sized-bin-packing" and entry.number("cost", -1) >= 0
    return sheet | ({"cost": entry.number("cost")} if priced else {})


def _part(name: str, item: Fields, notes: ReadingNotes) -> Document:
    shape, *others = _listed(item, "shapes", "shape") or [item]
    if others:
        raise item.error("it has several shapes, and a part is one polygon")
    part: Document = {
        "id": name,
        "quantity": item.whole("copies", 1),
        "outline": _ring(shape, around=True),
        "holes": [_ring(hole, around=False) for hole in _listed(shape, "holes", "hole")],
    }
    plain, flipped = set[tuple[float, float]](), set[tuple[float, float]]()
    for each in _listed(item, "allowed_rotations", "rotation"):
        (flipped if each.flag("mirror", False) else plain).add(
            (each.number("start"), each.number("end"))
        )
    if flipped and flipped != plain:
        raise item.error("its mirror image has other rotations than itself, which cannot be kept")
    if flipped or item.flag("allow_mirroring", False):
        part["mirror"] = True
    if any(end - start >= 360 for start, end in plain):
        return part | {"rotations": "free"}
    angles = []
    for start, end in sorted(plain):
        steps = math.ceil(max(0, end - start) / _ANGLE_STEP)
        angles += [start + (end - start) * step / (steps or 1) for step in range(steps + 1)]
        if steps:
            notes.warnings.append(f"{item.place} has a range of angles, read in {steps} steps")
    return part | {"rotations": angles or [0]}


def _ring(shape: Fields, *, around: bool) -> list[list[float]]:
    """Returns a shape's vertices. A circle's polygon lies `around` it, or else within it."""
    kind = shape.choice("type", ("polygon", "rectangle", "circle"))
    if kind == "polygon":
        return [
            [each.number("x"), each.number("y")] for each in _listed(shape, "vertices", "vertex")
        ]
    x, y = shape.number("x", 0), shape.number("y", 0)
    if kind == "rectangle":
        right, top = x + shape.number("width", above=0), y + shape.number("height", above=0)
        return [[x, y], [right, y], [right, top], [x, top]]
    half = math.pi / _CIRCLE_SIDES
    radius = shape.number("radius", above=0) / (math.cos(half) if around else 1)
    angles = ((2 * side + 1) * half for side in range(_CIRCLE_SIDES))
    return [[x + radius * math.cos(angle), y + radius * math.sin(angle)] for angle in angles]


def _recognises(source: Source) -> bool:
    return {"bin_types", "item_types"} <= source.json_keys


PACKINGSOLVER_JSON = Reader(label="PackingSolver's JSON", recognises=_recognises, read=_read)
