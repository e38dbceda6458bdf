"""A pose is a part at one rotation, with the corner of its bounding box at the origin."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from packbench.problems.nesting.instance import Instance, Part, Ring, turned
from packbench.problems.nesting.layout import Layout, Placement
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.nesting.geometry.simplify import convex_pieces, grown, simplified

MAX_POSES = 8192
"""The index of no-fit polygons holds the square of this."""

# Longer lists of rotations are thinned evenly, since a decoding's cost grows with their number.
_MAX_ROTATIONS = 72
# Parts may sink into each other by this share of the thinnest one, which keeps exact fits.
_TOUCH = 1e-9
# What a few roundings can do to a coordinate, as a share of its size.
_ROUNDING = 2.0**-50
# Outlines keep this many vertices at this many pairs of a part and a pose. A no-fit polygon costs
# about the cube of the vertices, so with more pairs they keep fewer, within the range.
_VERTICES, _AT_PAIRS, _VERTEX_RANGE = 40, 1000, (10, 48)
# Hulls only score positions, so a sample of a long one will do.
_MAX_HULL_VERTICES = 64


class Arrangement(NamedTuple):
    """A floating layout: for each part placed, its pose and the corner of its bounding box."""

    poses: IntArray
    positions: FloatArray


class Shapes(NamedTuple):
    """The poses as kernels see them. `first_x[i]` to `first_x[i + 1]` are the x of i."""

    first_pose: IntArray
    sizes: FloatArray
    first_piece: IntArray
    first_vertex: IntArray
    vertices: FloatArray
    """Of the convex pieces, which are grown by half of the spacing."""
    first_hull_vertex: IntArray
    hull_vertices: FloatArray
    """Sorted by x, then y."""
    width: float
    tolerance: float


class Poses:
    """Every distinct pose of an instance. A kind is the index of a part in the instance."""

    def __init__(self, instance: Instance, free_angles: int = 8) -> None:
        self.instance = instance
        most = max(1, min(_MAX_ROTATIONS, MAX_POSES // len(instance.parts)))
        angles = [
            _distinct(part, _thinned(instance.usable_rotations(part, free_angles), most))
            for part in instance.parts
        ]
        self.first_pose = _firsts(angles)
        self.parts = [part for part, own in zip(instance.parts, angles, strict=True) for _ in own]
        self.rotations = [angle for own in angles for angle in own]
        boxes = np.array(
            [
                _box(turned(part.outline, angle))
                for part, angle in zip(self.parts, self.rotations, strict=True)
            ]
        )
        self._lows, self._highs = boxes[:, 0], boxes[:, 1]
        self.sizes = self._highs - self._lows
        self.width = max(instance.usable_width, float(self.sizes[:, 1].max()))

        thinnest = min(2 * part.area / part.polygon().length for part in instance.parts)
        longest = float(self.sizes.max()) * sum(part.quantity for part in instance.parts)
        self.tolerance = max(_TOUCH * thinnest, 4 * _ROUNDING * longest)
        # Far from the origin, or beside far larger parts, rounding alone would make overlaps.
        noise = _ROUNDING * float(np.abs(boxes).max()) + self.tolerance
        self.spacing = instance.spacing + (4 * noise if noise > 10 * _TOUCH * thinnest else 0)

    def of_kind(self, kind: int) -> range:
        return range(self.first_pose[kind], self.first_pose[kind + 1])

    def length(self, arrangement: Arrangement) -> float:
        """The objective, in the same arithmetic as the check."""
        right = self._highs[arrangement.poses, 0] + self._shifts(arrangement)[:, 0]
        return float(right.max()) + self.instance.margin

    def layout(self, arrangement: Arrangement) -> Layout:
        """The arrangement, moved onto the strip."""
        shifts = self._shifts(arrangement).tolist()
        return tuple(
            Placement(self.parts[pose].id, self.rotations[pose], x, y)
            for pose, (x, y) in zip(arrangement.poses.tolist(), shifts, strict=True)
        )

    def covers(self, vertices: int | None = None) -> Iterator[list[list[Ring]]]:
        """Kind by kind, the convex pieces of each pose. Outlines keep at most `vertices`."""
        parts = self.instance.parts
        if vertices is None:
            affordable = _VERTICES * (_AT_PAIRS / (len(parts) * len(self.parts))) ** (1 / 3)
            vertices = int(np.clip(affordable, *_VERTEX_RANGE))
        smallest = min(part.area for part in parts)
        for kind, part in enumerate(parts):
            origin = part.outline.min(axis=0)
            holes = [shapely.Polygon(hole - origin) for hole in part.holes]
            useful = [hole.exterior for hole in holes if hole.area >= smallest * (1 - _TOUCH)]
            cover = simplified(shapely.Polygon(part.outline - origin, useful), vertices)
            pieces = [grown(piece, self.spacing / 2) for piece in convex_pieces(cover)]
            yield [
                _posed(pieces, part.outline - origin, self.rotations[pose])
                for pose in self.of_kind(kind)
            ]

    def shapes(self, covers: Sequence[list[list[Ring]]]) -> Shapes:
        by_pose = [pieces for cover in covers for pieces in cover]
        pieces = [piece for own in by_pose for piece in own]
        hulls = [hull for kind in range(len(covers)) for hull in self._hulls(kind)]
        return Shapes(
            self.first_pose,
            self.sizes,
            _firsts(by_pose),
            _firsts(pieces),
            np.concatenate(pieces),
            _firsts(hulls),
            np.concatenate(hulls),
            self.width,
            self.tolerance,
        )

    def _hulls(self, kind: int) -> Iterator[Ring]:
        outline = self.instance.parts[kind].outline
        hull = shapely.get_coordinates(shapely.linestrings(outline).convex_hull)[:-1]
        sample = hull[:: -(-len(hull) // _MAX_HULL_VERTICES)]
        for pose in self.of_kind(kind):
            points = turned(sample, self.rotations[pose]) - self._lows[pose]
            yield points[np.lexsort(points.T[::-1])]

    def _shifts(self, arrangement: Arrangement) -> FloatArray:
        poses, positions = arrangement
        return positions - positions.min(axis=0) + self.instance.margin - self._lows[poses]


def _thinned(angles: tuple[float, ...], most: int) -> list[float]:
    count = min(most, len(angles))
    return [angles[step * len(angles) // count] for step in range(count)]


def _distinct(part: Part, angles: list[float]) -> list[float]:
    """Without the rotations that a symmetry of the part repeats."""
    points = np.concatenate((part.outline, *part.holes)) - part.outline[0]
    grain = _TOUCH * np.abs(points).max()
    by_shape: dict[bytes, float] = {}
    for angle in angles:
        pose = turned(points, angle)
        cells = np.rint((pose - pose.min(axis=0)) / grain).astype(np.int64)
        by_shape.setdefault(cells[np.lexsort(cells.T)].tobytes(), angle)
    return list(by_shape.values())


def _posed(pieces: list[Ring], outline: Ring, rotation: float) -> list[Ring]:
    points = turned(np.concatenate(pieces), rotation) - turned(outline, rotation).min(axis=0)
    return [points[first:end] for first, end in pairwise(_firsts(pieces))]


def _box(ring: Ring) -> tuple[FloatArray, FloatArray]:
    return ring.min(axis=0), ring.max(axis=0)


def _firsts(groups: Sequence[Sequence[object] | Ring]) -> IntArray:
    return np.cumsum([0, *map(len, groups)], dtype=np.int64)
