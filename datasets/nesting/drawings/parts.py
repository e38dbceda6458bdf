"""From a drawing to an instance's document: true size, one part for each shape, and its count."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from packbench.datasets.nesting.drawings.geometry.contours import (
    as_drawn,
    contour_of,
    tolerance_for,
    xy,
)
from packbench.datasets.nesting.drawings.geometry.curves import control_points
from packbench.datasets.nesting.drawings.geometry.flattening import Chords
from packbench.datasets.nesting.drawings.geometry.joining import joined
from packbench.datasets.nesting.drawings.regions import Family, add_marks, families_of
from packbench.datasets.nesting.drawings.settings import Page, Settings, read_settings
from packbench.datasets.nesting.drawings.strokes import Copy, Matrix, Sketch, affine, unfolded
from packbench.datasets.source import Source
from packbench.problems.errors import InputError
from packbench.problems.fields import Document

MAX_CONTOURS = 50_000
MAX_FLATTENED_VERTICES = 2_000_000

# Loose ends are joined across this many millimetres, or this share of a very small drawing.
_GAP_MILLIMETRES, _GAP_SHARE = 0.1, 1e-3
# Rounding, as shares of the drawing's size and of its distance from the origin.
_NOISE, _FAR_NOISE = 1e-9, 1e-13
# Coordinates keep this many digits of a part's size; copies agree in this many.
_DIGITS, _SHAPE_DIGITS = 10, 7
# Some programs write "metres" into every file. A longer part shows that this one is not in metres.
_LONGEST_MILLIMETRES = 30_000
_MADE_UP_NAME = re.compile(r"(path|rect|circle|ellipse|polygon|polyline|line|g|use)[-_\d]+")


def read_drawing(source: Source, read: Callable[[Source, Settings], Sketch]) -> Document:
    settings = read_settings(source.options)
    with np.errstate(all="ignore"):
        sketch = read(source, settings)
        families, page = _families(sketch, settings)
        parts = _counted(families, page)
    if sketch.millimetres == (1000, 1000) and not settings.drawing_unit:
        longest = max(np.max(part["outline"]) for part in parts) * settings.unit.millimetres
        if longest > _LONGEST_MILLIMETRES:
            raise InputError(
                f"it says that it is drawn in metres, which makes a part {longest / 1000:.6g} m "
                "long; say what its numbers mean with --with drawing_unit=mm (or in, cm, m)"
            )
    return {"unit": settings.unit.name, "parts": parts}


def _families(sketch: Sketch, settings: Settings) -> tuple[list[Family], Page]:
    matrix = _true_size(sketch, settings)
    strokes = list(unfolded(Copy(sketch.root, matrix), sketch.shows))
    nothing = InputError("it has no closed outline; text, pictures and hidden layers are not read")
    if not strokes:
        raise nothing
    points = xy(control_points(np.vstack([curve for each in strokes for curve in each.curves])))
    size = float(np.ptp(points, axis=0).max())
    if size < _NOISE:
        raise nothing
    gap = settings.gap or min(_GAP_MILLIMETRES / settings.unit.millimetres, _GAP_SHARE * size)
    noise = max(_NOISE * size, _FAR_NOISE * float(np.abs(points).max()))
    page = Page(matrix, settings.unit.name, gap, settings.tolerance, noise)
    closed, left_open = joined(strokes, page)
    if (count := len(closed) + len(left_open)) > MAX_CONTOURS:
        raise InputError(
            f"it has {count:,} outlines, holes and marks; the limit is {MAX_CONTOURS:,}"
        )
    contours, vertices = [], 0
    known: dict[bytes, Chords] = {}
    for stroke in closed:
        if contour := contour_of(stroke, page, known):
            contours.append(contour)
            _check_vertices(vertices := vertices + len(contour.chords.starts))
    families = families_of(contours, page)
    add_marks(families, left_open, page)
    if not families:
        raise nothing
    return families, page


def _true_size(sketch: Sketch, settings: Settings) -> Matrix:
    """A file that states no unit is drawn in the instance's."""
    own = (settings.drawing_unit or settings.unit).millimetres
    x, y = (own, own) if settings.drawing_unit else sketch.millimetres or (own, own)
    unit = settings.unit.millimetres
    return affine(x / unit, 0, 0, -y / unit if sketch.y_runs_down else y / unit, 0, 0)


def _counted(families: Sequence[Family], page: Page) -> list[Document]:
    """Shapes that are equal, lie the same way and bear the same name are one part."""
    parts: dict[tuple[str, bytes], Document] = {}
    taken: Counter[str] = Counter()
    vertices = 0
    for family in families:
        name = family.outline.stroke.name
        key = "" if _MADE_UP_NAME.fullmatch(name) else name, _shape(family)
        if key not in parts:
            part = parts[key] = {"id": _unused(name, taken), "quantity": 0, **_part(family, page)}
            outline, holes, marks = part["drawing"].values()
            _check_vertices(vertices := vertices + sum(map(len, (outline, *holes, *marks))))
        parts[key]["quantity"] += 1
    return list(parts.values())


def _unused(name: str, taken: Counter[str]) -> str:
    """lid, lid-2, lid-3; or part-1, part-2 for shapes with no name."""
    while True:
        taken[name] += 1
        unique = name if name and taken[name] == 1 else f"{name or 'part'}-{taken[name]}"
        if unique == name or not taken[unique]:
            taken[unique] = max(taken[unique], 1)
            return unique


def _shape(family: Family) -> bytes:
    strokes = (family.outline.stroke, *(hole.stroke for hole in family.holes), *family.marks)
    curves = [curve for stroke in strokes for curve in stroke.curves]
    left, bottom, right, top = family.outline.polygon.bounds
    points = xy(control_points(np.vstack(curves))) - (left, bottom)
    points = points.round(_decimals(max(right - left, top - bottom), _SHAPE_DIGITS)) + 0.0
    # Whole curves, so that equal vertices joined in another order make another shape.
    rows = np.split(points, np.cumsum([len(curve) for curve in curves])[:-1])
    return b"|".join(sorted(min(own.tobytes(), own[::-1].tobytes()) for own in rows))


def _part(family: Family, page: Page) -> Document:
    """Its origin is the lower left corner of its bounding box."""
    rings = [family.outline.around(), *(ring for hole in family.holes for ring in hole.within())]
    corner, decimals = rings[0].min(axis=0), _decimals(np.ptp(rings[0], axis=0).max(), _DIGITS)
    outline, *holes = ((ring - corner).round(decimals) + 0.0 for ring in rings)
    if not shapely.Polygon(outline, holes).is_valid:
        outline, *holes = (ring - corner for ring in rings)

    def written(path: np.ndarray) -> list[list[float]]:
        points = (path[:, :2] - corner).round(decimals) + 0.0
        return list(np.column_stack((points, path[:, 2])).tolist())

    drawn_outline, *drawn_holes = (
        written(as_drawn(contour.stroke, contour.tolerance, closed=True))
        for contour in (family.outline, *family.holes)
    )
    marks = [
        written(as_drawn(mark, tolerance_for(mark, page), closed=False)) for mark in family.marks
    ]
    return {
        "outline": outline.tolist(),
        "holes": [hole.tolist() for hole in holes],
        "drawing": {"outline": drawn_outline, "holes": drawn_holes, "marks": marks},
    }


def _decimals(size: float, digits: int) -> int:
    return digits - math.ceil(math.log10(size * math.pi))  # Round sizes keep clear of the steps.


def _check_vertices(count: int) -> None:
    if count > MAX_FLATTENED_VERTICES:
        raise InputError(
            f"its curves take more than the limit of {MAX_FLATTENED_VERTICES:,} vertices; "
            "allow coarser ones with --with tolerance="
        )
