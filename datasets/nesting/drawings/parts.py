"""Writes the regions of a drawing as the parts of a document, with one part for equal shapes."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely

from packbench.datasets.nesting.drawings.geometry.contours import as_drawn, tolerance_for, xy
from packbench.datasets.nesting.drawings.geometry.joining import is_closed
from packbench.datasets.nesting.drawings.regions import Region
from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import Stroke
from packbench.datasets.nesting.job import unused_name
from packbench.problems.errors import InputError
from packbench.problems.fields import Document
from packbench.problems.nesting.curves import control_points
from packbench.problems.nesting.drawing import Style
from packbench.problems.nesting.instance import Ring

MAX_FLATTENED_VERTICES = 2_000_000

# Coordinates keep this many digits of a part's size, and copies agree in the second number.
_DIGITS, _SHAPE_DIGITS = 10, 7
# Holes that touch are parted by this share of the tolerance.
_HAIR = 1e-3
_MADE_UP_NAME = re.compile(r"(path|rect|circle|ellipse|polygon|polyline|line|g|use)[-_\d]+")


class PartList:
    """Collects parts. Shapes that are equal, lie the same way and have one name are one part."""

    def __init__(self) -> None:
        self._parts: dict[tuple[object, ...], Document] = {}
        self._taken: Counter[str] = Counter()
        self._vertices = 0

    @property
    def documents(self) -> list[Document]:
        return list(self._parts.values())

    def add(self, region: Region, page: Page, facts: Document) -> None:
        name = region.outline.stroke.name
        key = "" if _MADE_UP_NAME.fullmatch(name) else name, *_shape(region)
        if key not in self._parts:
            part = {"id": unused_name(name, self._taken), **facts, "quantity": 0}
            self._parts[key] = part = part | _part(region, page)
            drawing = part["drawing"]
            self._vertices += sum(
                map(len, (drawing["outline"], *drawing["holes"], *drawing["marks"]))
            )
            check_vertices(self._vertices)
        self._parts[key]["quantity"] += facts.get("quantity", 1)


def offcut_of(region: Region) -> Document:
    """Returns a sheet's rings, which err on the side of less material."""
    if not (rings := region.outline.within()):
        raise InputError(f"{region.outline.stroke.described()} is too thin for an offcut")
    outline = max(map(shapely.Polygon, rings), key=shapely.area)
    rest = outline.difference(
        shapely.union_all([shapely.Polygon(hole.around()) for hole in region.holes])
    )
    outline, *holes = _rings(max(shapely.get_parts(rest), key=shapely.area))
    corner = outline.min(axis=0)
    return {
        "outline": (outline - corner).tolist(),
        "holes": [(hole - corner).tolist() for hole in holes],
    }


def check_vertices(count: int) -> None:
    if count > MAX_FLATTENED_VERTICES:
        raise InputError(
            f"its curves take more than the limit of {MAX_FLATTENED_VERTICES:,} vertices; "
            "allow coarser ones with --with tolerance="
        )


def _strokes(region: Region) -> Iterator[tuple[str, Stroke]]:
    """Yields each line of the part with its role, in pieces where its style changes."""
    lines = [("outline", region.outline.stroke), *(("hole", hole.stroke) for hole in region.holes)]
    for role, stroke in [*lines, *(("mark", mark) for mark in region.marks)]:
        yield from ((role, piece) for piece in stroke.sources or [stroke])


def _shape(region: Region) -> tuple[object, ...]:
    """Returns values that are equal for two copies of a part."""
    strokes = [*(stroke for _, stroke in _strokes(region)), *region.texts]
    curves = [curve for stroke in strokes for curve in stroke.curves]
    styles = [repr((each.style, each.text)).encode() for each in strokes for _ in each.curves]
    left, bottom, right, top = region.outline.polygon.bounds
    points = xy(control_points(np.vstack(curves))) - (left, bottom)
    points = points.round(_decimals(max(right - left, top - bottom), _SHAPE_DIGITS)) + 0.0
    # Whole curves are compared, so that equal vertices joined in another order differ.
    rows = np.split(points, np.cumsum([len(curve) for curve in curves])[:-1])
    keys = (min(own.tobytes(), own[::-1].tobytes()) for own in rows)
    return tuple(sorted(zip(keys, styles, strict=True)))


def _material(region: Region) -> list[Ring]:
    """Returns the outline and the holes, of a polygon that holds all that the machine works."""
    rings = [region.outline.around(), *(ring for hole in region.holes for ring in hole.within())]
    if not region.worked and shapely.Polygon(rings[0], rings[1:]).is_valid:
        return rings
    hair, worked = _HAIR * region.outline.tolerance, shapely.union_all(region.worked)
    outline = max(shapely.get_parts(shapely.Polygon(rings[0]).union(worked)), key=shapely.area)
    outline = shapely.Polygon(outline.exterior)
    openings = shapely.union_all([shapely.Polygon(ring) for ring in rings[1:]])
    inside, holes = outline.buffer(-hair, join_style="mitre").difference(worked), []
    for opening in shapely.get_parts(openings) if rings[1:] else ():
        # An opening that a line divides keeps its largest piece, and islands fall out of it.
        free = shapely.Polygon(opening.exterior).intersection(inside)
        if pieces := [each for each in shapely.get_parts(free) if each.area and not each.interiors]:
            holes.append(max(pieces, key=shapely.area))
    if not shapely.Polygon(outline.exterior, [hole.exterior for hole in holes]).is_valid:
        parted = shapely.union_all(holes).buffer(-hair, join_style="mitre")
        holes = [each for each in shapely.get_parts(parted) if each.area and not each.interiors]
    return [_rings(polygon)[0] for polygon in (outline, *holes)]


def _rings(polygon: shapely.Polygon) -> list[Ring]:
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon)]


def _part(region: Region, page: Page) -> Document:
    """Returns a part whose origin is the lower left corner of its bounding box."""
    rings = _material(region)
    corner, decimals = rings[0].min(axis=0), _decimals(np.ptp(rings[0], axis=0).max(), _DIGITS)
    outline, *holes = ((ring - corner).round(decimals) + 0.0 for ring in rings)
    if not shapely.Polygon(outline, holes).is_valid:
        outline, *holes = (ring - corner for ring in rings)

    def written(points: Ring, third: np.ndarray) -> list[list[float]]:
        return list(np.column_stack(((points - corner).round(decimals) + 0.0, third)).tolist())

    def path(stroke: Stroke, closed: bool) -> list[list[float]]:
        rows = as_drawn(stroke, tolerance_for(stroke, page), closed=closed)
        return written(rows[:, :2], rows[:, 2])

    def line(role: str, stroke: Stroke) -> Document:
        curves = [written(xy(control_points(curve)), curve[:, 2]) for curve in stroke.curves]
        return {
            "role": role,
            **_style(stroke.style),
            "closed": is_closed(stroke, page),
            "curves": curves,
        }

    drawing = {
        "outline": path(region.outline.stroke, True),
        "holes": [path(hole.stroke, True) for hole in region.holes],
        "marks": [path(mark, False) for mark in region.marks],
        "lines": [line(*pair) for pair in _strokes(region)],
        "texts": [_text(stroke, complex(*corner)) for stroke in region.texts],
    }
    return {
        "outline": outline.tolist(),
        "holes": [hole.tolist() for hole in holes],
        "drawing": drawing,
    }


def _style(style: Style) -> Document:
    return {key: value for key, value in style._asdict().items() if value}


def _text(stroke: Stroke, corner: complex) -> Document:
    assert stroke.text is not None
    anchor, along, up = (control_points(stroke.curves[0]) - corner).tolist()
    text = stroke.text._replace(x=anchor.real, y=anchor.imag, height=abs(up - anchor))
    if ((along - anchor).conjugate() * (up - anchor)).imag < 0:  # A mirrored text stays readable.
        along = 2 * anchor - along
        text = text._replace(along={"left": "right", "right": "left"}.get(text.along, text.along))
    values = text._replace(rotation=math.degrees(cmath.phase(along - anchor)))._asdict()
    return {key: value for key, value in values.items() if key != "style" and value != ""} | _style(
        stroke.style
    )


def _decimals(size: float, digits: int) -> int:
    return digits - math.ceil(math.log10(size * math.pi))  # Round sizes keep clear of the steps.
