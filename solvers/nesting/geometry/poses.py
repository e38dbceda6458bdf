"""The ways in which each part may lie, and the step from positions to a layout."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.nesting.instance import Instance, Part, turned
from packbench.problems.nesting.layout import Layout, Placement

# Tables grow with the square of the poses, so long lists of rotations are thinned: to this many
# for a part, and to no fewer than four where the job as a whole has too many.
MAX_ANGLES, MAX_POSES = 72, 2048
# Sizes that differ by this share differ by rounding alone.
ROUNDING = 1e-9


class Arrangement(NamedTuple):
    """For each copy of a part, its pose and the lower left corner of its bounding box.

    Corners are measured from the corner of the strip inside its margin.
    """

    poses: NDArray[np.int32]
    corners: NDArray[np.float64]


class Poses:
    """Every distinct turned shape. Those of one part are numbered in a row."""

    def __init__(self, instance: Instance, free_angles: int) -> None:
        self.instance = instance
        self._most_angles = most = max(4, min(MAX_ANGLES, MAX_POSES // len(instance.parts)))
        angles = [_angles(instance, part, free_angles, most) for part in instance.parts]
        counts = [len(each) for each in angles]
        self.first = np.cumsum([0, *counts])
        self.part = np.repeat(np.arange(len(counts)), counts)
        self.angle = np.concatenate(angles)
        rings = [turned(instance.parts[at].outline, angle) for at, angle in self.turns()]
        self.corner = np.array([ring.min(axis=0) for ring in rings])
        self.size = np.array([ring.max(axis=0) for ring in rings]) - self.corner
        self.clearance = instance.spacing + _blur(instance)
        """The spacing to keep, with room for the rounding of a placement's coordinates."""

    def turns(self) -> list[tuple[int, float]]:
        """The part and the angle of each pose."""
        return list(zip(self.part.tolist(), self.angle.tolist(), strict=True))

    def of(self, part: int) -> range:
        return range(self.first[part], self.first[part + 1])

    def largest_first(self) -> NDArray[np.int64]:
        """A pose of each copy of each part."""
        parts, firsts = self.instance.parts, self.first[:-1]
        boxes = np.minimum.reduceat(self.size.prod(axis=1), firsts)
        order = np.argsort(-boxes * [part.area for part in parts], kind="stable")
        return np.repeat(firsts[order], [parts[at].quantity for at in order])

    def shortest(self) -> float:
        """No arrangement of these poses is shorter."""
        return max(self._area_length(), float(self._narrowest().max()))

    def lower_bound(self) -> float:
        """Holds for any layout, so only parts that have all their angles here add to it."""
        parts = self.instance.parts
        whole = [len(part.rotations or ()) in range(1, self._most_angles + 1) for part in parts]
        longest = float(self._narrowest()[whole].max(initial=0))
        return max(self._area_length(), longest) + 2 * self.instance.margin

    def _area_length(self) -> float:
        return self.instance.part_area / self.instance.usable_width

    def _narrowest(self) -> NDArray[np.float64]:
        return np.minimum.reduceat(self.size[:, 0], self.first[:-1])

    def length(self, arrangement: Arrangement) -> float:
        """Without the margins."""
        return float((arrangement.corners[:, 0] + self.size[arrangement.poses, 0]).max())

    def layout(self, arrangement: Arrangement) -> Layout:
        poses, names = arrangement.poses, [part.id for part in self.instance.parts]
        x, y = (arrangement.corners + self.instance.margin - self.corner[poses]).T.tolist()
        parts = [names[part] for part in self.part[poses].tolist()]
        return tuple(map(Placement, parts, self.angle[poses].tolist(), x, y))


def _blur(instance: Instance) -> float:
    """Nothing, unless parts are drawn so far from the origin that rounding could overlap them."""
    farthest = max(float(np.abs(part.outline).max()) for part in instance.parts)
    error = 4 * math.ulp(max(farthest, instance.margin))
    smallest = min(part.area / float(np.ptp(part.outline, axis=0).sum()) for part in instance.parts)
    return error if error > 3e-8 * smallest else 0.0


def _angles(instance: Instance, part: Part, free_angles: int, most: int) -> list[float]:
    angles = instance.usable_rotations(part, free_angles)
    if part.rotations is None:
        square, room = _squarest_angle(part), instance.usable_width * (1 + ROUNDING)
        even = [(square + 360 * step / free_angles) % 360 for step in range(free_angles)]
        angles = tuple(angle for angle in even if part.height(angle) <= room) or angles
    if len(angles) > most:
        ordered = sorted(angles)
        spaced = [ordered[step * len(ordered) // most] for step in range(most)]
        angles = tuple(dict.fromkeys([angle for angle in angles if angle % 90 == 0] + spaced))
    if len(angles) == 1:
        return list(angles)
    distinct: dict[bytes, float] = {}
    for angle in angles:
        distinct.setdefault(_fingerprint(part, angle), angle)
    return list(distinct.values())


def _squarest_angle(part: Part) -> float:
    """The turn that gives the smallest bounding box; 0 if the part is drawn that way."""
    ring = part.outline - part.outline[0]
    box = shapely.oriented_envelope(shapely.Polygon(ring))
    if box.area >= np.ptp(ring, axis=0).prod() * (1 - ROUNDING):
        return 0.0
    dx, dy = max(np.diff(shapely.get_coordinates(box), axis=0), key=np.linalg.norm)
    return -math.degrees(math.atan2(dy, dx)) % 180


def _fingerprint(part: Part, angle: float) -> bytes:
    """Equal for two angles at which the part looks the same."""
    points = turned(np.concatenate((part.outline, *part.holes)) - part.outline[0], angle)
    points -= points.min(axis=0)
    steps = np.rint(points / (points.max() * ROUNDING)).astype(np.int64)
    return np.sort(steps[:, 0] << 32 | steps[:, 1]).tobytes()
