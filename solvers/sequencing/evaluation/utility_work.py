"""Kernels for utility work, eight stations at once.

`starts[block, car]` is how far into each station work on the car begins. The blank car holds
what is left over after the day.
"""

from typing import Any

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel
from packbench.solvers.kernels.simd import maximum, minimum, reduce_sum, store, unequal_mask
from packbench.solvers.sequencing.evaluation.arrays import Cars, Stations, broadcast, load
from packbench.solvers.sequencing.evaluation.moves import LENGTH, SEGMENTS, START, STEP


@inline_kernel
def total_work(stations: Stations, day: Cars, starts: FloatArray) -> float:
    """Returns the utility work of an order, and fills `starts` on the way."""
    work, interval = broadcast(0.0), broadcast(stations.interval)
    for block in range(len(stations.length)):
        longer, shorter, own = stations.longer[block], stations.shorter[block], starts[block]
        length, start = load(stations.length, block), broadcast(0.0)
        for car in day:
            store(own, car, start)
            busier, other = load(longer, stations.model[car]), load(shorter, stations.model[car])
            work = work + _unfinished(length - start, busier, other)
            start = _next_start(start + busier, length, interval)
        store(own, len(day), start)
        work = work + start
    return reduce_sum(work)


@inline_kernel
def work_change(
    stations: Stations, row: Cars, segments: IntArray, starts: FloatArray, keep: bool
) -> float:
    """Returns how much utility work a move adds. With `keep`, it also updates `starts`.

    Once a car starts where it did before, so does the rest of its segment, which is skipped.
    """
    change, interval, blank = broadcast(0.0), broadcast(stations.interval), starts.shape[1] - 1
    for block in range(len(stations.length)):
        longer, shorter, own = stations.longer[block], stations.shorter[block], starts[block]
        length = load(stations.length, block)
        start = load(own, row[segments[0, START] + segments[0, LENGTH]])
        for segment in range(1, SEGMENTS):
            position, step = segments[segment, START], segments[segment, STEP]
            stop = position + step * segments[segment, LENGTH]
            while position != stop:
                car = row[np.uint64(position)]
                old = load(own, car)
                if step == 1 and not unequal_mask(old, start):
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
    return reduce_sum(change)


@inline_kernel
def _unfinished(room: Any, busier: Any, other: Any) -> Any:
    return maximum(busier - room, broadcast(0.0)) + maximum(other - room, broadcast(0.0))


@inline_kernel
def _next_start(end: Any, length: Any, interval: Any) -> Any:
    return maximum(minimum(end, length) - interval, broadcast(0.0))
