"""Finds a better place for one part, near where it lies or anywhere on the stock."""

from typing import Any

import numpy as np

from packbench.solvers.kernels.jit import inline_kernel, inner_kernel, int64
from packbench.solvers.kernels.simd import less_mask, reduce_min, trailing_zeros
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.raster.tiles import LANES, SIDE, broadcast, load
from packbench.solvers.nesting.overlap.separation.penetration import (
    OUT_OF_BOUNDS,
    fill_field,
    tile_costs,
)
from packbench.solvers.nesting.overlap.separation.state import (
    MAX_TILES,
    POSE,
    Place,
    State,
    X,
    Y,
    is_lifted,
    limits_of,
    random_below,
)

Spot = tuple[float, int, int]
"""A cost, and the x and y at which it is paid."""

# How often a descent follows a slope beyond its tile before it looks closer.
_MAX_STEPS = 3
# The depth, in steps of its lattice, that a descent may hope to shed on the finer ones.
_EXPECTED_GAIN = 1.5
# The share of scans on a long strip that look around the part, and not at a random stretch.
_NEAR_SHARE = 0.5
# The share of scans that keep to the part's own sheet. The others draw any sheet.
_OWN_SHEET_SHARE = 0.3
# A hole with less room to spare than this many steps of the lattice may be missed by a scan.
_SNUG = 2


@inline_kernel
def finer(level: int) -> int:
    """Returns the next level of a descent. Only even ones are used, so fewer tables are built."""
    return (level - 1) & ~1


@inline_kernel
def _cheapest(state: State, costs: Any, preferred: int) -> tuple[float, int]:
    """Returns the least cost and its lane. Ties go to the preferred lane, or a random one."""
    cost = reduce_min(costs)
    ties = ~less_mask(broadcast(cost), costs)
    start = preferred if (ties >> preferred) & 1 else random_below(state, LANES)
    return cost, trailing_zeros(ties & (-1 << start) or ties)


@inner_kernel
def descend(
    state: State,
    tables: OverlapTables,
    part: int,
    pose: int,
    x: int,
    y: int,
    level: int,
    limit: float,
) -> Spot:
    """Goes to the cheapest point of ever finer tiles around (x, y).

    It gives up, with an estimate above `limit`, once finer tiles are unlikely to get below that.
    """
    limits = limits_of(state, tables, pose, x >> state.shift)
    (leftmost, rightmost, highest), steps = limits, 0
    while True:
        extent, lean = (SIDE - 1) << level, random_below(state, 4)
        left = max(leftmost, min(x - ((3 + (lean & 1)) << level), rightmost - extent))
        bottom = max(0, min(y - ((3 + (lean >> 1)) << level), highest - extent))
        here = min((x - left) >> level, SIDE - 1) * SIDE + min((y - bottom) >> level, SIDE - 1)
        costs = tile_costs(state, tables, part, pose, left, bottom, level, limits)
        cost, lane = _cheapest(state, costs, here)
        x, y = left + (lane // SIDE << level), bottom + (lane % SIDE << level)
        at_side = (x == left and x > leftmost) or (x == left + extent and x < rightmost)
        at_end = (y == bottom and y > 0) or (y == bottom + extent and y < highest)
        if (at_side or at_end) and cost > 0 and steps < _MAX_STEPS:
            steps += 1
        elif (
            level == 0
            or cost - _EXPECTED_GAIN * (1 << level) * tables.poses[pose].size_factor > limit
        ):
            return float(cost), x, y
        else:
            level = finer(level)


@inner_kernel
def descend_in_place_of(
    state: State, tables: OverlapTables, part: int, pose: int, place: Place, limit: float
) -> Spot:
    """Descends from where the pose's box has the same middle as the box of the place's pose."""
    other, x, y = place
    own, its = tables.poses[pose], tables.poses[other]
    leftmost, rightmost, highest = limits_of(state, tables, pose, x >> state.shift)
    if rightmost < leftmost or highest < 0:
        return OUT_OF_BOUNDS, x, y
    x = max(leftmost, min(x + (its.width - own.width) // 2, rightmost))
    y = max(0, min(y + (its.top + its.bottom - own.top - own.bottom) // 2, highest))
    return descend(state, tables, part, pose, x, y, finer(int64(own.level)), limit)


@inline_kernel
def _block_start(state: State, last: int, tiles: int, level: int, around: int) -> int:
    """Returns where a row or column of tiles starts, such that the walls get their visits."""
    extent = (tiles * SIDE) << level
    if extent <= last:
        middle = around if around >= 0 else random_below(state, last + 1)
        inside = max(0, min(middle - extent // 2, last - extent + (1 << level)))
        if inside:
            return inside
    return (last & ((1 << level) - 1)) * random_below(state, 3) // 2


@inline_kernel
def _snug_hole(state: State, tables: OverlapTables, pose: int, sheet: int) -> tuple[int, int]:
    """Returns the x and y that centre the pose in a hole that it nearly fills, or else -1.

    No slope leads there: off centre on both axes, the shortest way out is through the host.
    """
    own, start = tables.poses[pose], random_below(state, state.parts)
    for turn in range(state.parts):
        host = (start + turn) % state.parts
        its = tables.poses[state.places[host, POSE]]
        if (
            its.holes
            and not is_lifted(state, host)
            and state.places[host, X] >> state.shift == sheet
        ):
            hole = tables.outlines.holes[its.first_hole + random_below(state, its.holes)]
            across = hole[2] - hole[0] - (own.right - own.left)
            up = hole[3] - hole[1] - (own.top - own.bottom)
            if min(across, up) >= -2 and min(across, up) < _SNUG << own.level:
                x = state.places[host, X] + hole[0] + across // 2 - own.left
                y = state.places[host, Y] + hole[1] + up // 2 - own.bottom
                return max(x, sheet << state.shift), y
    return -1, -1


@inner_kernel
def scan(state: State, tables: OverlapTables, part: int, pose: int, limit: float) -> Spot:
    """Scans a sheet, or a part of a large one, on a lattice, and descends from the best point."""
    own_x, own_y = state.places[part, X], state.places[part, Y]
    sheet = own_sheet = own_x >> state.shift
    if state.sheets > 1 and random_below(state, 100) >= 100 * _OWN_SHEET_SHARE:
        sheet = random_below(state, state.sheets)
    limits, level = limits_of(state, tables, pose, sheet), int64(tables.poses[pose].level)
    (leftmost, rightmost, highest), shift = limits, level + 3
    best, tiles = (OUT_OF_BOUNDS, 0, 0), MAX_TILES
    if rightmost < leftmost or highest < 0:
        return best
    across, up = (rightmost - leftmost >> shift) + 1, (highest >> shift) + 1
    up = min(up, max(int(np.sqrt(tiles)), tiles // across))
    across = min(across, tiles // up)
    near = random_below(state, 100) < 100 * _NEAR_SHARE and sheet == own_sheet
    around = own_x - leftmost if near else -1
    left = leftmost + _block_start(state, rightmost - leftmost, across, level, around)
    bottom = _block_start(state, highest, up, level, own_y if near else -1)
    fill_field(state, tables, part, pose, left, bottom, across, up, limits)
    if pose == state.places[part, POSE]:  # Its own place is known already.
        own_column, own_row = (own_x - left) >> level, (own_y - bottom) >> level
        for column in range(max(0, own_column), min(own_column + 2, across * SIDE)):
            for row in range(max(0, own_row), min(own_row + 2, up * SIDE)):
                tile = column // SIDE * up + row // SIDE
                state.field[tile * LANES + column % SIDE * SIDE + row % SIDE] = OUT_OF_BOUNDS
    chosen, least = 0, OUT_OF_BOUNDS
    for tile in range(across * up):
        cost = reduce_min(load(state.field, tile * LANES))
        if cost < least:
            chosen, least = tile, cost
    if least < OUT_OF_BOUNDS:
        lane = _cheapest(state, load(state.field, chosen * LANES), 0)[1]
        x = left + ((chosen // up * SIDE + lane // SIDE) << level)
        y = bottom + ((chosen % up * SIDE + lane % SIDE) << level)
        best = descend(state, tables, part, pose, x, y, finer(level), limit)
    if len(tables.outlines.holes) and best[0] > 0:
        x, y = _snug_hole(state, tables, pose, sheet)
        if x >= 0:
            spot = descend(state, tables, part, pose, x, y, int64(0), min(limit, best[0]))
            if spot[0] < best[0]:
                best = spot
    return best
