"""Lower bounds on the objectives, each taken alone."""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, EXCESS, Stations
from packbench.solvers.sequencing.evaluation.encoding import Encoding
from packbench.solvers.sequencing.local_search.initial import batch_counts


def lower_bounds(encoding: Encoding) -> FloatArray:
    tables, size = encoding.tables, encoding.size
    bounds, rules = np.zeros(len(encoding.units)), tables.rules
    if tables.paint.objective != ABSENT:
        batches, before = batch_counts(encoding), encoding.blank_row[tables.first - 1]
        goes_on = before == size or tables.paint.colour[before] < len(batches)
        bounds[tables.paint.objective] = batches.sum() - goes_on
    if tables.stations.objective != ABSENT and encoding.exact:
        bounds[tables.stations.objective] = _least_work(tables.stations, size)
    for group in np.flatnonzero(rules.kind == EXCESS):
        for has, p, q in zip(
            rules.has[group].T.astype(np.int64), rules.p[group], rules.q[group], strict=True
        ):
            before, cars = has[encoding.blank_row[: tables.first]], int(has[:size].sum())
            bounds[rules.objective[group]] += _least_excess(before, cars, size, p, q)
    return bounds


def _least_excess(before: IntArray, cars: int, size: int, p: int, q: int) -> int:
    """Every q-th window tiles the day, so each of the q tilings must find room for all the cars."""
    inside = np.arange(1, q + 1)
    carried = np.concatenate(([0], before[::-1].cumsum()))[q - inside]
    rest = np.maximum(size - inside, 0)
    room = np.clip(p - carried, 0, inside) + rest // q * p + np.minimum(rest % q, p)
    return int((np.maximum(carried - p, 0) + np.maximum(cars - room, 0)).sum())


def _least_work(stations: Stations, size: int) -> float:
    """Per station: what would overrun it from a fresh start, or what the day has no time for."""
    cars = np.bincount(stations.model[:size]).astype(np.float64)
    length = stations.length[:, np.newaxis]
    longer, shorter = (np.maximum(side - length, 0) for side in (stations.longer, stations.shorter))
    overload = cars @ stations.longer - size * stations.interval
    return float((np.maximum(cars @ longer, overload) + cars @ shorter).sum())
