"""Works out a no-fit polygon as spans along grid lines.

Each row of the Minkowski sum of two monotone pieces is a single span, whose ends lie on an edge of
one piece moved to a vertex of the other. The spans are open, so parts that touch do not overlap,
and an exact fit is the point between two spans.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.jit import inline_kernel

LARGEST_PART = 6000
"""In cells. Offsets across two parts and a tile of the top level then fit 16 bits."""
MAX_LINES = 2 * LARGEST_PART + 16
MAX_LAYERS = 6
"""Spans kept for a line. Beyond these the narrowest gaps are closed, which only forbids more."""
_WORKING_LAYERS = 16

SPAN_BUFFER = np.dtype(
    [
        ("work", np.int64),  # Steps taken so far, which stand in for a clock.
        ("reach", np.float64, (2, MAX_LINES)),
        ("counts", np.int32, MAX_LINES),
        ("spans", np.int32, (MAX_LINES, _WORKING_LAYERS + 1, 2)),
    ]
)
SpanBuffer = Any
"""A record of type `SPAN_BUFFER`."""


class Outlines(NamedTuple):
    """Every pose in cells, turned by 0, 1, 2 and 3 quarters: its views."""

    first_chain: NDArray[np.int64]
    """At 4 × pose + view."""
    first_vertex: NDArray[np.int64]
    chains: FloatArray
    holes: NDArray[np.int32]
    """The box of each hole of each unturned view: left, bottom, right and top."""


@inline_kernel
def _trace(
    buffer: SpanBuffer,
    chains: FloatArray,
    side: int,
    vertices: range,
    edges: range,
    level: int,
    first: int,
) -> None:
    """Pushes out the reach of the lines by each edge, moved to each vertex that can touch it."""
    stride = float(1 << level)
    density, before = 1 / stride, np.inf
    for vertex in vertices:
        x, y, after = chains[vertex, 0], chains[vertex, 1], chains[vertex, 2]
        if before >= after:
            for edge in edges:
                slope = chains[edge, 2]
                if before >= slope >= after and abs(slope) < np.inf:
                    low, start = y + chains[edge, 1], x + chains[edge, 0]
                    last = math.floor((y + chains[edge + 1, 1]) * density)
                    for line in range(math.ceil(low * density), last + 1):
                        reach = start + (line * stride - low) * slope
                        at = np.uint64(line - first)
                        buffer.reach[side, at] = max(buffer.reach[side, at], reach)
            buffer.work += edges.stop - edges.start
        before = after


@inline_kernel
def _close_narrowest_gap(buffer: SpanBuffer, line: int) -> None:
    spans, count, narrowest = buffer.spans[line], buffer.counts[line], 0
    for at in range(1, count - 1):
        if spans[at + 1, 0] - spans[at, 1] < spans[narrowest + 1, 0] - spans[narrowest, 1]:
            narrowest = at
    spans[narrowest, 1] = spans[narrowest + 1, 1]
    for at in range(narrowest + 1, count - 1):
        spans[at, 0], spans[at, 1] = spans[at + 1, 0], spans[at + 1, 1]
    buffer.counts[line] = count - 1


@inline_kernel
def _unite(buffer: SpanBuffer, line: int, low: int, high: int) -> None:
    """Adds an open span to the line's, which are apart and in order."""
    spans, kept = buffer.spans[line], 0
    for at in range(buffer.counts[line]):
        if spans[at, 0] < high and low < spans[at, 1]:
            low, high = min(low, spans[at, 0]), max(high, spans[at, 1])
        else:
            spans[kept, 0], spans[kept, 1] = spans[at, 0], spans[at, 1]
            kept += 1
    buffer.counts[line] = kept + 1
    while kept and spans[kept - 1, 0] > low:
        spans[kept, 0], spans[kept, 1] = spans[kept - 1, 0], spans[kept - 1, 1]
        kept -= 1
    spans[kept, 0], spans[kept, 1] = low, high
    if buffer.counts[line] > _WORKING_LAYERS:
        _close_narrowest_gap(buffer, line)


@inline_kernel
def sum_views(
    buffer: SpanBuffer, outlines: Outlines, one: int, other: int, level: int, first: int, lines: int
) -> None:
    """Fills the buffer with the rows of the Minkowski sum of two views."""
    first_chain, starts = outlines.first_chain, outlines.first_vertex
    chains, density = outlines.chains, 1 / (1 << level)
    for line in range(lines):
        buffer.counts[line] = 0
        buffer.reach[0, line] = buffer.reach[1, line] = -np.inf
    for piece in range(first_chain[one], first_chain[one + 1], 2):
        for partner in range(first_chain[other], first_chain[other + 1], 2):
            bottom = chains[starts[piece], 1] + chains[starts[partner], 1]
            top = chains[starts[piece + 1] - 1, 1] + chains[starts[partner + 1] - 1, 1]
            start, stop = math.ceil(bottom * density), math.floor(top * density) + 1
            buffer.work += 4 * (stop - start + 1)
            for turn in range(4 if start < stop else 0):
                side = turn & 1
                own, its = (piece, partner) if turn < 2 else (partner, piece)
                vertices = range(starts[own + side], starts[own + side + 1])
                edges = range(starts[its + side], starts[its + side + 1] - 1)
                _trace(buffer, chains, side, vertices, edges, level, first)
            for line in range(start - first, stop - first):
                right, left = buffer.reach[0, line], buffer.reach[1, line]
                buffer.reach[0, line] = buffer.reach[1, line] = -np.inf
                if right + left > 0:
                    _unite(buffer, line, -math.ceil(left), math.ceil(right))
    for line in range(lines):
        while buffer.counts[line] > MAX_LAYERS:
            _close_narrowest_gap(buffer, line)
