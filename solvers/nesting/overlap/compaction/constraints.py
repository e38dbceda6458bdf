"""Builds linear constraints that keep neighbouring parts apart while they make small moves.

Two convex pieces stay apart if they stay on their sides of one line. The line that separates
them most is an edge of their no-fit polygon, or with spacing a tangent to its rounded corner.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.jit import inner_kernel, no_alloc_kernel

# Lines whose directions are this close count as one, and the tighter stands for both.
_PARALLEL = 1e-12


class Pieces(NamedTuple):
    """Holds the convex pieces of the poses."""

    first_piece: NDArray[np.int64]
    first_point: NDArray[np.int64]
    points: FloatArray
    boxes: FloatArray
    """The lower left and the upper right corner of each piece."""


@inner_kernel
def _gap_along(points: FloatArray, one: range, other: range, x: float, y: float) -> float:
    """Returns how far the other piece starts beyond the end of the one, in this direction."""
    end, start = -np.inf, np.inf
    for at in one:
        end = max(end, points[at, 0] * x + points[at, 1] * y)
    for at in other:
        start = min(start, points[at, 0] * x + points[at, 1] * y)
    return start - end


@inner_kernel
def _widest_gap(
    points: FloatArray, one: range, other: range, dx: float, dy: float, rounded: bool
) -> tuple[float, float, float]:
    """Returns the gap, negative for an overlap, and its direction; the other piece lies at (dx,
    dy).
    """
    best = (-np.inf, 0.0, 0.0)
    for piece, way in ((one, 1), (other, -1)):
        before = piece.stop - 1
        for at in piece:
            x = way * (points[at, 1] - points[before, 1])
            y = way * (points[before, 0] - points[at, 0])
            length, before = math.sqrt(x * x + y * y), at
            gap = (_gap_along(points, one, other, x, y) + dx * x + dy * y) / length
            if gap > best[0]:
                best = (gap, x / length, y / length)
    if rounded and best[0] > 0:
        nearest = (np.inf, 0.0, 0.0)
        for start in one:
            for end in other:
                x = points[end, 0] + dx - points[start, 0]
                y = points[end, 1] + dy - points[start, 1]
                if x * x + y * y < nearest[0]:
                    nearest = (x * x + y * y, x, y)
        length, x, y = math.sqrt(nearest[0]), nearest[1], nearest[2]
        gap = (_gap_along(points, one, other, x, y) + dx * x + dy * y) / length
        if gap > best[0]:
            best = (gap, x / length, y / length)
    return best


@inner_kernel
def _drop_implied(lines: FloatArray, first: int, stop: int, reach: float) -> int:
    """Keeps of these lines those that bound the pair's moves, and those that it now violates."""
    at = first
    while at < stop:
        x, y, gap = lines[at, 2], lines[at, 3], lines[at, 4]
        # The stretch of this line, as (-gap x - t y, -gap y + t x), that all the others allow.
        high = math.sqrt(max(0.0, 2 * reach * reach - gap * gap))
        low = -high
        for other in range(first, stop):
            slope = lines[other, 3] * x - lines[other, 2] * y
            cosine = lines[other, 2] * x + lines[other, 3] * y
            room = max(0.0, lines[other, 4]) - max(0.0, gap) * cosine
            if abs(slope) > _PARALLEL:
                if slope > 0:
                    low = max(low, -room / slope)
                else:
                    high = min(high, -room / slope)
            elif other != at and cosine > 0 and lines[other, 4] <= gap:
                gap, high = np.inf, -np.inf
                break
        if gap > 0 and low > high:
            stop -= 1
            for field in range(5):
                lines[at, field] = lines[stop, field]
        else:
            at += 1
    return stop


@no_alloc_kernel
def find_lines(
    pieces: Pieces,
    poses: NDArray[np.int64],
    corners: FloatArray,
    pairs: NDArray[np.int64],
    spacing: float,
    reach: float,
    lines: FloatArray,
) -> int:
    """Writes rows of (one, other, x, y, gap), and returns their number, or -1 if out of room.

    Each says that the other part's move less the one's, in the direction (x, y), must be at least
    -gap. Together they keep the pairs apart while that difference is within `reach` on each axis.
    """
    count, boxes, starts = 0, pieces.boxes, pieces.first_point
    for pair in range(len(pairs)):
        one, other, first = pairs[pair, 0], pairs[pair, 1], count
        dx, dy = corners[other, 0] - corners[one, 0], corners[other, 1] - corners[one, 1]
        for a in range(pieces.first_piece[poses[one]], pieces.first_piece[poses[one] + 1]):
            for b in range(pieces.first_piece[poses[other]], pieces.first_piece[poses[other] + 1]):
                across = max(boxes[b, 0] + dx - boxes[a, 2], boxes[a, 0] - dx - boxes[b, 2])
                up = max(boxes[b, 1] + dy - boxes[a, 3], boxes[a, 1] - dy - boxes[b, 3])
                if max(across, up) > spacing + reach:
                    continue
                own, its = range(starts[a], starts[a + 1]), range(starts[b], starts[b + 1])
                gap, x, y = _widest_gap(pieces.points, own, its, dx, dy, spacing > 0)
                if gap - spacing < reach * (abs(x) + abs(y)):
                    if count == len(lines):
                        return -1
                    lines[count, 0], lines[count, 1] = one, other
                    lines[count, 2], lines[count, 3], lines[count, 4] = x, y, gap - spacing
                    count += 1
        count = _drop_implied(lines, first, count, reach)
    return count
