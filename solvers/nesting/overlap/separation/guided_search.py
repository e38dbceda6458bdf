"""Removes the overlap at a fixed length by guided local search, one part at a time.

A sweep moves each overlapping part to its cheapest place. Then the weights of the pairs that still
overlap grow and all others fade, until staying costs a part more than leaving.
"""

import numpy as np

from packbench.solvers.kernels.jit import inline_kernel, inner_kernel, int64, no_alloc_kernel
from packbench.solvers.kernels.simd import trailing_zeros
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.raster.tiles import LANES
from packbench.solvers.nesting.overlap.separation.moves import descend, finer, scan
from packbench.solvers.nesting.overlap.separation.penetration import pair_cost
from packbench.solvers.nesting.overlap.separation.state import (
    POSE,
    WEIGHT_ROWS,
    State,
    X,
    Y,
    lift,
    meeting,
    put,
    random_below,
    random_pose,
    swept_box,
    weight,
)

PAUSED, SEPARATED, STUCK = range(3)

# A scan costs several descents, so it waits until staying costs this share of what leaving did
# last time, but for one move in so many.
_PROMISE, _SCAN_ANYWAY = 0.5, 10
# What a sweep does to a weight. Faster growth leaves a dead end sooner, and wrecks more on the way.
_MIN_GROWTH, _MAX_GROWTH, _DECAY = 1.2, 2.0, 0.95
# After this many sweeps in which the overlap has not fallen to `_GAIN` of its least, the search
# goes back to its best places. A return with no such gain since the last one is a strike.
_PATIENCE, _GAIN = 100, 0.98
_MAX_WEIGHT = 1e9
_MIN_FADE = 1e-20


@inner_kernel
def _settle(state: State, tables: OverlapTables, part: int, pose: int, x: int, y: int) -> None:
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
def _return_to_best(state: State, tables: OverlapTables) -> None:
    state.overlap_count = 0
    for part in range(state.parts):
        lift(state, part)
    for part in range(state.parts):
        place = state.best[part]
        _settle(state, tables, part, int64(place[POSE]), int64(place[X]), int64(place[Y]))


@inline_kernel
def _drop_overlaps(state: State, part: int) -> float:
    """Forgets the part's overlaps, and returns their weighted cost."""
    cost = 0.0
    for at in range(state.overlap_count - 1, -1, -1):
        pair = state.overlaps[at]
        if pair.one == part or pair.other == part:
            cost += pair.cost * weight(state, pair.one, pair.other)
            state.overlap_count -= 1
            state.overlaps[at] = state.overlaps[state.overlap_count]
    return cost


@inline_kernel
def _move(state: State, tables: OverlapTables, part: int) -> None:
    cost = _drop_overlaps(state, part)
    if cost == 0:
        return
    state.moves += 1
    lift(state, part)
    place = state.places[part]
    pose, x, y = int64(place[POSE]), int64(place[X]), int64(place[Y])
    level = 2 * random_below(state, finer(tables.poses[pose].level) // 2 + 1)
    while True:
        spot = descend(state, tables, part, pose, x, y, level, cost)
        if spot[0] < cost or level == 0:
            cost, x, y = spot
            break
        level = 0
    promising = cost > _PROMISE * state.elsewhere[part]
    if cost > 0 and (promising or random_below(state, _SCAN_ANYWAY) == 0):
        other_pose = random_pose(state, tables.poses[pose])
        spot = scan(state, tables, part, other_pose, cost)
        state.elsewhere[part] = min(spot[0], 0.5 * (spot[0] + state.elsewhere[part]))
        if spot[0] < cost:
            pose, (_, x, y) = other_pose, spot
    _settle(state, tables, part, pose, x, y)


@inline_kernel
def _reweigh(state: State) -> None:
    worst = 0.0
    for at in range(state.overlap_count):
        worst = max(worst, state.overlaps[at].cost)
    faded = state.fade * _DECAY
    for at in range(state.overlap_count):
        pair = state.overlaps[at]
        growth = _MIN_GROWTH + (_MAX_GROWTH - _MIN_GROWTH) * pair.cost / worst
        stored = min(weight(state, pair.one, pair.other) * growth, _MAX_WEIGHT) / faded
        one, other = pair.one & (WEIGHT_ROWS - 1), pair.other & (WEIGHT_ROWS - 1)
        state.weights[one, other] = state.weights[other, one] = stored
    state.fade = faded
    if faded < _MIN_FADE:
        for one in range(min(state.parts, WEIGHT_ROWS)):
            for other in range(min(state.parts, WEIGHT_ROWS)):
                true = state.weights[one, other] * faded
                state.weights[one, other] = true if true > 1 else 0
        state.fade = 1.0


@inline_kernel
def _queue_overlapping(state: State) -> None:
    for at in range(state.overlap_count):
        for part in (state.overlaps[at].one, state.overlaps[at].other):
            if not state.is_queued[part] and part >= state.fixed:
                state.is_queued[part] = 1
                swap = random_below(state, state.queue_length + 1)
                state.queue[state.queue_length] = state.queue[swap]
                state.queue[swap] = part
                state.queue_length += 1


@inline_kernel
def _note_progress(state: State) -> None:
    overlap = 0.0
    for at in range(state.overlap_count):
        overlap += state.overlaps[at].cost
    state.stale = 0 if overlap < _GAIN * state.least else state.stale + 1
    if overlap < state.least or overlap == 0:
        state.least = overlap
        for part in range(state.parts):
            for field in range(3):
                state.best[part, field] = state.places[part, field]


def begin(state: State, places: np.ndarray, length: int, strikes: int) -> None:
    """Starts an attempt to separate the parts, which fails after so many strikes in a row."""
    state["max_strikes"] = strikes
    state["best"][: len(places)] = places
    state["weights"][: len(places), : len(places)] = 0
    state["is_queued"][:] = False
    state["fade"] = 1
    state["length"], state["least"], state["least_before"] = length, np.inf, np.inf
    state["queue_length"] = state["overlap_count"] = state["stale"] = state["strikes"] = 0


@no_alloc_kernel
def separate(state: State, tables: OverlapTables, last_move: int, last_work: int) -> int:
    """Carries the attempt on, until it ends or the counts of moves or table work reach these.

    Where it pauses has no effect on its course.
    """
    while state.moves < last_move and tables.usage.buffer.work < last_work:
        if state.queue_length:
            state.queue_length -= 1
            part = int64(state.queue[state.queue_length])
            state.is_queued[part] = 0
            _move(state, tables, part)
            continue
        if state.least < np.inf:
            _note_progress(state)
            _reweigh(state)
        impatient = state.stale >= _PATIENCE
        if impatient:
            gained = state.least < _GAIN * state.least_before
            state.strikes = 0 if gained else state.strikes + 1
            state.stale, state.least_before = 0, state.least
            if state.strikes >= state.max_strikes:
                return STUCK
        # The list of overlaps can overflow, so only a fresh count proves that there are none.
        if impatient or state.overlap_count == 0:
            _return_to_best(state, tables)
            state.least = np.inf
            _note_progress(state)
            if state.overlap_count == 0:
                return SEPARATED
        _queue_overlapping(state)
    return PAUSED
