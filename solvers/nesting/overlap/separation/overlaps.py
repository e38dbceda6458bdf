"""Keeps the list of overlapping pairs, and the weights that grow on them.

A pair's weight grows and fades quickly, and drives one of the two parts away. A part's own weight
changes slowly. It singles out a part that finds no room anywhere, until others make room for it.
"""

import numpy as np

from packbench.solvers.kernels.jit import inline_kernel, inner_kernel
from packbench.solvers.kernels.simd import trailing_zeros
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.raster.tiles import LANES
from packbench.solvers.nesting.overlap.separation.penetration import pair_cost
from packbench.solvers.nesting.overlap.separation.state import (
    WEIGHT_ROWS,
    State,
    meeting,
    pair_weight,
    put,
    swept_box,
    weight,
)

# What is left after a sweep of the weight of a pair that does not overlap, and of any part's.
_PAIR_DECAY, _PART_DECAY = 0.945, 0.994
# What a sweep adds to a part's weight for any overlap, and besides for the worst one.
_ANY_OVERLAP, _WORST_OVERLAP = 0.003, 0.011
_MAX_WEIGHT = 1e9
# Weights are kept above this, since arithmetic is slow on the very smallest floats.
_TINY = 1e-20


@inner_kernel
def settle(state: State, tables: OverlapTables, part: int, pose: int, x: int, y: int) -> None:
    """Puts a lifted part down, and notes what it overlaps."""
    box = swept_box(tables.poses[pose], x, y, 0, 0)
    for first in range(0, state.parts if part >= state.fixed else 0, LANES):
        others = meeting(state, first, box)
        while others:
            other = first + trailing_zeros(others)
            others &= others - 1
            cost = pair_cost(state, tables, pose, x, y, other)
            if cost > 0 and state.overlap_count < len(state.overlaps):
                pair = state.overlaps[state.overlap_count]
                pair.one, pair.other, pair.cost = part, other, cost
                state.overlap_count += 1
    put(state, tables.poses, part, pose, x, y)


@inline_kernel
def weighted_cost(state: State, part: int, forget: bool) -> float:
    """Returns what the part's overlaps cost. With `forget`, it takes them off the list."""
    cost = 0.0
    for at in range(state.overlap_count - 1, -1, -1):
        pair = state.overlaps[at]
        if pair.one == part or pair.other == part:
            cost += pair.cost * weight(state, pair.one, pair.other)
            if forget:
                state.overlap_count -= 1
                state.overlaps[at] = state.overlaps[state.overlap_count]
    return cost


@inline_kernel
def total_overlap(state: State) -> float:
    """Returns the cost of all overlaps, before weights."""
    overlap = 0.0
    for at in range(state.overlap_count):
        overlap += state.overlaps[at].cost
    return overlap


@inline_kernel
def reweigh(state: State, growth: float) -> None:
    """Multiplies the weights of the overlapping pairs by `growth`, and lets the others fade."""
    worst = 0.0
    for at in range(state.overlap_count):
        worst = max(worst, state.overlaps[at].cost)
    faded = state.fade * _PAIR_DECAY
    for at in range(state.overlap_count):
        pair = state.overlaps[at]
        stored = min(pair_weight(state, pair.one, pair.other) * growth, _MAX_WEIGHT) / faded
        one, other = pair.one & (WEIGHT_ROWS - 1), pair.other & (WEIGHT_ROWS - 1)
        state.pair_weights[one, other] = state.pair_weights[other, one] = stored
        for part in (pair.one, pair.other):
            state.part_weights[part] += _ANY_OVERLAP + _WORST_OVERLAP * pair.cost / worst
    for part in range(state.parts):
        decayed = state.part_weights[part] * np.float32(_PART_DECAY)
        state.part_weights[part] = decayed + np.float32(_TINY)
    state.fade = faded
    if faded < _TINY:
        for one in range(min(state.parts, WEIGHT_ROWS)):
            for other in range(min(state.parts, WEIGHT_ROWS)):
                true = state.pair_weights[one, other] * faded
                state.pair_weights[one, other] = true if true > 1 else 0
        state.fade = 1.0
