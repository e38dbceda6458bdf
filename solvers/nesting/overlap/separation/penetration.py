"""Works out what a part would pay for its overlaps, at one point or at 64 points at once.

The depth of an overlap is the shortest move along a row or a column that ends it. It is exact at
level 0. Above that, the nearest line of the table stands in for the point's own.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.simd import (
    as_float32,
    maximum,
    minimum,
    prefetch,
    reverse,
    store,
    trailing_zeros,
)
from packbench.solvers.nesting.overlap.raster.nfp_cache import (
    Lines,
    OverlapTables,
    Slot,
    likely_slot,
    slot_of,
)
from packbench.solvers.nesting.overlap.raster.tiles import (
    LANES,
    SIDE,
    broadcast,
    load,
    pairs_by_column,
    pairs_by_row,
)
from packbench.solvers.nesting.overlap.separation.state import (
    POSE,
    Limits,
    State,
    X,
    Y,
    meeting,
    swept_box,
    weight,
)

Spans = NDArray[np.int16]

OUT_OF_BOUNDS = 1e30
STEEPNESS = 5
"""The extra cost of depth up to the knee. It favours few deep overlaps over many slight ones."""
_COLUMN = (np.arange(LANES) // SIDE).astype(np.int16)
_ROW = (np.arange(LANES) % SIDE).astype(np.int16)


@inline_kernel
def _depth_along(spans: Spans, lines: Lines, line: int, offset: int) -> int:
    at, depth = lines.start + 2 * line, 0
    for _ in range(lines.layers):
        depth = max(depth, min(offset - spans[at], spans[at + 1] - offset))
        at += lines.step
    return depth


@inline_kernel
def pair_cost(state: State, tables: OverlapTables, pose: int, x: int, y: int, other: int) -> float:
    """Returns the cost of an overlap before weights. The two boxes must overlap."""
    fixed = int64(state.places[other, POSE])
    way = -1 if pose > fixed else 1
    dx, dy = way * (x - state.places[other, X]), way * (y - state.places[other, Y])
    slot, spans = slot_of(tables, pose, fixed, int64(0)), tables.spans
    depth = min(_depth_along(spans, slot.rows, dy, dx), _depth_along(spans, slot.columns, dx, dy))
    depth += STEEPNESS * min(depth, state.knee)
    return depth * tables.poses[pose].size_factor * tables.poses[fixed].size_factor


@inline_kernel
def _seen_by_table(offset: int, level: int, swapped: bool) -> int:
    """Returns where a tile starts in a table, in which the other part may be the moving one."""
    return -offset - ((SIDE - 1) << level) if swapped else offset


@inline_kernel
def _line_at(lines: Lines, offset: int, level: int) -> int:
    return lines.start + 2 * ((offset + ((1 << level) >> 1)) >> level)


@inline_kernel
def _tile_depths(
    state: State, spans: Spans, slot: Slot, dx: int, dy: int, level: int, swapped: bool
) -> Any:
    """Returns the depths on the tile whose first point is at this offset from the fixed part."""
    dx, dy = _seen_by_table(dx, level, swapped), _seen_by_table(dy, level, swapped)
    stride = broadcast(np.int16(1 << level))
    sideways = upright = broadcast(np.int16(0))
    xs = broadcast(np.int16(dx)) + load(_COLUMN, 0) * stride
    at = _line_at(slot.rows, dy, level)
    for _ in range(slot.rows.layers):
        low, high = pairs_by_row(spans, at)
        sideways = maximum(sideways, minimum(xs - low, high - xs))
        at += slot.rows.step
    ys = broadcast(np.int16(dy)) + load(_ROW, 0) * stride
    at = _line_at(slot.columns, dx, level)
    for _ in range(slot.columns.layers):
        low, high = pairs_by_column(spans, at)
        upright = maximum(upright, minimum(ys - low, high - ys))
        at += slot.columns.step
    depths = minimum(sideways, upright)
    if swapped:
        depths = reverse(depths)
    shallow = minimum(depths, broadcast(np.int16(state.knee)))
    return as_float32(depths + shallow * broadcast(np.int16(STEEPNESS)))


@inline_kernel
def _walls(limits: Limits, x: int, y: int, level: int) -> Any:
    """Returns a vast cost for the tile's points that are beyond the limits, and 0 for others."""
    last_column = min(SIDE, (limits[1] - x) >> level)
    last_row = min(SIDE, (limits[2] - y) >> level)
    beyond = maximum(
        load(_COLUMN, 0) - broadcast(np.int16(last_column)),
        load(_ROW, 0) - broadcast(np.int16(last_row)),
    )
    outside = as_float32(maximum(beyond, broadcast(np.int16(0))))
    return outside * broadcast(np.float32(OUT_OF_BOUNDS))


@inline_kernel
def _prefetch_lines(spans: Spans, lines: Lines, offset: int, level: int) -> None:
    at = _line_at(lines, offset, level)
    last_layer = at + (lines.layers - 1) * lines.step
    prefetch(spans, at)
    prefetch(spans, at + 2 * SIDE - 1)
    prefetch(spans, last_layer)
    prefetch(spans, last_layer + 2 * SIDE - 1)


@inline_kernel
def tile_costs(
    state: State,
    tables: OverlapTables,
    part: int,
    pose: int,
    x: int,
    y: int,
    level: int,
    limits: Limits,
) -> Any:
    """Returns the costs of the lifted part on the tile that starts at (x, y)."""
    own, extent = tables.poses[pose], (SIDE - 1) << level
    costs, box = _walls(limits, x, y, level), swept_box(own, x, y, extent, extent)
    for first in range(0, state.parts, LANES):
        # Waiting for memory takes longer than the sums, so ask for all neighbours' lines at once.
        others = ahead = meeting(state, first, box)
        while ahead:
            place = state.places[first + trailing_zeros(ahead)]
            ahead &= ahead - 1
            fixed = int64(place[POSE])
            slot = likely_slot(tables, pose, fixed, level)
            dx = _seen_by_table(x - place[X], level, pose > fixed)
            dy = _seen_by_table(y - place[Y], level, pose > fixed)
            _prefetch_lines(tables.spans, slot.rows, dy, level)
            _prefetch_lines(tables.spans, slot.columns, dx, level)
        while others:
            other = first + trailing_zeros(others)
            others &= others - 1
            fixed = int64(state.places[other, POSE])
            slot = slot_of(tables, pose, fixed, level)
            dx, dy = x - state.places[other, X], y - state.places[other, Y]
            depths = _tile_depths(state, tables.spans, slot, dx, dy, level, pose > fixed)
            price = own.size_factor * tables.poses[fixed].size_factor * weight(state, part, other)
            costs = costs + depths * broadcast(np.float32(price))
    return costs


@inline_kernel
def fill_field(
    state: State,
    tables: OverlapTables,
    part: int,
    pose: int,
    x: int,
    y: int,
    across: int,
    up: int,
    limits: Limits,
) -> None:
    """Writes to `field` the costs on a block of tiles at the pose's own level, by columns."""
    own = tables.poses[pose]
    level = int64(own.level)
    shift, stride = level + 3, 1 << level
    for column in range(across):
        for row in range(up):
            walls = _walls(limits, x + (column << shift), y + (row << shift), level)
            store(state.field, (column * up + row) * LANES, walls)
    box = swept_box(own, x, y, (across << shift) - stride, (up << shift) - stride)
    for first in range(0, state.parts, LANES):
        others = meeting(state, first, box)
        while others:
            other = first + trailing_zeros(others)
            others &= others - 1
            fixed = int64(state.places[other, POSE])
            slot = slot_of(tables, pose, fixed, level)
            price = own.size_factor * tables.poses[fixed].size_factor * weight(state, part, other)
            prices = broadcast(np.float32(price))
            left = max(0, (state.lefts[other] - own.right - x + stride) >> shift)
            bottom = max(0, (state.bottoms[other] - own.top - y + stride) >> shift)
            right = min(across - 1, (state.rights[other] - own.left - x - 1) >> shift)
            top = min(up - 1, (state.tops[other] - own.bottom - y - 1) >> shift)
            for column in range(left, right + 1):
                dx = x + (column << shift) - state.places[other, X]
                for row in range(bottom, top + 1):
                    dy = y + (row << shift) - state.places[other, Y]
                    depths = _tile_depths(state, tables.spans, slot, dx, dy, level, pose > fixed)
                    at = (column * up + row) * LANES
                    store(state.field, at, load(state.field, at) + depths * prices)
