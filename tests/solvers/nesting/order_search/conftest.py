"""The decoder in plain shapely: slow, and short enough to check by eye. Tests compare the two."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
import pytest
import shapely
from numpy.typing import NDArray

from packbench.problems.nesting.instance import Ring, turned
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.nesting.geometry.poses import Arrangement
from packbench.solvers.nesting.order_search.criteria import (
    AREA,
    CENTRE,
    HULL,
    LENGTH,
    TIE,
    Criterion,
)
from packbench.solvers.nesting.order_search.shapes import CoveredPoses

# As shares of the strip's width: how deep a point must be to count as inside, and the grid that
# edges are snapped to where they meet.
_DEPTH, _GRID = 1e-9, 2.0**-46

Geometries = NDArray[Any]


@pytest.fixture(scope="session")
def reference_decoder():
    return ReferenceDecoder


class ReferenceDecoder:
    def __init__(self, poses: CoveredPoses, criterion: Criterion) -> None:
        self._poses, self._criterion = poses, criterion
        self._pieces = [pieces for cover in poses.covers() for pieces in cover]
        self._depth = _DEPTH * poses.width
        self._no_fit = cache(self._make_no_fit)

    def decode(self, order: IntArray) -> Arrangement:
        poses = [min(self._poses.of(order[0]), key=self._rounded_length)]
        positions = [np.zeros(2)]
        for kind, rule in zip(order[1:], self._criterion.rules(len(order))[1:], strict=True):
            layout = Arrangement(np.array(poses), np.array(positions))
            options = np.vstack([self._scored(layout, pose, rule) for pose in self._poses.of(kind)])
            for scores in range(4):
                least = options[:, scores].min() + TIE * self._poses.width
                options = options[options[:, scores] <= least]
            positions.append(options[0, 2:4])
            poses.append(int(options[0, 4]))
        return Arrangement(np.array(poses), np.array(positions))

    def _scored(self, layout: Arrangement, pose: int, rule: int) -> FloatArray:
        """A row for each candidate: the rule's value, its tie-breaker, x, y and the pose."""
        width, size = self._poses.width, self._poses.size[pose]
        low = layout.corners.min(axis=0)
        high = (layout.corners + self._poses.size[layout.poses]).max(axis=0)
        points = self._candidates(layout, pose, high[1] - width, low[1] + width - size[1])
        length, height = (np.maximum(high, points + size) - np.minimum(low, points)).T
        distance = np.hypot(*((low + high) / 2 - (points + size / 2)).T)
        if rule == HULL:
            placed = np.vstack(
                [self._outline(own) + at for own, at in zip(*layout[:2], strict=True)]
            )
            outline = self._outline(pose)
            joined = [shapely.linestrings(np.vstack((placed, outline + at))) for at in points]
            value = shapely.area(shapely.convex_hull(joined)) / width
        else:
            value = {AREA: length * height / width, LENGTH: length, CENTRE: distance}[rule]
        tie_breaker = length if rule == CENTRE else distance
        return np.column_stack((value, tie_breaker, points, np.full(len(points), pose)))

    def _candidates(self, layout: Arrangement, pose: int, bottom: float, top: float) -> FloatArray:
        """Vertices and crossings of the no-fit polygons and the two limits, inside no polygon."""
        polygons = [self._no_fit(int(fixed), pose) for fixed in layout.poses]
        moved = list(zip(polygons, layout.corners, strict=True))
        ends = np.vstack([edges + at for (edges, _), at in moved])
        insides = [shapely.transform(inside, at.__add__) for (_, inside), at in moved]
        left, right = ends[..., 0].min() - 1, ends[..., 0].max() + 1
        limits = np.array([[(left, y), (right, y)] for y in (bottom, top)])
        points = np.vstack((ends.reshape(-1, 2), _crossings(np.vstack((ends, limits)))))
        points = points[
            (bottom - self._depth <= points[:, 1]) & (points[:, 1] <= top + self._depth)
        ]
        covered = shapely.STRtree(shapely.points(points)).query(insides, "intersects")[1]
        return np.delete(points, covered, axis=0)

    def _make_no_fit(self, fixed: int, moving: int) -> tuple[FloatArray, shapely.Geometry]:
        """Its edges as [edge, end, axis], and its strict inside."""
        sums = minkowski_sums(self._pieces[fixed], self._pieces[moving])
        inside = shapely.union_all(shapely.buffer(sums, -self._depth, join_style="mitre"))
        grid = _GRID * 2.0 ** np.ceil(np.log2(self._poses.width))
        noded = shapely.union_all(shapely.boundary(sums), grid_size=grid)
        stretches = shapely.linestrings(np.array(list(_segments(noded))))
        outside = shapely.multilinestrings(stretches[~shapely.intersects(inside, stretches)])
        lines = (
            shapely.line_merge(outside).normalize().simplify(self._depth, preserve_topology=False)
        )
        nodes = shapely.points(shapely.get_coordinates(noded))
        apart = ~shapely.intersects(inside, nodes) & ~shapely.dwithin(lines, nodes, self._depth)
        points = [np.array([point, point]) for point in shapely.get_coordinates(nodes[apart])]
        return np.array([*_segments(lines), *points]), inside

    def _outline(self, pose: int) -> Ring:
        outline = turned(
            self._poses.instance.parts[self._poses.part[pose]].outline, self._poses.angle[pose]
        )
        return outline - outline.min(axis=0)

    def _rounded_length(self, pose: int) -> int:
        return round(self._poses.size[pose, 0] / (TIE * self._poses.width))


def minkowski_sums(fixed: Sequence[Ring], moving: Sequence[Ring]) -> Geometries:
    """For each pair of convex pieces, the positions at which the moving one meets the fixed one."""
    differences = [(a[:, None] - b).reshape(-1, 2) for a in fixed for b in moving]
    return shapely.convex_hull([shapely.linestrings(points) for points in differences])


def _segments(lines: shapely.Geometry) -> Iterator[FloatArray]:
    for line in shapely.get_parts(lines):
        points = shapely.get_coordinates(line)
        yield from np.stack((points[:-1], points[1:]), axis=1)


def _crossings(ends: FloatArray) -> FloatArray:
    edges, directions = shapely.linestrings(ends), ends[:, 1] - ends[:, 0]
    first, second = shapely.STRtree(edges).query(edges, "intersects")
    (ax, ay), (bx, by) = directions[first].T, directions[second].T
    cross = ax * by - ay * bx
    pairs = (first < second) & (np.abs(cross) > _DEPTH * np.hypot(ax, ay) * np.hypot(bx, by))
    first, second = first[pairs], second[pairs]
    dx, dy = (ends[second, 0] - ends[first, 0]).T
    along = (dx * by[pairs] - dy * bx[pairs]) / cross[pairs]
    return ends[first, 0] + along[:, None] * directions[first]
