"""Defines a nesting instance: its parts, and the strip or the sheets that they are cut from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.nesting.drawing import Drawing

Ring = NDArray[np.float64]
"""Vertices as rows of (x, y). The first is not repeated at the end."""

INSTANCE_KEYS = ("strip_width", "spacing", "margin", "parts", "sheets", "goal")
PART_KEYS = ("quantity", "outline", "holes", "rotations", "drawing", "mirror")
SHEET_KEYS = ("length", "width", "outline", "holes", "quantity", "cost")
GOALS = ("remnant", "cost")
MAX_VERTICES = 100_000
MAX_PARTS = 100_000
MAX_ROTATIONS = 3600

ROUNDING = 1e-9
"""Sizes that differ by this share differ by rounding alone."""
_QUARTER_TURNS = {0.0: (1.0, 0.0), 90.0: (0.0, 1.0), 180.0: (-1.0, 0.0), 270.0: (0.0, -1.0)}


def turned(ring: Ring, degrees: float, mirrored: bool = False) -> Ring:
    """Returns the ring turned anticlockwise about the origin, with x negated first if `mirrored`.

    Quarter turns are exact.
    """
    radians = math.radians(degrees)
    cos, sin = _QUARTER_TURNS.get(degrees % 360, (math.cos(radians), math.sin(radians)))
    x, y = -ring[:, 0] if mirrored else ring[:, 0], ring[:, 1]
    return np.column_stack((cos * x - sin * y, sin * x + cos * y))


@dataclass(frozen=True, eq=False)
class Part:
    """A shape to cut. Its outline runs anticlockwise, and its holes run clockwise."""

    id: str
    quantity: int
    outline: Ring
    holes: tuple[Ring, ...]
    rotations: tuple[float, ...] | None
    """Distinct angles in [0, 360), or None when the part may turn freely."""
    drawing: Drawing | None = None
    """The curves that `outline` and `holes` stand in for."""
    mirror: bool = False
    """Whether the part may be flipped over."""

    @cached_property
    def area(self) -> float:
        return float(self.polygon().area)

    @cached_property
    def hull(self) -> Ring:
        """Returns the vertices of the convex hull, anticlockwise."""
        return shapely.get_coordinates(shapely.linestrings(self.outline).convex_hull)[:0:-1]

    @property
    def sides(self) -> tuple[bool, ...]:
        """Returns the values that `mirrored` may take in a placement of this part."""
        return (False, True) if self.mirror else (False,)

    def polygon(
        self, rotation: float = 0, x: float = 0, y: float = 0, mirrored: bool = False
    ) -> shapely.Polygon:
        """Returns the part as it lies under a placement: `part.polygon(*placement[1:])`."""
        rings = (self.outline, *self.holes)
        outline, *holes = (turned(ring, rotation, mirrored) + (x, y) for ring in rings)
        return shapely.Polygon(outline, holes)

    def height(self, rotation: float, mirrored: bool = False) -> float:
        return float(np.ptp(turned(self.outline, rotation, mirrored)[:, 1]))

    def narrowest_rotation(self) -> float:
        """Returns the angle of least height, which always lays an edge of the convex hull flat."""
        hull = shapely.get_coordinates(shapely.linestrings(self.outline).convex_hull)
        angles = [-math.degrees(math.atan2(dy, dx)) % 360 for dx, dy in np.diff(hull, axis=0)]
        return min(angles, key=lambda angle: np.ptp(turned(hull, angle)[:, 1]))

    def fits(self, length: float, width: float) -> bool:
        """Says whether the part fits a rectangle of this size in some allowed way."""
        if self.rotations is None:
            return bool(self.fitting_ranges(length, width))
        rings = (turned(self.outline, at, side) for side in self.sides for at in self.rotations)
        return any((np.ptp(ring, axis=0) <= (length, width)).all() for ring in rings)

    def fitting_ranges(self, length: float, width: float) -> list[tuple[float, float]]:
        """Returns the ranges of angles, from 0 to 180, at which the part fits this rectangle.

        The mirror image fits at the negated angles. Each chord between opposite vertices of the
        hull rules out the angles at which it alone would span more than a side.
        """
        chords = _antipodal_chords(self.hull)
        sizes, directions = np.hypot(*chords.T), np.degrees(np.arctan2(*chords.T[::-1]))
        barred = []
        for room, axis in ((length, 0), (width, 90)):
            long = sizes > room
            halves = np.degrees(np.arccos(np.maximum(room / sizes[long], 0)))
            middles = (axis - directions[long]) % 180
            for shift in (-180, 0, 180):
                barred += np.column_stack(
                    (middles - halves + shift, middles + halves + shift)
                ).tolist()
        ranges, start = [], 0.0
        for low, high in [*sorted(barred), (180.0, 180.0)]:
            if start <= min(low, 180):
                ranges.append((start, min(low, 180.0)))
            start = max(start, high)
        return ranges if min(length, width) > 0 else []


def _antipodal_chords(hull: Ring) -> Ring:
    """Returns the vectors between the pairs of vertices that two parallel lines can touch."""
    dx, dy = (np.roll(hull, -1, axis=0) - hull).T
    headings = np.arctan2(dy, dx) % math.tau
    order = np.argsort(headings)
    opposite = hull[
        order[np.searchsorted(headings[order], (headings + math.pi) % math.tau) % len(hull)]
    ]
    return np.concatenate((opposite - hull, opposite - np.roll(hull, -1, axis=0)))


@dataclass(frozen=True, eq=False)
class Sheet:
    """A kind of stock: a rectangle, or an offcut of any shape whose holes are its defects."""

    id: str
    outline: Ring
    holes: tuple[Ring, ...]
    quantity: int | None
    """How many there are, or None if there is no limit."""
    cost: float

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.outline, self.holes)

    @cached_property
    def area(self) -> float:
        return float(self.polygon.area)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Returns the least x and y, and the greatest x and y."""
        left, bottom, right, top = self.polygon.bounds
        return left, bottom, right, top

    @property
    def length(self) -> float:
        return self.bounds[2] - self.bounds[0]

    @property
    def width(self) -> float:
        return self.bounds[3] - self.bounds[1]

    @cached_property
    def is_rectangle(self) -> bool:
        """Returns whether it fills its bounding box."""
        return bool(self.polygon.equals(self.polygon.envelope))

    def room(self, margin: float) -> tuple[float, float]:
        """Returns the length and width inside the margin, with an allowance for rounding."""
        slack = ROUNDING * self.width - 2 * margin
        return self.length + slack, self.width + slack

    def may_hold(self, part: Part, margin: float) -> bool:
        """Says whether the part fits, judging an offcut by its bounding box and its area."""
        return part.area <= self.area * (1 + ROUNDING) and part.fits(*self.room(margin))

    def area_beyond(self, x: float) -> float:
        """Returns the area of the sheet to the right of this x."""
        left, bottom, right, top = self.bounds
        if self.is_rectangle or x >= right:
            return max(0.0, right - max(x, left)) * self.width
        return float(self.polygon.intersection(shapely.box(x, bottom, right, top)).area)


@dataclass(frozen=True, eq=False)
class Instance:
    strip_width: float
    """On sheets, this is the width of the widest one."""
    parts: tuple[Part, ...]
    spacing: float = 0.0
    margin: float = 0.0
    unit: str = ""
    sheets: tuple[Sheet, ...] = ()
    """The kinds of sheet. There are none if the stock is a strip."""
    goal: str = "remnant"
    """On sheets, `cost` pays for every sheet used, and `remnant` refunds the best unused end."""

    @property
    def usable_width(self) -> float:
        return self.strip_width - 2 * self.margin

    @property
    def part_area(self) -> float:
        return sum(part.area * part.quantity for part in self.parts)

    def usable_rotations(self, part: Part, free_angles: int = 8) -> tuple[float, ...]:
        """Returns the angles at which the part fits the strip's width without being mirrored.

        A part that turns freely gets `free_angles` evenly spaced ones, or, when none of those
        fits, its narrowest pose and the opposite one. Only a part that must be mirrored gets none.
        """
        if part.rotations is not None:
            return self._fitting(part, part.rotations)
        even = self._fitting(part, tuple(360 * step / free_angles for step in range(free_angles)))
        if even:
            return even
        narrowest = part.narrowest_rotation()
        return self._fitting(part, (narrowest, (narrowest + 180) % 360))

    def _fitting(self, part: Part, angles: tuple[float, ...]) -> tuple[float, ...]:
        room = self.usable_width + ROUNDING * self.strip_width
        return tuple(angle for angle in angles if part.height(angle) <= room)
