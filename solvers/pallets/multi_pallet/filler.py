"""Sends requests to fill one pallet to a solver, within the run's budget and on its workers."""

import time
from collections import deque

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder
from packbench.solvers.pallets.multi_pallet.single_pallet import (
    FillRequest,
    FillResult,
    SinglePalletSolver,
)

# A fill is offered this many types, or more if they would not fill the pallet so many times over.
_MAX_TYPES, _PALLETS_OF_CHOICE = 300, 3
# A fill quicker than this is not worth sending to another core.
_PARALLEL_SECONDS = 0.004
# A long fill pauses this often, so that the run can be stopped.
_PAUSE_SECONDS = 1.0
_MAX_FOUND = 2000
# The search leaves time to write a last plan: twice what the first took, up to this share.
_MAX_RESERVE = 0.2
_MIN_RESERVE = 0.01


class Filler:
    """Fills single pallets for the searches over several."""

    def __init__(
        self, order: PalletOrder, loader: SinglePalletSolver, run: Context, searches: int | None = 1
    ) -> None:
        """Each fill is tried by so many `searches`. If that is None, there is one per worker."""
        self.order, self.loader, self.run = order, loader, run
        self.share = 1.0
        """The share of the budget after which the search must end."""
        self._found: deque[LoadPattern] = deque(maxlen=_MAX_FOUND)
        self._searches = searches
        self._seconds_per_evaluation = self._reserve = 0.0

    @property
    def active(self) -> bool:
        """Returns whether the search should go on."""
        return self.has_budget()

    def has_budget(self) -> bool:
        run = self.run
        return run.has_budget() and run.progress() < self.share and self.seconds_left() > 0

    def reserve_time(self, seconds: float) -> None:
        """Keeps back enough time to write a plan, which took that long before."""
        most = _MAX_RESERVE * (self.run.budget.seconds or 0)
        self._reserve = max(self._reserve, min(2 * seconds + _MIN_RESERVE, most))

    def seconds_left(self) -> float:
        kept_back = self._reserve + (1 - self.share) * (self.run.budget.seconds or 0)
        return max(0.0, self.run.seconds_left() - kept_back)

    def take_found(self) -> list[LoadPattern]:
        """Returns the loads that fills have made since the last call."""
        found = list(self._found)
        self._found.clear()
        return found

    def fill(
        self,
        pallet: int,
        counts: IntArray,
        values: FloatArray,
        effort: int,
        loads: int = 1,
        start: LoadPattern | None = None,
        low_height: float | None = None,
    ) -> FillResult:
        """Returns the most valuable loads found, best first, or none if no box fits."""
        run, offered = self.run, np.flatnonzero((counts > 0) & self.loader.fits[pallet])
        if not len(offered):
            return FillResult([], 0, 0.0)
        boxes = self._shortlist(pallet, offered, counts, values, start)
        searches = self._searches or 1
        parallel = effort * self._seconds_per_evaluation > _PARALLEL_SECONDS
        if parallel and not run.repeatable:
            searches = self._searches or run.workers
        most = max(1, run.evaluations_left(2 * effort * searches) // searches)
        wanted = (pallet, boxes, counts[boxes], values[boxes])
        requests = [
            FillRequest(*wanted, effort, most, 0.0, seed, loads, start, low_height)
            for seed in run.rng.integers(2**62, size=searches).tolist()
        ]
        began = time.perf_counter()
        results = self._answers(requests, parallel and searches > 1)
        evaluations = sum(result.evaluations for result in results)
        pace = (time.perf_counter() - began) * searches / evaluations
        self._seconds_per_evaluation += 0.3 * (pace - self._seconds_per_evaluation)
        run.spend(evaluations)
        patterns = [pattern for result in results for pattern in result.patterns]
        patterns.sort(key=lambda pattern: -pattern.value(values))
        self._found += patterns
        whole = len(boxes) == len(offered)
        return FillResult(patterns, evaluations, results[0].upper_bound if whole else np.inf)

    def _answers(self, requests: list[FillRequest], parallel: bool) -> list[FillResult]:
        """Runs the requests in slices of time, until they are done or the time is up."""
        results: dict[int, FillResult] = {}
        waiting = dict(enumerate(requests))
        while waiting and (not results or self.seconds_left() > 0):
            seconds = min(self.seconds_left(), _PAUSE_SECONDS)
            sliced = [request._replace(seconds=seconds) for request in waiting.values()]
            answers = self.run.map(self.loader, sliced) if parallel else map(self.loader, sliced)
            results |= dict(zip(waiting, answers, strict=True))
            waiting = {
                place: requests[place]._replace(paused=result.paused)
                for place, result in results.items()
                if result.paused
            }
        return list(results.values())

    def _shortlist(
        self,
        pallet: int,
        boxes: IntArray,
        counts: IntArray,
        values: FloatArray,
        start: LoadPattern | None,
    ) -> IntArray:
        if len(boxes) <= _MAX_TYPES:
            return boxes
        boxes = boxes[np.argsort(-values[boxes] * self.run.rng.random(len(boxes)) ** 2)]
        volumes = np.cumsum(self.order.sizes[0, boxes] * 1.0 * counts[boxes])
        enough = np.searchsorted(volumes, _PALLETS_OF_CHOICE * self.order.capacities[0, pallet])
        chosen = boxes[: max(_MAX_TYPES, int(enough))]
        return np.union1d(chosen, start.boxes) if start else np.sort(chosen)
