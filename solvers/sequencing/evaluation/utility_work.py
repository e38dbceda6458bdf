"""Kernels for utility work, eight stations at once.

`starts[block, car]` is how far into each station work on the car begins. The blank car holds
what is left over after the day.
"""

from typing import Any

import numpy as np

from packbench.solvers.sequencing.evaluation.arrays import (
    Cars,
    Integers,
    Stations,
    Values,
    inner_kernel,
)
from packbench.solvers.sequencing.evaluation.lanes import (
    differ,
    each,
    greatest,
    least,
    load,
    store,
    total,
)
from packbench.solvers.sequencing.evaluation.moves import LENGTH, PIECES, START, STEP


@inner_kernel
def total_work(stations: Stations, day: Cars, starts: Values) -> float:
    """The utility work of an order. Fills `starts` on the way."""
    work, interval = each(0.0), each(stations.interval)
    for block in range(len(stations.length)):
        longer, shorter, own = stations.longer[block], stations.shorter[block], starts[block]
        length, start = load(stations.length, block), each(0.0)
        for car in day:
            store(own, car, start)
            busier, other = load(longer, stations.model[car]), load(shorter, stations.model[car])
            work = work + _unfinished(length - start, busier, other)
            start = _next_start(start + busier, length, interval)
        store(own, len(day), start)
        work = work + start
    return total(work)


@inner_kernel
def work_change(
    stations: Stations, row: Cars, route: Integers, starts: Values, keep: bool
) -> float:
    """How much more work the route has than the row. With `keep`, `starts` becomes the route's.

    Once a car starts where it did before, so do all the rest of its piece, and they are skipped.
    """
    change, interval, blank = each(0.0), each(stations.interval), starts.shape[1] - 1
    for block in range(len(stations.length)):
        longer, shorter, own = stations.longer[block], stations.shorter[block], starts[block]
        length = load(stations.length, block)
        start = load(own, row[route[0, START] + route[0, LENGTH]])
        for piece in range(1, PIECES):
            position, step = route[piece, START], route[piece, STEP]
            stop = position + step * route[piece, LENGTH]
            while position != stop:
                car = row[np.uint64(position)]
                old = load(own, car)
                if step == 1 and not differ(old, start):
                    car = row[np.uint64(stop - 1)]
                    end = load(own, car) + load(longer, stations.model[car])
                    start = _next_start(end, length, interval)
                    break
                busier, other = (
                    load(longer, stations.model[car]),
                    load(shorter, stations.model[car]),
                )
                now = _unfinished(length - start, busier, other)
                change = change + (now - _unfinished(length - old, busier, other))
                if keep:
                    store(own, car, start)
                start = _next_start(start + busier, length, interval)
                position += step
        change = change + (start - load(own, blank))
        if keep:
            store(own, blank, start)
    return total(change)


@inner_kernel
def _unfinished(room: Any, busier: Any, other: Any) -> Any:
    return greatest(busier - room, each(0.0)) + greatest(other - room, each(0.0))


@inner_kernel
def _next_start(end: Any, length: Any, interval: Any) -> Any:
    return greatest(least(end, length) - interval, each(0.0))
