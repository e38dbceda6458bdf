"""Builds no-fit polygons that keep exact fits.

A moving pose overlaps a fixed one when its position lies strictly inside the Minkowski sum of a
convex piece of the one and a reflected piece of the other. The no-fit polygon's edges are what is
left of the sums' edges outside all of those open sums. Slits and single points stay among them.

Everything is rows of one array, so that kernels can add polygons as they need them:

    a polygon   its box, where its sums end and its edges begin, where its edges end
      a sum     its box, where its edges end
        edges   anticlockwise
      edges     of the polygon
"""

import math

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.nesting.order_search.shapes import Shapes

COLUMNS = 7
LEFT, BOTTOM, RIGHT, TOP, SUMS_END, EDGES_END = range(6)
X, Y, DX, DY, LENGTH, START, STOP = range(COLUMNS)
"""An edge runs from (X, Y) along the unit vector (DX, DY). START to STOP is what is left of it."""
FULL = -1
"""Returned in place of a row's number when the array has no room."""

_PARALLEL = 1e-13


@no_alloc_kernel
def add_no_fit(rows: FloatArray, polygon: int, shapes: Shapes, fixed: int, moving: int) -> int:
    """Writes the polygon from row `polygon` on, and returns the first row after it."""
    first_piece, first_vertex = shapes.first_piece, shapes.first_vertex
    end = polygon + 1
    for a in range(first_piece[fixed], first_piece[fixed + 1]):
        for b in range(first_piece[moving], first_piece[moving + 1]):
            own = first_vertex[a], first_vertex[a + 1]
            other = first_vertex[b], first_vertex[b + 1]
            if end + own[1] - own[0] + other[1] - other[0] >= len(rows):
                return FULL
            end = _add_sum(rows, end, shapes.vertices, own, other, shapes.tolerance)
    sums_end = rows[polygon, SUMS_END] = end
    for side in range(4):
        rows[polygon, side] = rows[polygon + 1, side]
    head = polygon + 1
    while head < sums_end:
        for side in (LEFT, BOTTOM):
            rows[polygon, side] = min(rows[polygon, side], rows[head, side])
            rows[polygon, side + 2] = max(rows[polygon, side + 2], rows[head, side + 2])
        for edge in range(head + 1, int(rows[head, SUMS_END])):
            if end == len(rows):
                return FULL
            copy_row(rows, edge, rows, end)
            end = clip(rows, end, end + 1, rows, polygon, 0.0, 0.0, shapes.tolerance)
            if end == FULL:
                return FULL
        head = int(rows[head, SUMS_END])
    end = _join_collinear(rows, sums_end, end, shapes.tolerance)
    rows[polygon, EDGES_END] = end
    return end


@no_alloc_kernel
def clip(
    edges: FloatArray,
    first: int,
    end: int,
    rows: FloatArray,
    polygon: int,
    x: float,
    y: float,
    tolerance: float,
) -> int:
    """Takes the inside of the polygon at (x, y) out of the stretches `first` to `end` of one edge.

    The tolerance decides whether the edge enters a sum, but the cut is exact. Otherwise parts
    would drift by the tolerance, one after another, and spoil later exact fits.
    """
    x, y = edges[first, X] - x, edges[first, Y] - y
    dx, dy, length = edges[first, DX], edges[first, DY], edges[first, LENGTH]
    left, right = min(x, x + dx * length) + tolerance, max(x, x + dx * length) - tolerance
    bottom, top = min(y, y + dy * length) + tolerance, max(y, y + dy * length) - tolerance
    following, sums_end = polygon + 1, int(rows[polygon, SUMS_END])
    while following < sums_end and end > first:
        head, following = following, int(rows[following, SUMS_END])
        if not meets(rows, head, left, bottom, right, top):
            continue
        enters, leaves = -math.inf, math.inf
        for side in range(head + 1, following):
            depth = rows[side, DX] * (y - rows[side, Y]) - rows[side, DY] * (x - rows[side, X])
            slope = rows[side, DX] * dy - rows[side, DY] * dx
            if max(depth, depth + slope * length) <= tolerance:
                leaves = -math.inf
                break
            if depth <= tolerance:
                enters = max(enters, -depth / slope)
            elif depth + slope * length <= tolerance:
                leaves = min(leaves, -depth / slope)
        if leaves > enters + 2 * tolerance:
            if end == len(edges):
                return FULL
            end = _cut(edges, first, end, enters, leaves, tolerance)
    return end


@no_alloc_kernel
def meets(
    boxes: FloatArray, row: int, left: float, bottom: float, right: float, top: float
) -> bool:
    return (
        (boxes[row, LEFT] < right)
        & (boxes[row, RIGHT] > left)
        & (boxes[row, BOTTOM] < top)
        & (boxes[row, TOP] > bottom)
    )


@no_alloc_kernel
def copy_row(source: FloatArray, row: int, target: FloatArray, to: int) -> None:
    for column in range(COLUMNS):
        target[to, column] = source[row, column]


@no_alloc_kernel
def _cut(edges: FloatArray, first: int, end: int, low: float, high: float, tolerance: float) -> int:
    """Removes the open interval from sorted stretches. One may shrink to a point, or split."""
    kept = first
    for row in range(first, end):
        start, stop = edges[row, START], edges[row, STOP]
        if high > start + tolerance and low < stop - tolerance:
            before, after = low >= start - tolerance, high <= stop + tolerance
            if before and after:
                for later in range(end, row, -1):
                    copy_row(edges, later - 1, edges, later)
                edges[row, STOP], edges[row + 1, START] = max(low, start), min(high, stop)
                return end + 1
            if before:
                stop = max(low, start)
            elif after:
                start = min(high, stop)
            else:
                continue
        edges[kept, START], edges[kept, STOP] = start, stop
        kept += 1
    return kept


@no_alloc_kernel
def _add_sum(
    rows: FloatArray,
    head: int,
    vertices: FloatArray,
    fixed: tuple[int, int],
    moving: tuple[int, int],
    tolerance: float,
) -> int:
    """Each edge is the sum of the two pieces' faces in its direction.

    So its line touches the sum, even if rounding has spoilt the direction of a tiny edge.
    """
    left, bottom, right, top = math.inf, math.inf, -math.inf, -math.inf
    end = head + 1
    for (first, stop), sign in ((fixed, 1.0), (moving, -1.0)):
        for vertex in range(first, stop):
            following = vertex + 1 if vertex + 1 < stop else first
            dx = sign * (vertices[following, 0] - vertices[vertex, 0])
            dy = sign * (vertices[following, 1] - vertices[vertex, 1])
            length = math.sqrt(dx * dx + dy * dy)
            dx, dy, new = dx / length, dy / length, length > 0
            for edge in range(head + 1, end):
                if abs(rows[edge, DX] - dx) + abs(rows[edge, DY] - dy) < _PARALLEL:
                    new = False
            if not new:
                continue
            out, low, high = _face(vertices, fixed, dx, dy, tolerance)
            other_out, other_low, other_high = _face(vertices, moving, -dx, -dy, tolerance)
            out, low, high = out + other_out, low + other_low, high + other_high
            x, y = out * dy + low * dx, low * dy - out * dx
            rows[end, X], rows[end, Y], rows[end, DX], rows[end, DY] = x, y, dx, dy
            rows[end, LENGTH], rows[end, START], rows[end, STOP] = high - low, 0.0, high - low
            left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
            end += 1
    rows[head, LEFT], rows[head, BOTTOM] = left, bottom
    rows[head, RIGHT], rows[head, TOP], rows[head, SUMS_END] = right, top, end
    return end


@no_alloc_kernel
def _face(
    vertices: FloatArray, piece: tuple[int, int], dx: float, dy: float, tolerance: float
) -> tuple[float, float, float]:
    """Returns how far the piece reaches to the right of the direction, and from where to where
    along it.
    """
    out, low, high = -math.inf, math.inf, -math.inf
    for vertex in range(piece[0], piece[1]):
        out = max(out, vertices[vertex, 0] * dy - vertices[vertex, 1] * dx)
    for vertex in range(piece[0], piece[1]):
        if vertices[vertex, 0] * dy - vertices[vertex, 1] * dx >= out - tolerance:
            along = vertices[vertex, 0] * dx + vertices[vertex, 1] * dy
            low, high = min(low, along), max(high, along)
    return out, low, high


@no_alloc_kernel
def _join_collinear(rows: FloatArray, first: int, end: int, tolerance: float) -> int:
    """Leaves only true corners as the ends of edges, however the parts were cut into pieces."""
    for row in range(first, end):
        x, y, dx, dy = rows[row, X], rows[row, Y], rows[row, DX], rows[row, DY]
        other = first
        while other < end and rows[row, LENGTH] >= 0:
            low, high, off_line = math.inf, -math.inf, 0.0
            for column in (START, STOP):
                px = rows[other, X] + rows[other, column] * rows[other, DX] - x
                py = rows[other, Y] + rows[other, column] * rows[other, DY] - y
                low, high = min(low, px * dx + py * dy), max(high, px * dx + py * dy)
                off_line = max(off_line, abs(px * dy - py * dx))
            gap = max(low - rows[row, STOP], rows[row, START] - high)
            if other != row and rows[other, LENGTH] >= 0 and max(off_line, gap) <= tolerance:
                rows[row, START] = min(rows[row, START], low)
                rows[row, STOP] = max(rows[row, STOP], high)
                rows[other, LENGTH] = -1.0
                other = first
            else:
                other += 1
    kept = first
    for row in range(first, end):
        if rows[row, LENGTH] >= 0:
            copy_row(rows, row, rows, kept)
            start, length = rows[kept, START], rows[kept, STOP] - rows[kept, START]
            rows[kept, X] += start * rows[kept, DX]
            rows[kept, Y] += start * rows[kept, DY]
            rows[kept, LENGTH], rows[kept, START], rows[kept, STOP] = length, 0.0, length
            kept += 1
    return kept
