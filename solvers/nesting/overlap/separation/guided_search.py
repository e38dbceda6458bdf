"""Removes the overlap at a fixed length by guided local search.

A sweep moves each overlapping part to a cheaper place, or swaps it with another. Then the weights
of what still overlaps grow and all others fade, until staying costs a part more than leaving.

The growth acts as the temperature does in annealing. If it is too fast, parts leave faster than
they find room, and a good layout is lost within a few dozen sweeps.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.jit import inline_kernel, int64, no_alloc_kernel
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.separation.moves import (
    descend,
    descend_in_place_of,
    finer,
    scan,
)
from packbench.solvers.nesting.overlap.separation.overlaps import (
    reweigh,
    settle,
    total_overlap,
    weighted_cost,
)
from packbench.solvers.nesting.overlap.separation.state import (
    POSE,
    Place,
    State,
    lift,
    place_of,
    put,
    random_below,
    random_pose,
)

PAUSED, SEPARATED, STUCK = range(3)

# A scan costs several descents, so it waits until staying costs as much as leaving did last time,
# but for one move in so many.
_SCAN_ANYWAY = 27
# A part's partner in a swap is the nearest in size of so many that are drawn.
_PARTNERS = 4
# The overlap must fall to this share of its least to count as a gain.
_GAIN = 0.98
# A layout with this many times the least overlap, and the leeway, is given up for the best one.
_LOST = 5.5


class Schedule(NamedTuple):
    """Says how an attempt goes on while it gains nothing."""

    patience: int
    """After so many sweeps it goes back to its best places, and the next time it fails."""
    first_growth: float
    """The factor on an overlapping pair's weight in the first of those sweeps."""
    last_growth: float


@inline_kernel
def _return_to_best(state: State, tables: OverlapTables) -> None:
    state.overlap_count = 0
    for part in range(state.parts):
        lift(state, part)
    for part in range(state.parts):
        pose, x, y = place_of(state.best, part)
        settle(state, tables, part, pose, x, y)


@inline_kernel
def _partner(state: State, tables: OverlapTables, pose: int) -> int:
    """Draws a part of another shape and a similar size, or returns -1."""
    own, partner, nearest = tables.poses[pose], -1, np.inf
    for _ in range(_PARTNERS):
        other = state.fixed + random_below(state, state.parts - state.fixed)
        its = tables.poses[state.places[other, POSE]]
        difference = abs(its.size_factor - own.size_factor)
        if its.first != own.first and difference < nearest:
            partner, nearest = other, difference
    return partner


@inline_kernel
def _swap(state: State, tables: OverlapTables, part: int, here: Place, cost: float) -> bool:
    """Settles the lifted part and another in each other's places, if the two then cost less."""
    other = _partner(state, tables, here[POSE])
    if other < 0:
        return False
    there = place_of(state.places, other)
    cost += weighted_cost(state, other, False)
    lift(state, other)
    pose = random_pose(state, tables.poses[here[POSE]])
    own_cost, x, y = descend_in_place_of(state, tables, part, pose, there, cost)
    if own_cost < cost:
        put(state, tables.poses, part, pose, x, y)
        its_pose = random_pose(state, tables.poses[there[POSE]])
        its = descend_in_place_of(state, tables, other, its_pose, here, cost - own_cost)
        if own_cost + its[0] < cost:
            weighted_cost(state, other, True)
            lift(state, part)
            settle(state, tables, part, pose, x, y)
            settle(state, tables, other, its_pose, its[1], its[2])
            return True
        put(state, tables.poses, part, here[0], here[1], here[2])
        lift(state, part)
    put(state, tables.poses, other, there[0], there[1], there[2])
    return False


@inline_kernel
def _move(state: State, tables: OverlapTables, part: int) -> None:
    cost = weighted_cost(state, part, True)
    if cost == 0:
        return
    state.moves += 1
    lift(state, part)
    pose, x, y = place_of(state.places, part)
    level = 2 * random_below(state, finer(tables.poses[pose].level) // 2 + 1)
    while True:
        spot = descend(state, tables, part, pose, x, y, level, cost)
        if spot[0] < cost or level == 0:
            cost, x, y = spot
            break
        level = 0
    if cost > 0 and _swap(state, tables, part, (pose, x, y), cost):
        return
    if cost > state.elsewhere[part] or (cost > 0 and random_below(state, _SCAN_ANYWAY) == 0):
        other_pose = random_pose(state, tables.poses[pose])
        spot = scan(state, tables, part, other_pose, cost)
        state.elsewhere[part] = min(spot[0], 0.5 * (spot[0] + state.elsewhere[part]))
        if spot[0] < cost:
            pose, (_, x, y) = other_pose, spot
    settle(state, tables, part, pose, x, y)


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
def _end_sweep(state: State) -> bool:
    """Notes the progress and changes the weights. Returns whether the layout is worth keeping."""
    overlap = total_overlap(state)
    state.stale = 0 if overlap < _GAIN * state.least else state.stale + 1
    if overlap < state.least:
        state.least = overlap
        for part in range(state.parts):
            for field in range(3):
                state.best[part, field] = state.places[part, field]
    waited = state.stale / state.patience
    reweigh(state, state.first_growth + waited * (state.last_growth - state.first_growth))
    return bool(0 < overlap < _LOST * state.least + state.leeway)


def begin(state: State, places: np.ndarray, length: int, schedule: Schedule) -> None:
    """Starts an attempt to separate the parts."""
    state["patience"], state["first_growth"], state["last_growth"] = schedule
    state["best"][: len(places)] = places
    state["pair_weights"][: len(places), : len(places)] = state["part_weights"][:] = 0
    state["is_queued"][:] = False
    state["fade"] = 1
    state["length"], state["least"], state["least_before"] = length, np.inf, np.inf
    state["queue_length"] = state["overlap_count"] = state["stale"] = 0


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
        goes_on = state.least < np.inf and _end_sweep(state)
        if state.stale >= state.patience:
            if state.least >= _GAIN * state.least_before:
                return STUCK
            goes_on, state.stale, state.least_before = False, 0, state.least
        if not goes_on:
            # The list of overlaps can overflow, so only a fresh count proves that there are none.
            _return_to_best(state, tables)
            state.least = total_overlap(state)
            if state.overlap_count == 0:
                return SEPARATED
        _queue_overlapping(state)
    return PAUSED
