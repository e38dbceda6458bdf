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
    Rules,
    Tables,
    broadcast,
    load,
)
from packbench.solvers.sequencing.evaluation.moves import LENGTH, PIECES, START, STEP, TURNED

# Above any window's excess, and small enough to be multiplied by any q.
_PLENTY = 2**14


class Trail(NamedTuple):
    """Working room: a row of lanes for each car read."""

    seen: Counts
    """The car's options, after `Tables.first` rows of zeros."""
    costs: Counts
    """The costs of the windows that end at it."""


def new_trail(tables: Tables) -> Trail:
    return Trail(*np.zeros((2, 2 * tables.first + tables.end, WIDTH), dtype=np.int32))


@inline_kernel
def torn_cost(
    rules: Rules, group: int, row: Cars, route: IntArray, trail: Trail, whole: bool, most: float
) -> int:
    """The cost of the windows that hold cars of two pieces; it may stop once above `most`.

    All other windows travel with their cars, except in a turned piece, where they get another
    last car. With `whole`, a turned piece is costed throughout.
    """
    kind, reach, has = rules.kind[group], rules.longest[group] - 1, rules.has[group]
    zero, one, q, oldest = (
        broadcast(0),
        broadcast(1),
        load(rules.q, group),
        load(rules.oldest, group),
    )
    cap = broadcast(0 if kind == CARS else 1 if kind == WINDOWS else _PLENTY - 1)
    torn = q - one
    for _ in range(14):
        torn = torn + torn
    history, excess, costs = zero, zero - load(rules.p, group), zero
    read = first = route[0, START]
    placed, cost = 0, 0
    for piece in range(PIECES):
        position, step, length = route[piece, START], route[piece, STEP], route[piece, LENGTH]
        costed, room, wear = min(length, reach), torn, broadcast(_PLENTY)
        if whole and route[piece, TURNED]:
            costed, room, wear = length, wear, zero
        # The last cars of a piece are read too, to fill the windows that run on into the next.
        unscored = min(length - costed, reach)
        if piece == 0:
            costed, unscored = 0, reach
        elif piece == PIECES - 1:
            costed, unscored = reach if kind == EXCESS else costed, 0
        inside = broadcast(placed + 2) - q if kind == WINDOWS else broadcast(_PLENTY)
        for _ in range(costed):
            options = load(has, row[np.uint64(position)])
            excess = excess + options
            window = maximum(minimum(minimum(excess, options | cap), minimum(room, inside)), zero)
            store(trail.costs, read - first, window)
            costs, room, inside = costs + window, room - wear, inside + one
            if reach < SHORT_WINDOW:
                history = history + history | options
                excess = excess - minimum(history & oldest, one)
            else:
                store(trail.seen, read, options)
                excess = excess - load(trail.seen, read - reach)
            position, read = position + step, read + 1
        if costed:
            cost = reduce_sum(costs)
            if cost > most:
                break
        position += step * (length - costed - unscored)
        for _ in range(unscored):
            options = load(has, row[np.uint64(position)])
            if reach < SHORT_WINDOW:
                history = history + history | options
                excess = excess + options - minimum(history & oldest, one)
            else:
                store(trail.seen, read, options)
                excess = excess + options - load(trail.seen, read - reach)
            position, read = position + step, read + 1
        placed += length
    return cost


@inline_kernel
def mark_cars(
    rules: Rules, group: int, day: Cars, trail: Trail, marks: NDArray[np.bool_], faults: Cars
) -> int:
    """After the whole day was costed: mark each car that is in a costly window.

    Those that have the window's option are listed in `faults`, and their number returned.
    """
    reach, has, q = rules.longest[group] - 1, rules.has[group], load(rules.q, group)
    zero, one, count = broadcast(0), broadcast(1), 0
    covered = zero
    for position in range(len(day) + (reach if rules.kind[group] == EXCESS else 0) - 1, -1, -1):
        costly = zero - minimum(load(trail.costs, reach + position), one)
        covered = maximum(covered - one, q & costly)
        if position < len(day):
            car = day[np.uint64(position)]
            marks[car] = unequal_mask(covered, zero) != 0
            faults[np.uint64(count)] = car
            count += unequal_mask(minimum(covered, load(has, car)), zero) != 0
    return count
