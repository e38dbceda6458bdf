"""Kernels for the ratio rules, which slide the windows of eight options along at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import inline_kernel
from packbench.solvers.kernels.simd import maximum, minimum, reduce_sum, store, unequal_mask
from packbench.solvers.sequencing.evaluation.arrays import (
    CARS,
    EXCESS,
    SHORT_WINDOW,
    WIDTH,
    WINDOWS,
    Cars,
    Counts,
    InstanceArrays,
    RatioRules,
    broadcast,
    load,
)
from packbench.solvers.sequencing.evaluation.moves import LENGTH, REVERSED, SEGMENTS, START, STEP

# This is above any window's excess, and small enough to be multiplied by any q.
_UNBOUNDED = 2**14


class WindowBuffers(NamedTuple):
    """Holds scratch space, with one SIMD vector for each car that is read."""

    seen: Counts
    """It holds each car's options, after `InstanceArrays.first` rows of zeros."""
    costs: Counts
    """The costs of the windows that end at the car."""


def new_window_buffers(arrays: InstanceArrays) -> WindowBuffers:
    return WindowBuffers(*np.zeros((2, 2 * arrays.first + arrays.end, WIDTH), dtype=np.int32))


@inline_kernel
def crossing_cost(
    rules: RatioRules,
    group: int,
    row: Cars,
    segments: IntArray,
    buffers: WindowBuffers,
    whole: bool,
    limit: float,
) -> int:
    """Returns the cost of the windows that cross a join of two segments.

    It may stop once the cost is above `limit`. All other windows move with their cars, except in
    a reversed segment, where they get another last car. With `whole`, those are counted too.
    """
    kind, reach, has = rules.kind[group], rules.longest[group] - 1, rules.has[group]
    zero, one, q, oldest = (
        broadcast(0),
        broadcast(1),
        load(rules.q, group),
        load(rules.oldest, group),
    )
    cap = broadcast(0 if kind == CARS else 1 if kind == WINDOWS else _UNBOUNDED - 1)
    crossing_limit = q - one
    for _ in range(14):
        crossing_limit = crossing_limit + crossing_limit
    history, excess, costs = zero, zero - load(rules.p, group), zero
    read = first = segments[0, START]
    placed, cost = 0, 0
    for segment in range(SEGMENTS):
        position, step, length = (
            segments[segment, START],
            segments[segment, STEP],
            segments[segment, LENGTH],
        )
        costed, room, decrement = min(length, reach), crossing_limit, broadcast(_UNBOUNDED)
        if whole and segments[segment, REVERSED]:
            costed, room, decrement = length, decrement, zero
        # The last cars of a segment are read too, to fill the windows that reach into the next.
        unscored = min(length - costed, reach)
        if segment == 0:
            costed, unscored = 0, reach
        elif segment == SEGMENTS - 1:
            costed, unscored = reach if kind == EXCESS else costed, 0
        inside = broadcast(placed + 2) - q if kind == WINDOWS else broadcast(_UNBOUNDED)
        for _ in range(costed):
            options = load(has, row[np.uint64(position)])
            excess = excess + options
            window = maximum(minimum(minimum(excess, options | cap), minimum(room, inside)), zero)
            store(buffers.costs, read - first, window)
            costs, room, inside = costs + window, room - decrement, inside + one
            if reach < SHORT_WINDOW:
                history = history + history | options
                excess = excess - minimum(history & oldest, one)
            else:
                store(buffers.seen, read, options)
                excess = excess - load(buffers.seen, read - reach)
            position, read = position + step, read + 1
        if costed:
            cost = reduce_sum(costs)
            if cost > limit:
                break
        position += step * (length - costed - unscored)
        for _ in range(unscored):
            options = load(has, row[np.uint64(position)])
            if reach < SHORT_WINDOW:
                history = history + history | options
                excess = excess + options - minimum(history & oldest, one)
            else:
                store(buffers.seen, read, options)
                excess = excess + options - load(buffers.seen, read - reach)
            position, read = position + step, read + 1
        placed += length
    return cost


@inline_kernel
def mark_cars(
    rules: RatioRules,
    group: int,
    day: Cars,
    buffers: WindowBuffers,
    marks: NDArray[np.bool_],
    targets: Cars,
) -> int:
    """Marks each car that is in a violated window, once the whole day has been scored.

    It lists those that have the window's option in `targets`, and returns their number.
    """
    reach, has, q = rules.longest[group] - 1, rules.has[group], load(rules.q, group)
    zero, one, count = broadcast(0), broadcast(1), 0
    covered = zero
    for position in range(len(day) + (reach if rules.kind[group] == EXCESS else 0) - 1, -1, -1):
        costly = zero - minimum(load(buffers.costs, reach + position), one)
        covered = maximum(covered - one, q & costly)
        if position < len(day):
            car = day[np.uint64(position)]
            marks[car] = unequal_mask(covered, zero) != 0
            targets[np.uint64(count)] = car
            count += unequal_mask(minimum(covered, load(has, car)), zero) != 0
    return count
