"""Covers the poses with convex pieces, which is how the decoder's kernels see them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from packbench.problems.nesting.instance import Instance, Ring, turned
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.nesting.geometry.outlines import covering_mesh
from packbench.solvers.nesting.geometry.pieces import convex_pieces, grown
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses

MAX_POSES = 8192
"""The index of no-fit polygons holds the square of this."""

# Parts may sink into each other by this share of the thinnest one, which keeps exact fits.
_TOUCH = 1e-9
# What a few roundings can do to a coordinate, as a share of its size.
_ROUNDING = 2.0**-50
# Outlines keep this many vertices at this many pairs of a part and a pose. A no-fit polygon costs
# about the cube of the vertices, so with more pairs they keep fewer, within the range.
_VERTICES, _AT_PAIRS, _VERTEX_RANGE = 40, 1000, (10, 48)
# An outline with too many vertices is first simplified by this share of its size.
_TOLERANCE = 5e-4
# Hulls only score positions, so a sample of a long one will do.
_MAX_HULL_VERTICES = 64


class Shapes(NamedTuple):
    """Holds the poses for kernels. `first_x[i]` to `first_x[i + 1]` are the x of i."""

    first_pose: IntArray
    sizes: FloatArray
    first_piece: IntArray
    first_vertex: IntArray
    vertices: FloatArray
    """The vertices of the convex pieces, which are grown by half of the spacing."""
    first_hull_vertex: IntArray
    hull_vertices: FloatArray
    """The vertices of each hull, sorted by x and then by y."""
    width: float
    tolerance: float


class CoveredPoses(Poses):
    """Adds to the poses what the decoder needs. A kind is the index of a part in the instance."""

    def __init__(self, instance: Instance, free_angles: int = 8) -> None:
        super().__init__(instance, free_angles, MAX_POSES)
        self.width = max(instance.usable_width, float(self.size[:, 1].max()))
        thinnest = min(2 * part.area / part.polygon().length for part in instance.parts)
        longest = float(self.size.max()) * sum(part.quantity for part in instance.parts)
        self.tolerance = max(_TOUCH * thinnest, 4 * _ROUNDING * longest)
        # Far from the origin, or beside far larger parts, rounding alone would make overlaps.
        farthest = max(np.abs(self.corner).max(), np.abs(self.corner + self.size).max())
        noise = _ROUNDING * float(farthest) + self.tolerance
        self.clearance = instance.spacing + (4 * noise if noise > 10 * _TOUCH * thinnest else 0)

    def covers(self, vertices: int | None = None) -> Iterator[list[list[Ring]]]:
        """Yields, kind by kind, the convex pieces of each pose, from at most so many vertices."""
        parts = self.instance.parts
        if vertices is None:
            affordable = _VERTICES * (_AT_PAIRS / (len(parts) * len(self.part))) ** (1 / 3)
            vertices = int(np.clip(affordable, *_VERTEX_RANGE))
        smallest = min(part.area for part in parts) * (1 - _TOUCH)
        for kind in range(len(parts)):
            by_pose = {}
            for polygon, poses in self.sides(kind):
                holes = [
                    hole for hole in polygon.interiors if shapely.Polygon(hole).area >= smallest
                ]
                useful = shapely.Polygon(polygon.exterior, holes)
                mesh = covering_mesh(useful, 0.0, _TOLERANCE * useful.area**0.5, vertices)
                members, starts = convex_pieces(mesh)
                pieces = np.split(mesh.points[members], starts[1:-1])
                pieces = [grown(piece, self.clearance / 2) for piece in pieces]
                for pose in poses:
                    points = self.posed(pose, np.concatenate(pieces))
                    by_pose[pose] = [points[first:end] for first, end in pairwise(_firsts(pieces))]
            yield [by_pose[pose] for pose in self.of(kind)]

    def shapes(self, covers: Sequence[list[list[Ring]]]) -> Shapes:
        by_pose = [pieces for cover in covers for pieces in cover]
        pieces = [piece for own in by_pose for piece in own]
        hulls = [hull for kind in range(len(covers)) for hull in self._hulls(kind)]
        return Shapes(
            self.first,
            self.size,
            _firsts(by_pose),
            _firsts(pieces),
            np.concatenate(pieces),
            _firsts(hulls),
            np.concatenate(hulls),
            self.width,
            self.tolerance,
        )

    def _hulls(self, kind: int) -> Iterator[Ring]:
        hull = self.instance.parts[kind].hull
        sample = hull[:: -(-len(hull) // _MAX_HULL_VERTICES)]
        for pose in self.of(kind):
            points = turned(sample, self.angle[pose], self.mirrored[pose]) - self.corner[pose]
            yield points[np.lexsort(points.T[::-1])]


def on_strip(arrangement: Arrangement) -> Arrangement:
    """Returns a floating arrangement of the decoder, moved into the corner of the strip."""
    corners = arrangement.corners
    return arrangement._replace(corners=corners - corners.min(axis=0, initial=np.inf))


def _firsts(groups: Sequence[Sequence[object] | Ring]) -> IntArray:
    return np.cumsum([0, *map(len, groups)], dtype=np.int64)
