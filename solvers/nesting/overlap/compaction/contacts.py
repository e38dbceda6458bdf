"""Finds where the corners of one part come near the outline of another, as both may turn."""

import math
from typing import NamedTuple

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, no_alloc_kernel

ONE, OTHER, X, Y, NORMAL_X, NORMAL_Y, GAP, FIELDS = range(8)
"""A contact says that the point X, Y of part ONE lies GAP beyond OTHER, along the normal."""

# A corner is no contact if one of its own edges leads towards the other part more steeply than
# this sine, since the far end of that edge then meets it first.
_MAX_SLOPE = 0.2


class Rings(NamedTuple):
    """Holds the outlines of all copies where they lie, with the material to the left."""

    first: IntArray
    """Where the points of each copy begin."""
    points: FloatArray
    before: IntArray
    after: IntArray
    boxes: FloatArray


@inline_kernel
def _is_near(boxes: FloatArray, part: int, x: float, y: float, reach: float) -> bool:
    across = max(boxes[part, 0] - x, x - boxes[part, 2])
    return bool(max(across, max(boxes[part, 1] - y, y - boxes[part, 3])) < reach)


@inline_kernel
def _direction(points: FloatArray, start: int, end: int) -> tuple[float, float, float]:
    """Returns the unit vector from one point to another, and their distance."""
    dx, dy = points[end, 0] - points[start, 0], points[end, 1] - points[start, 1]
    length = math.sqrt(dx * dx + dy * dy)
    return dx / length, dy / length, length


@inline_kernel
def _offset(rings: Rings, edge: int, x: float, y: float) -> tuple[float, float, float]:
    """Returns the normal and the distance from an edge or its first corner to the point.

    The distance is infinite if the point lies beside neither of the two.
    """
    ux, uy, length = _direction(rings.points, edge, rings.after[edge])
    dx, dy = x - rings.points[edge, 0], y - rings.points[edge, 1]
    along = dx * ux + dy * uy
    if 0 <= along <= length:
        return uy, -ux, dx * uy - dy * ux
    vx, vy, _ = _direction(rings.points, rings.before[edge], edge)
    if along < 0 and dx * vx + dy * vy > 0 and vx * uy > vy * ux:
        distance = math.sqrt(dx * dx + dy * dy)
        return dx / distance, dy / distance, distance
    return 0.0, 0.0, math.inf


@no_alloc_kernel
def find_contacts(
    rings: Rings, pairs: IntArray, reach: float, max_depth: float, contacts: FloatArray
) -> int:
    """Writes the contacts within `reach`, and returns their number, or -1 if they do not fit."""
    points, count = rings.points, 0
    for turn in range(2 * len(pairs)):
        one, other = pairs[turn >> 1, turn & 1], pairs[turn >> 1, 1 - (turn & 1)]
        for corner in range(rings.first[one], rings.first[one + 1]):
            x, y = points[corner, 0], points[corner, 1]
            if not _is_near(rings.boxes, other, x, y, reach):
                continue
            bx, by, _ = _direction(points, corner, rings.before[corner])
            ax, ay, _ = _direction(points, corner, rings.after[corner])
            if ax * by < ay * bx:
                continue
            for edge in range(rings.first[other], rings.first[other + 1]):
                end = rings.after[edge]
                if (
                    min(points[edge, 0], points[end, 0]) > x + reach
                    or max(points[edge, 0], points[end, 0]) < x - reach
                    or min(points[edge, 1], points[end, 1]) > y + reach
                    or max(points[edge, 1], points[end, 1]) < y - reach
                ):
                    continue
                nx, ny, gap = _offset(rings, edge, x, y)
                if (
                    -max_depth < gap < reach
                    and min(nx * ax + ny * ay, nx * bx + ny * by) > -_MAX_SLOPE
                ):
                    if count == len(contacts):
                        return -1
                    row = contacts[count]
                    row[ONE], row[OTHER], row[X], row[Y] = one, other, x, y
                    row[NORMAL_X], row[NORMAL_Y], row[GAP] = nx, ny, gap
                    count += 1
    return count
