"""Computes a lower bound on each objective, taken alone."""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, EXCESS, Stations
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.local_search.initial import batch_counts


def lower_bounds(encoding: DayEncoding) -> FloatArray:
    arrays, size = encoding.arrays, encoding.size
    bounds, rules = np.zeros(len(encoding.units)), arrays.rules
    if arrays.paint.objective != ABSENT:
        batches, before = batch_counts(encoding), encoding.blank_row[arrays.first - 1]
        goes_on = before == size or arrays.paint.colour[before] < len(batches)
        bounds[arrays.paint.objective] = batches.sum() - goes_on
    if arrays.stations.objective != ABSENT and encoding.exact:
        bounds[arrays.stations.objective] = _work_bound(arrays.stations, size)
    for group in np.flatnonzero(rules.kind == EXCESS):
        for has, p, q in zip(
            rules.has[group].T.astype(np.int64), rules.p[group], rules.q[group], strict=True
        ):
            before, cars = has[encoding.blank_row[: arrays.first]], int(has[:size].sum())
            bounds[rules.objective[group]] += _excess_bound(before, cars, size, p, q)
    return bounds


def _excess_bound(before: IntArray, cars: int, size: int, p: int, q: int) -> int:
    """Bounds an option's excess. Every q-th window tiles the day, and must hold all its cars."""
    inside = np.arange(1, q + 1)
    carried = np.concatenate(([0], before[::-1].cumsum()))[q - inside]
    rest = np.maximum(size - inside, 0)
    room = np.clip(p - carried, 0, inside) + rest // q * p + np.minimum(rest % q, p)
    return int((np.maximum(carried - p, 0) + np.maximum(cars - room, 0)).sum())


def _work_bound(stations: Stations, size: int) -> float:
    """Sums over the stations the work that overruns from a fresh start, or exceeds the day."""
    cars = np.bincount(stations.model[:size]).astype(np.float64)
    length = stations.length[:, np.newaxis]
    longer, shorter = (np.maximum(side - length, 0) for side in (stations.longer, stations.shorter))
    overload = cars @ stations.longer - size * stations.interval
    return float((np.maximum(cars @ longer, overload) + cars @ shorter).sum())
