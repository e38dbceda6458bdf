"""Reads a nesting instance from its document, and refuses one that can have no plan."""

from collections.abc import Sequence

import numpy as np
import shapely

from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Fields, as_number
from packbench.problems.limits import MAX_MAGNITUDE
from packbench.problems.nesting.drawing import read_drawing
from packbench.problems.nesting.instance import (
    GOALS,
    MAX_PARTS,
    MAX_ROTATIONS,
    MAX_VERTICES,
    PART_KEYS,
    ROUNDING,
    SHEET_KEYS,
    Instance,
    Part,
    Ring,
    Sheet,
)


def read_instance(fields: Fields) -> Instance:
    parts = [_read_part(name, item) for name, item in fields.items("parts", "part", PART_KEYS)]
    sheets = _read_sheets(fields)
    widest = max((sheet.width for sheet in sheets), default=None)
    instance = Instance(
        strip_width=widest or float(fields.number("strip_width", above=0)),
        parts=tuple(part for part in parts if part.quantity),
        spacing=float(fields.number("spacing", 0, at_least=0)),
        margin=float(fields.number("margin", 0, at_least=0)),
        unit=fields.text("unit", ""),
        sheets=sheets,
        goal=fields.choice("goal", GOALS, "remnant"),
    )
    count = sum(part.quantity for part in parts)
    if not 0 < count <= MAX_PARTS:
        raise InputError(f"the quantities add up to {count:,}; it takes 1 to {MAX_PARTS:,} parts")
    if sheets:
        _require_room_on_sheets(instance)
    else:
        _require_room_on_strip(instance)
    return instance


def _require_room_on_strip(instance: Instance) -> None:
    if instance.goal != "remnant":
        raise InputError(f"the goal {instance.goal!r} is for sheets; a strip uses the least length")
    if instance.usable_width <= 0:
        raise InputError(f"a margin of {instance.margin:g} on each side leaves none of the strip")
    for part in instance.parts:
        if not part.fits(np.inf, instance.usable_width + ROUNDING * instance.strip_width):
            angles = part.rotations or (part.narrowest_rotation(),)
            least = min(part.height(angle, side) for angle in angles for side in part.sides)
            raise InputError(
                f"part {shown(part.id)} is wider than the strip at every allowed rotation: "
                f"it needs {least:.10g}, and the strip offers {instance.usable_width:.10g}"
            )


def _require_room_on_sheets(instance: Instance) -> None:
    """Compares boxes and areas. Whether a part fits an offcut's very shape is left to solvers."""
    sheets, margin = instance.sheets, instance.margin
    if all(min(sheet.length, sheet.width) <= 2 * margin for sheet in sheets):
        raise InputError(f"a margin of {margin:g} on each side leaves none of any sheet")
    for part in instance.parts:
        if not any(sheet.may_hold(part, margin) for sheet in sheets):
            largest = max(sheets, key=lambda sheet: sheet.area)
            length, width = np.ptp(part.outline, axis=0)
            raise InputError(
                f"part {shown(part.id)} fits no sheet at any allowed rotation: as drawn it is "
                f"{length:.10g} × {width:.10g}, and the largest sheet, {shown(largest.id)}, offers "
                f"{largest.length - 2 * margin:.10g} × {largest.width - 2 * margin:.10g}"
            )
    supply = sum(sheet.area * (sheet.quantity or np.inf) for sheet in sheets)
    if instance.part_area > supply * (1 + ROUNDING):
        raise InputError(
            f"there are too few sheets: the parts have an area of {instance.part_area:.10g}, "
            f"and all the sheets together have {supply:.10g}"
        )


def _read_sheets(fields: Fields) -> tuple[Sheet, ...]:
    if not fields.has("sheets"):
        if not fields.has("strip_width"):
            raise fields.error("'strip_width' is missing, and there are no 'sheets' in its place")
        return ()
    if fields.has("strip_width"):
        raise fields.error("it has both strip_width and sheets; give one of the two")
    sheets = [_read_sheet(name, item) for name, item in fields.items("sheets", "sheet", SHEET_KEYS)]
    if all(sheet.quantity == 0 for sheet in sheets):
        raise fields.error("every sheet has a quantity of 0")
    return tuple(sheet for sheet in sheets if sheet.quantity != 0)


def _read_sheet(name: str, item: Fields) -> Sheet:
    if item.has("outline"):
        if item.has("length") or item.has("width"):
            raise item.error("it has an outline, so it takes no length or width")
        raw_outline = item.array("outline")
    else:
        length, width = item.number("length", above=0), item.number("width", above=0)
        raw_outline = [[0, 0], [length, 0], [length, width], [0, width]]
    raw_holes = item.array("holes", [])
    with naming(item.place):
        outline, holes = _read_polygon(raw_outline, raw_holes)
    area = shapely.Polygon(outline, holes).area
    quantity = item.whole("quantity", at_least=0) if item.has("quantity") else None
    cost = item.number("cost", at_least=0) if item.has("cost") else area
    return Sheet(name, outline, holes, quantity, float(cost))


def _read_part(name: str, item: Fields) -> Part:
    quantity, mirror = item.whole("quantity", 1, at_least=0), item.flag("mirror", False)
    raw_outline, raw_holes = item.array("outline"), item.array("holes", [])
    raw_angles = None if item.get("rotations", None) == "free" else item.array("rotations", [0])
    with naming(item.place):
        outline, holes = _read_polygon(raw_outline, raw_holes)
        drawing = read_drawing(item.get("drawing"), outline) if item.has("drawing") else None
        if raw_angles is None:
            return Part(name, quantity, outline, holes, None, drawing, mirror)
        if not 0 < len(raw_angles) <= MAX_ROTATIONS:
            raise InputError(f'rotations must list 1 to {MAX_ROTATIONS} angles, or be "free"')
        angles = dict.fromkeys(float(as_number(angle, "a rotation")) % 360 for angle in raw_angles)
        return Part(name, quantity, outline, holes, tuple(angles), drawing, mirror)


def _read_polygon(
    raw_outline: object, raw_holes: Sequence[object]
) -> tuple[Ring, tuple[Ring, ...]]:
    outline = _read_ring(raw_outline, "the outline", anticlockwise=True)
    holes = tuple(
        _read_ring(hole, f"hole {position}", anticlockwise=False)
        for position, hole in enumerate(raw_holes, 1)
    )
    if holes and not (whole := shapely.Polygon(outline, holes)).is_valid:
        raise InputError(
            "its holes must lie inside the outline and apart from each other "
            f"({shapely.is_valid_reason(whole)})"
        )
    return outline, holes


def _read_ring(points: object, what: str, *, anticlockwise: bool) -> Ring:
    if not isinstance(points, list | tuple):
        raise InputError(f"{what} must be a list of [x, y] points, not {shown(points)}")
    if len(points) > MAX_VERTICES:
        raise InputError(f"{what} has {len(points):,} vertices; the limit is {MAX_VERTICES:,}")
    for position, point in enumerate(points, 1):
        if not isinstance(point, list | tuple) or len(point) != 2:
            raise InputError(f"point {position} of {what} must be [x, y], not {shown(point)}")
        for coordinate in point:
            # Plain numbers, which is nearly all, skip the slower test that words the error.
            if type(coordinate) not in (float, int) or not abs(coordinate) <= MAX_MAGNITUDE:
                as_number(coordinate, f"point {position} of {what}")
    ring = np.array(points, dtype=np.float64).reshape(-1, 2)
    ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    if len(ring) < 3 or shapely.linestrings(ring).convex_hull.area == 0:
        raise InputError(f"{what} encloses no area")
    polygon = shapely.polygons(ring)
    if not polygon.is_valid:
        raise InputError(f"{what} crosses or touches itself ({shapely.is_valid_reason(polygon)})")
    return ring if polygon.exterior.is_ccw == anticlockwise else ring[::-1].copy()
