"""Lists the poses of the parts, and turns positions of poses into a layout.

A pose is a part at one rotation, mirrored or not, with its bounding box's corner at the origin.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.nesting.instance import ROUNDING, Instance, Part, turned
from packbench.problems.nesting.layout import Layout, Placement
from packbench.solvers.kernels.arrays import FloatArray, IntArray

# Tables grow with the square of the poses, so long lists of rotations are thinned: to this many
# for a part, and to no fewer than four where the job as a whole has too many.
MAX_ANGLES, MAX_POSES = 72, 2048
# A part that turns freely starts as it was drawn, unless that makes its box this much larger.
_DRAWN_BOX = 1.12
# A stretch of a hull counts as one edge if it bulges by less than this share of the part's size.
_STRAIGHT = 0.01
# Edges whose directions differ by no more than so many degrees share an angle.
_SAME_TILT = 1.0
# The steepest angle of a long part keeps so many degrees inside those at which it fits.
_INSIDE = 1e-3

Turn = tuple[float, bool]
"""Is an angle, and whether the part is mirrored."""


class Arrangement(NamedTuple):
    """Holds, for each copy of a part, its pose and the lower left corner of its bounding box.

    Corners are measured from the corner of the strip or the sheet, inside its margin.
    """

    poses: NDArray[np.integer]
    corners: FloatArray
    tilts: FloatArray | None = None
    """The degrees by which each copy is turned beyond its pose, if parts turn freely."""


class Poses:
    """Holds every distinct pose. Those of one part are numbered in a row."""

    def __init__(
        self, instance: Instance, free_angles: int = 8, max_poses: int = 0, edge_angles: int = 0
    ) -> None:
        """A part that turns freely gets `free_angles` evenly spaced angles. It also gets those
        that lay so many of its longest edges along each side of the strip as `edge_angles` says.

        With `max_poses`, the lists of rotations are cut short to keep to it.
        """
        self.instance = instance
        self._max_angles = most = max(4, min(MAX_ANGLES, MAX_POSES // len(instance.parts)))
        turns = [_turns(instance, part, free_angles, edge_angles, most) for part in instance.parts]
        if max_poses and sum(map(len, turns)) > max_poses:
            turns = [each[: max_poses // len(turns)] for each in turns]
        counts = [len(each) for each in turns]
        self.first = np.cumsum([0, *counts])
        self.part = np.repeat(np.arange(len(counts)), counts)
        self.angle = np.array([angle for each in turns for angle, _ in each])
        self.mirrored = np.array([mirrored for each in turns for _, mirrored in each])
        self.upright = np.array(list(map(_count_upright, instance.parts, turns)))
        """How many of each part's first poses a search should begin with."""
        self.corner, self.size = self._boxes(np.arange(len(self.part)), self.angle)
        self.clearance = instance.spacing + _blur(instance)
        """The spacing to keep, with room for the rounding of a placement's coordinates."""

    @property
    def any_turns_freely(self) -> bool:
        return any(part.rotations is None for part in self.instance.parts)

    def of(self, part: int) -> range:
        return range(self.first[part], self.first[part + 1])

    def sides(self, part: int) -> Iterator[tuple[shapely.Polygon, list[int]]]:
        """Yields the part, and then its mirror image, with their poses if they have any.

        The polygon is not turned, and has its first vertex at the origin.
        """
        own = self.instance.parts[part]
        for mirrored in own.sides:
            if poses := [pose for pose in self.of(part) if self.mirrored[pose] == mirrored]:
                x, y = -turned(own.outline[:1], 0, mirrored)[0]
                yield own.polygon(0, x, y, mirrored), poses

    def posed(
        self, pose: int, points: FloatArray, unit: float = 1.0, tilt: float = 0.0
    ) -> FloatArray:
        """Turns points of a polygon of `sides`, and measures them from the pose's corner.

        The points are given and returned in multiples of `unit`.
        """
        outline, angle = self.instance.parts[self.part[pose]].outline, self.angle[pose] + tilt
        ring = turned((outline - outline[0]) / unit, angle, self.mirrored[pose])
        return turned(points, angle) - ring.min(axis=0)

    def largest_first(self) -> IntArray:
        """Returns a pose for each copy of each part."""
        parts, firsts = self.instance.parts, self.first[:-1]
        boxes = np.minimum.reduceat(self.size.prod(axis=1), firsts)
        order = np.argsort(-boxes * [part.area for part in parts], kind="stable")
        return np.repeat(firsts[order], [parts[at].quantity for at in order])

    def shortest(self) -> float:
        """Returns a lower bound on the length of any arrangement of these poses."""
        return max(self._area_length(), float(self._narrowest().max()))

    def lower_bound(self) -> float:
        """Returns a bound on any layout. Only parts that have all their angles here add to it."""
        parts = self.instance.parts
        whole = [len(part.rotations or ()) in range(1, self._max_angles + 1) for part in parts]
        longest = float(self._narrowest()[whole].max(initial=0))
        return max(self._area_length(), longest) + 2 * self.instance.margin

    def sizes(self, arrangement: Arrangement) -> FloatArray:
        """Returns the sides of each copy's bounding box."""
        return self._boxes_of(arrangement)[1]

    def length(self, arrangement: Arrangement) -> float:
        """Returns the length that the arrangement takes, without the margins."""
        return float((arrangement.corners[:, 0] + self.sizes(arrangement)[:, 0]).max())

    def layout(self, arrangement: Arrangement, origin: tuple[float, float] = (0, 0)) -> Layout:
        """Returns the layout on a strip, or on a sheet whose bounding box starts at `origin`."""
        poses, names = arrangement.poses, [part.id for part in self.instance.parts]
        corners = arrangement.corners + self.instance.margin + origin
        x, y = (corners - self._boxes_of(arrangement)[0]).T.tolist()
        parts = [names[part] for part in self.part[poses].tolist()]
        angles = self._angles_of(arrangement).tolist()
        return tuple(map(Placement, parts, angles, x, y, self.mirrored[poses].tolist()))

    def _angles_of(self, arrangement: Arrangement) -> FloatArray:
        angles: FloatArray = self.angle[arrangement.poses]
        return angles if arrangement.tilts is None else (angles + arrangement.tilts) % 360

    def _boxes_of(self, arrangement: Arrangement) -> tuple[FloatArray, FloatArray]:
        if arrangement.tilts is None:
            return self.corner[arrangement.poses], self.size[arrangement.poses]
        return self._boxes(arrangement.poses, self._angles_of(arrangement))

    def _boxes(
        self, poses: NDArray[np.integer], angles: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Returns the lower left corners and the sides of the poses' boxes at these angles."""
        parts = self.instance.parts
        rows = zip(self.part[poses].tolist(), angles.tolist(), self.mirrored[poses], strict=True)
        rings = [turned(parts[part].outline, angle, mirrored) for part, angle, mirrored in rows]
        corners = np.array([ring.min(axis=0) for ring in rings])
        return corners, np.array([ring.max(axis=0) for ring in rings]) - corners

    def _area_length(self) -> float:
        return self.instance.part_area / self.instance.usable_width

    def _narrowest(self) -> FloatArray:
        return np.minimum.reduceat(self.size[:, 0], self.first[:-1])


def _blur(instance: Instance) -> float:
    """Returns 0, unless parts lie so far from the origin that rounding could overlap them."""
    outlines = [part.outline for part in instance.parts] + [s.outline for s in instance.sheets]
    farthest = max(float(np.abs(outline).max()) for outline in outlines)
    error = 4 * math.ulp(max(farthest, instance.margin))
    smallest = min(part.area / float(np.ptp(part.outline, axis=0).sum()) for part in instance.parts)
    return error if error > 3e-8 * smallest else 0.0


def _turns(
    instance: Instance, part: Part, free_angles: int, edge_angles: int, most: int
) -> list[Turn]:
    """Returns the distinct ways in which the part fits the strip, or some sheet."""
    rooms = [sheet.room(instance.margin) for sheet in instance.sheets]
    rooms = rooms or [(np.inf, instance.usable_width + ROUNDING * instance.strip_width)]

    def fitting(turns: list[Turn], rooms: list[tuple[float, float]]) -> list[Turn]:
        sizes = (np.ptp(turned(part.outline, *turn), axis=0) for turn in turns)
        return [
            t for t, size in zip(turns, sizes, strict=True) if (size <= rooms).all(axis=1).any()
        ]

    if part.rotations is not None:
        turns = fitting([(at, side) for side in part.sides for at in part.rotations], rooms)
    else:
        start = _starting_angle(part)
        steps = sorted(
            (360 * n / free_angles for n in range(free_angles)), key=lambda a: a % 90 > 0
        )
        steps += _edge_steps(part, start, steps, edge_angles)
        turns = fitting([_turn(start + step, side) for step in steps for side in part.sides], rooms)
        for room in rooms:
            if not fitting(turns, [room]):
                slants = [(low + high) / 2 for low, high in part.fitting_ranges(*room)]
                slants += [angle + 180 for angle in slants]
                turns += [_turn(angle, side) for angle in slants for side in part.sides]
        if edge_angles and not instance.sheets and len(turns) < len(steps) * len(part.sides):
            # A part too long to stand across the strip is best laid as steeply as it fits.
            ranges = part.fitting_ranges(np.inf, instance.usable_width)
            ends = [low + _INSIDE for low, _ in ranges if low > 0]
            ends += [high - _INSIDE for _, high in ranges if high < 180]
            ends += [angle + 180 for angle in ends]
            turns += fitting([_turn(angle, side) for angle in ends for side in part.sides], rooms)
    if len(turns) > most * len(part.sides):
        ordered, most = sorted(turns), most * len(part.sides)
        spaced = [ordered[step * len(ordered) // most] for step in range(most)]
        square = (
            turn for turn in turns if (turn[0] - turns[0][0] * (not part.rotations)) % 90 == 0
        )
        turns = list(dict.fromkeys([*square, *spaced]))
    if len(turns) == 1:
        return turns
    distinct: dict[bytes, Turn] = {}
    for turn in turns:
        distinct.setdefault(_fingerprint(part, turn), turn)
    return list(distinct.values())


def _turn(angle: float, mirrored: bool) -> Turn:
    """Returns the turn of the part or its mirror image that has the part's box at `angle`."""
    return (-angle if mirrored else angle) % 360, mirrored


def _count_upright(part: Part, turns: list[Turn]) -> int:
    """Counts the turns at right angles to the first, or all of them if the part lists its own."""
    if part.rotations is not None:
        return len(turns)
    angles = [-angle if mirrored else angle for angle, mirrored in turns]
    return sum(abs(math.remainder(angle - angles[0], 90)) < ROUNDING for angle in angles)


def _starting_angle(part: Part) -> float:
    """Returns 0, or else the angle that gives the smallest bounding box if that is much smaller."""
    ring = part.outline - part.outline[0]
    box = shapely.oriented_envelope(shapely.Polygon(ring))
    drawn = np.ptp(ring, axis=0).prod()
    # A nearly rectangular part must lie square, or it wastes a wedge along each side.
    allowed = 1 + ROUNDING if part.area > 0.9 * box.area else _DRAWN_BOX
    if drawn <= box.area * allowed:
        return 0.0
    dx, dy = max(np.diff(shapely.get_coordinates(box), axis=0), key=np.linalg.norm)
    return -math.degrees(math.atan2(dy, dx)) % 180


def _edge_steps(part: Part, start: float, steps: list[float], count: int) -> list[float]:
    """Returns the turns from `start` that lay the longest edges of the part's hull square.

    Such an edge lies flat against a side of the strip, or against a like edge of another part.
    Edges that one of the `steps` lays nearly square are passed over.
    """
    hull = shapely.Polygon(part.hull - part.hull[0]).simplify(_STRAIGHT * math.sqrt(part.area))
    edges = np.diff(shapely.get_coordinates(hull), axis=0).tolist()
    tilts: list[float] = []
    for dx, dy in sorted(edges, key=lambda edge: -math.hypot(*edge)):
        tilt = (-math.degrees(math.atan2(dy, dx)) - start) % 90
        if all(abs(math.remainder(tilt - known, 90)) > _SAME_TILT for known in steps + tilts):
            tilts.append(tilt)
    return [tilt + quarter for tilt in tilts[:count] for quarter in range(0, 360, 90)]


def _fingerprint(part: Part, turn: Turn) -> bytes:
    """Returns bytes that are equal for two turns at which the part looks the same."""
    points = turned(np.concatenate((part.outline, *part.holes)) - part.outline[0], *turn)
    points -= points.min(axis=0)
    steps = np.rint(points / (points.max() * ROUNDING)).astype(np.int64)
    return np.sort(steps[:, 0] << 32 | steps[:, 1]).tobytes()
