"""Keeps the non-dominated orders that a run has found, and reports them as its plan."""

import moocore
import numpy as np
from numpy.typing import NDArray

from packbench.problems.sequencing import Plan, Point
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, Cars
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding

MAX_POINTS = 10_000

# By default a front has this many points at most, and fewer on a long day: each is a whole
# sequence to store and to check.
_POINTS, _CARS_IN_FRONT, _MIN_POINTS = 1000, 400_000, 20
# Each front that is reported is stored, so the next waits for this much more work.
_REPORT_GROWTH = 1.4
# Thinning is costly, so it waits until the archive has this many times its size.
_SLACK = 2


class ParetoArchive:
    def __init__(self, encoding: DayEncoding, run: Context, points: int | None) -> None:
        self._encoding, self._run = encoding, run
        self.points = points or min(max(_CARS_IN_FRONT // encoding.size, _MIN_POINTS), _POINTS)
        self.orders: Cars = np.empty((0, encoding.size), dtype=np.uint32)
        self.values: FloatArray = np.empty((0, len(encoding.units)))
        self._plan: Plan = ()
        self._reported_at, self._changed = 0, False

    def add(self, orders: Cars, values: FloatArray) -> bool:
        """Merges these orders in, and returns whether any of them was kept."""
        known = len(self.values)
        merged = np.concatenate((self.values, values))
        kept = non_dominated(merged)
        if improved := bool(kept[known:].any()):
            self.orders = np.concatenate((self.orders[kept[:known]], orders[kept[known:]]))
            self.values, self._changed = merged[kept], True
            if len(self.values) >= _SLACK * self.points:
                chosen = self._chosen(self.points)
                self.orders, self.values = self.orders[chosen], self.values[chosen]
        due = self._run.evaluations >= _REPORT_GROWTH * self._reported_at
        if due or self._encoding.instance.ranked:
            self.report()
        return improved

    def meets(self, bounds: FloatArray) -> bool:
        """Returns whether one order meets every lower bound, and so dominates all others."""
        return bool((self.values[0] <= bounds).all())

    def report(self) -> Plan:
        """Reports and returns the front, or the best order of a ranked instance."""
        if not self._changed:
            return self._plan
        encoding, run = self._encoding, self._run
        self._reported_at, self._changed = run.evaluations, False
        if encoding.instance.ranked:
            chosen = self._chosen(1)
        else:
            chosen = self._clear_of_rounding(self._chosen(self.points))
            chosen = chosen[np.lexsort(self.values[chosen].T[::-1])]
        points = (self.values[chosen] / encoding.units).tolist()
        sequences = encoding.ids[self.orders[chosen]].tolist()
        self._plan = tuple(map(Point, map(tuple, sequences), map(tuple, points)))
        if encoding.instance.ranked:
            run.report(self._plan, float(np.dot(points[0], encoding.instance.rank_weights)))
        else:
            run.report_front(self._plan, points)
        return self._plan

    def _chosen(self, count: int) -> IntArray:
        values = self.values
        if len(values) <= count:
            return np.arange(len(values))
        ranked = self._encoding.instance.ranked
        first = [(values @ self._encoding.rank_weights).argmin()] if ranked else []
        return best_cover(values, count, [*first, *values.argmin(axis=0)])

    def _clear_of_rounding(self, chosen: IntArray) -> IntArray:
        """Drops the points that may be undominated only because utility work was rounded."""
        stations = self._encoding.arrays.stations
        if self._encoding.exact or stations.objective == ABSENT:
            return chosen
        values = self.values[chosen]
        worst = values.copy()
        worst[:, stations.objective] += 8 * self._encoding.size**2 * len(stations.length)
        return chosen[[(values <= point).all(axis=1).sum() == 1 for point in worst]]


def non_dominated(values: FloatArray) -> NDArray[np.bool_]:
    """Marks the points that no other dominates. Of equal points, only the first counts."""
    if values.shape[1] == 1:
        return np.arange(len(values)) == values.argmin()
    return moocore.is_nondominated(values)


def best_cover(values: FloatArray, count: int, first: list[np.intp]) -> IntArray:
    """Chooses `count` points: `first`, then always the one that the chosen ones cover worst."""
    scaled = np.ascontiguousarray((values / np.maximum(np.ptp(values, axis=0), 1)).T)
    chosen = list(dict.fromkeys(first))[:count]
    loss = np.full(len(values), np.inf)
    for index in range(count):
        if index == len(chosen):
            chosen.append(loss.argmax())
        shortfall = np.maximum(scaled[:, chosen[index], np.newaxis] - scaled, 0)
        loss = np.minimum(loss, (shortfall * shortfall).sum(axis=0))
        loss[chosen[index]] = -1
    return np.array(chosen)
