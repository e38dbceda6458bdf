"""A nesting instance, and the rules that it must meet."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Fields, as_number
from packbench.problems.limits import MAGNITUDE
from packbench.problems.nesting.drawing import Drawing, read_drawing

Ring = NDArray[np.float64]
"""Vertices as rows of (x, y). The first is not repeated at the end."""

INSTANCE_KEYS = ("strip_width", "spacing", "margin", "parts")
PART_KEYS = ("quantity", "outline", "holes", "rotations", "drawing")
MAX_VERTICES = 100_000
MAX_PARTS = 100_000
MAX_ROTATIONS = 3600

# A pose may be wider than the strip by this share, which is rounding and not size.
_ROUNDING = 1e-9
_QUARTER_TURNS = {0.0: (1.0, 0.0), 90.0: (0.0, 1.0), 180.0: (-1.0, 0.0), 270.0: (0.0, -1.0)}


def turned(ring: Ring, degrees: float) -> Ring:
    """The ring turned anticlockwise about the origin. Quarter turns are exact."""
    radians = math.radians(degrees)
    cos, sin = _QUARTER_TURNS.get(degrees % 360, (math.cos(radians), math.sin(radians)))
    x, y = ring[:, 0], ring[:, 1]
    return np.column_stack((cos * x - sin * y, sin * x + cos * y))


@dataclass(frozen=True, eq=False)
class Part:
    id: str
    quantity: int
    outline: Ring
    """Anticlockwise."""
    holes: tuple[Ring, ...]
    """Clockwise."""
    rotations: tuple[float, ...] | None
    """Distinct angles in [0, 360), or None when the part may turn freely."""
    drawing: Drawing | None = None
    """The curves that `outline` and `holes` stand in for."""

    @cached_property
    def area(self) -> float:
        return float(self.polygon().area)

    def polygon(self, rotation: float = 0, x: float = 0, y: float = 0) -> shapely.Polygon:
        """The part as it lies under a placement."""
        outline, *holes = (turned(ring, rotation) + (x, y) for ring in (self.outline, *self.holes))
        return shapely.Polygon(outline, holes)

    def height(self, rotation: float) -> float:
        return float(np.ptp(turned(self.outline, rotation)[:, 1]))

    def narrowest_rotation(self) -> float:
        """The angle of least height. It always lays an edge of the convex hull flat."""
        hull = shapely.get_coordinates(shapely.linestrings(self.outline).convex_hull)
        angles = [-math.degrees(math.atan2(dy, dx)) % 360 for dx, dy in np.diff(hull, axis=0)]
        return min(angles, key=lambda angle: np.ptp(turned(hull, angle)[:, 1]))


@dataclass(frozen=True, eq=False)
class Instance:
    strip_width: float
    parts: tuple[Part, ...]
    spacing: float = 0.0
    margin: float = 0.0
    unit: str = ""

    @property
    def usable_width(self) -> float:
        return self.strip_width - 2 * self.margin

    @property
    def part_area(self) -> float:
        return sum(part.area * part.quantity for part in self.parts)

    def usable_rotations(self, part: Part, free_angles: int = 8) -> tuple[float, ...]:
        """The part's angles that fit the strip; never empty.

        A part that turns freely gets `free_angles` evenly spaced ones, or, when none of those
        fits, its narrowest pose and the opposite one.
        """
        if part.rotations is not None:
            return self._fitting(part, part.rotations)
        even = self._fitting(part, tuple(360 * step / free_angles for step in range(free_angles)))
        if even:
            return even
        narrowest = part.narrowest_rotation()
        return self._fitting(part, (narrowest, (narrowest + 180) % 360))

    def _fitting(self, part: Part, angles: tuple[float, ...]) -> tuple[float, ...]:
        room = self.usable_width + _ROUNDING * self.strip_width
        return tuple(angle for angle in angles if part.height(angle) <= room)


def read_instance(fields: Fields) -> Instance:
    parts = [_read_part(name, item) for name, item in fields.items("parts", "part", PART_KEYS)]
    instance = Instance(
        strip_width=float(fields.number("strip_width", above=0)),
        parts=tuple(part for part in parts if part.quantity),
        spacing=float(fields.number("spacing", 0, at_least=0)),
        margin=float(fields.number("margin", 0, at_least=0)),
        unit=fields.text("unit", ""),
    )
    count = sum(part.quantity for part in parts)
    if not 0 < count <= MAX_PARTS:
        raise InputError(f"the quantities add up to {count:,}; it takes 1 to {MAX_PARTS:,} parts")
    if instance.usable_width <= 0:
        raise InputError(f"a margin of {instance.margin:g} on each side leaves none of the strip")
    for part in instance.parts:
        if not instance.usable_rotations(part):
            least = min(map(part.height, part.rotations or (part.narrowest_rotation(),)))
            raise InputError(
                f"part {shown(part.id)} is wider than the strip at every allowed rotation: "
                f"it needs {least:.10g}, and the strip offers {instance.usable_width:.10g}"
            )
    return instance


def _read_part(name: str, item: Fields) -> Part:
    quantity = item.whole("quantity", 1, at_least=0)
    raw_outline, raw_holes = item.array("outline"), item.array("holes", [])
    raw_angles = None if item.get("rotations", None) == "free" else item.array("rotations", [0])
    with naming(item.place):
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
        drawing = read_drawing(item.get("drawing"), outline) if item.has("drawing") else None
        if raw_angles is None:
            return Part(name, quantity, outline, holes, None, drawing)
        if not 0 < len(raw_angles) <= MAX_ROTATIONS:
            raise InputError(f'rotations must list 1 to {MAX_ROTATIONS} angles, or be "free"')
        angles = dict.fromkeys(float(as_number(angle, "a rotation")) % 360 for angle in raw_angles)
        return Part(name, quantity, outline, holes, tuple(angles), drawing)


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
            if type(coordinate) not in (float, int) or not abs(coordinate) <= MAGNITUDE:
                as_number(coordinate, f"point {position} of {what}")
    ring = np.array(points, dtype=np.float64).reshape(-1, 2)
    ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    if len(ring) < 3 or shapely.linestrings(ring).convex_hull.area == 0:
        raise InputError(f"{what} encloses no area")
    polygon = shapely.polygons(ring)
    if not polygon.is_valid:
        raise InputError(f"{what} crosses or touches itself ({shapely.is_valid_reason(polygon)})")
    return ring if polygon.exterior.is_ccw == anticlockwise else ring[::-1].copy()
