"""Defines the paper's five ways to choose a part's position."""

import math
from enum import StrEnum

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.nesting.order_search.shapes import Shapes

HULL, AREA, LENGTH, CENTRE = range(4)
TIE = 1e-8
"""Scores that differ by less than this share of the strip's width are equal."""

Box = tuple[float, float, float, float]
Score = tuple[float, float, float, float]


class Criterion(StrEnum):
    MIN_CONVEX_HULL = "min_convex_hull"
    MIN_AREA = "min_area"
    MIN_LENGTH = "min_length"
    MIN_CENTER_DISTANCE = "min_center_distance"
    HYBRID = "hybrid"

    def rules(self, parts: int) -> IntArray:
        """Returns what is minimised at each step of a decoding."""
        first, second = {
            Criterion.MIN_CONVEX_HULL: (HULL, HULL),
            Criterion.MIN_AREA: (AREA, AREA),
            Criterion.MIN_LENGTH: (LENGTH, LENGTH),
            Criterion.MIN_CENTER_DISTANCE: (CENTRE, CENTRE),
            Criterion.HYBRID: (CENTRE, LENGTH),
        }[self]
        return np.where(2 * np.arange(parts) < parts, first, second).astype(np.int64)


@no_alloc_kernel
def box_score(rule: int, layout: Box, part: Box, width: float) -> Score:
    """Returns the rule's value, then what breaks its ties.

    Areas are divided by the strip's width.
    """
    length = max(layout[2], part[2]) - min(layout[0], part[0])
    dx = layout[0] + layout[2] - part[0] - part[2]
    dy = layout[1] + layout[3] - part[1] - part[3]
    distance = math.sqrt(dx * dx + dy * dy) / 2
    if rule == CENTRE:
        return distance, length, part[0], part[1]
    if rule == AREA:
        height = max(layout[3], part[3]) - min(layout[1], part[1])
        return length * height / width, distance, part[0], part[1]
    return length, distance, part[0], part[1]


@no_alloc_kernel
def is_better(score: Score, best: Score, tie: float) -> bool:
    for rank in range(4):
        if abs(score[rank] - best[rank]) > tie:
            return score[rank] < best[rank]
    return False


@no_alloc_kernel
def hull_area(
    hulls: FloatArray, count: int, shapes: Shapes, pose: int, x: float, y: float
) -> float:
    """Returns the area of the convex hull of the layout and the pose at (x, y).

    `hulls[0]` holds the `count` vertices of the layout's hull, sorted by x then y. `hulls[1]`
    receives those and the pose's, each with a flag for being on the joint hull.
    """
    points, own = shapes.hull_vertices, 0
    other, last = shapes.first_hull_vertex[pose], shapes.first_hull_vertex[pose + 1]
    total = count + last - other
    for merged in range(total):
        px, py = (points[other, 0] + x, points[other, 1] + y) if other < last else (math.inf, 0.0)
        if own < count and (hulls[0, own, 0], hulls[0, own, 1]) < (px, py):
            px, py = hulls[0, own, 0], hulls[0, own, 1]
            own += 1
        else:
            other += 1
        hulls[1, merged, 0], hulls[1, merged, 1], hulls[1, merged, 2] = px, py, 0.0
    area = 0.0
    # Andrew's monotone chain: the lower one, then the upper. `hulls[2]` is its stack.
    for sign in (1.0, -1.0):
        size = 0
        for merged in range(total):
            px, py = hulls[1, merged, 0], hulls[1, merged, 1]
            while size > 1:
                ax, ay = hulls[2, size - 2, 0], hulls[2, size - 2, 1]
                bx, by = hulls[2, size - 1, 0], hulls[2, size - 1, 1]
                if sign * ((bx - ax) * (py - ay) - (by - ay) * (px - ax)) > 0:
                    break
                size -= 1
            hulls[2, size, 0], hulls[2, size, 1], hulls[2, size, 2] = px, py, merged
            size += 1
        for link in range(size):
            hulls[1, int(hulls[2, link, 2]), 2] = 1.0
            if link:
                run = hulls[2, link, 0] - hulls[2, link - 1, 0]
                area -= sign * run * (hulls[2, link, 1] + hulls[2, link - 1, 1]) / 2
    return area


@no_alloc_kernel
def extend_hull(
    hulls: FloatArray, count: int, shapes: Shapes, pose: int, x: float, y: float
) -> int:
    """Adds the pose at (x, y) to the layout's hull, and returns its new vertex count."""
    hull_area(hulls, count, shapes, pose, x, y)
    kept = 0
    for merged in range(
        count + shapes.first_hull_vertex[pose + 1] - shapes.first_hull_vertex[pose]
    ):
        if hulls[1, merged, 2]:
            hulls[0, kept, 0], hulls[0, kept, 1] = hulls[1, merged, 0], hulls[1, merged, 1]
            kept += 1
    return kept
