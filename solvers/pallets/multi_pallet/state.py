"""What the searches over several pallets share: the best plan, the bound and all loads seen."""

import time
from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from packbench.problems.pallets import Load, Plan
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder
from packbench.solvers.pallets.multi_pallet.pallet_mixes import Requirements
from packbench.solvers.pallets.multi_pallet.single_pallet import (
    FillRequest,
    FillResult,
    SinglePalletSolver,
)

# A fill is offered this many types, or more if they would not fill the pallet so many times over.
_MAX_TYPES, _PALLETS_OF_CHOICE = 300, 3
# Pallet types tried for one load. More choose better among many types, and take longer.
_MAX_PALLETS_TRIED = 6
# A fill quicker than this is not worth sending to another core.
_PARALLEL_SECONDS = 0.004
# A fill cannot be interrupted, so under a time budget it is kept to about this long.
_LONGEST_FILL_SECONDS = 1.5
_MAX_FOUND = 2000
# The search leaves time to write a last plan: twice what the first took, up to this share.
_MAX_RESERVE = 0.2
_MIN_RESERVE = 0.01


class MultiPalletState:
    def __init__(
        self, order: PalletOrder, loader: SinglePalletSolver, run: Context, searches: int | None = 1
    ) -> None:
        """Reports a plain plan at once. `searches` try each fill; None follows the workers."""
        self.order, self.loader, self.run = order, loader, run
        self.best: list[LoadPattern] = []
        """The fullest first."""
        self.cost = np.inf
        self.plan: Plan = ()
        self.requirements = Requirements(np.empty(0), np.empty((0, len(order.costs))))
        self._found: deque[LoadPattern] = deque(maxlen=_MAX_FOUND)
        self._searches = searches
        self._loads: dict[LoadPattern, Load] = {}
        self._spread = -np.inf
        self._seconds_per_evaluation = 0.0
        began = time.perf_counter()
        self.offer(loader.quick_loads(order.quantities))
        seconds = time.perf_counter() - began
        self._reserve = min(2 * seconds + _MIN_RESERVE, _MAX_RESERVE * (run.budget.seconds or 0))

    @property
    def active(self) -> bool:
        unproven = self.cost > (self.run.bound or 0)
        return unproven and self.run.has_budget() and self.seconds_left() > 0

    @property
    def mix(self) -> IntArray:
        return self.order.mix(self.best)

    def seconds_left(self) -> float:
        return max(0.0, self.run.seconds_left() - self._reserve)

    def offer(self, patterns: Sequence[LoadPattern]) -> None:
        """Keep a complete plan that is cheaper, or as cheap and nearer to emptying a pallet."""
        cost = self.order.cost(patterns)
        if cost > self.cost:
            return
        copies = Counter(patterns)
        fullness = {pattern: pattern.value(self.order.relative_sizes) for pattern in copies}
        spread = sum(copies[pattern] * size**2 for pattern, size in fullness.items())
        if cost == self.cost and spread <= self._spread:
            return
        self.best = sorted(patterns, key=fullness.__getitem__, reverse=True)
        if cost < self.cost:
            self._loads = {each: self._loads.get(each) or self.loader.load(each) for each in copies}
            self.plan = tuple(map(self._loads.__getitem__, self.best))
            self.run.report(self.plan, cost)
        self.cost, self._spread = cost, spread

    def best_on(self, mix: IntArray) -> list[LoadPattern]:
        """The best plan's fullest loads, as far as the mix has their pallets."""
        spare, kept = mix.tolist(), []
        for load in self.best:
            if spare[load.pallet]:
                spare[load.pallet] -= 1
                kept.append(load)
        return kept

    def take_found(self) -> list[LoadPattern]:
        """The loads that fills have made since the last call."""
        found = list(self._found)
        self._found.clear()
        return found

    def prove(self, bound: float) -> None:
        self.run.prove(min(self.cost, self.order.rounded_up(bound)))

    def pallets_for(self, counts: IntArray) -> list[int]:
        """Pallet types that take any of these boxes: of many, the best buy and a random few."""
        useful = np.flatnonzero(self.loader.fits[:, counts > 0].any(axis=1))
        if len(useful) > _MAX_PALLETS_TRIED:
            ranks = self.run.rng.random(len(useful))
            ranks[(self.order.capacities[0] / self.order.costs)[useful].argmax()] = -1
            useful = useful[np.argsort(ranks)[:_MAX_PALLETS_TRIED]]
        return list(useful.tolist())

    def fill(
        self,
        pallet: int,
        counts: IntArray,
        values: FloatArray,
        effort: int,
        loads: int = 1,
        start: LoadPattern | None = None,
    ) -> FillResult:
        """The most valuable loads found for one pallet; none if it takes none of the boxes."""
        run, offered = self.run, np.flatnonzero((counts > 0) & self.loader.fits[pallet])
        if not len(offered):
            return FillResult([], 0, 0.0)
        boxes = self._shortlist(pallet, offered, counts, values, start)
        searches = self._searches or 1
        if not run.repeatable and self._seconds_per_evaluation:
            effort = max(1, min(effort, int(_LONGEST_FILL_SECONDS / self._seconds_per_evaluation)))
        parallel = effort * self._seconds_per_evaluation > _PARALLEL_SECONDS
        if parallel and not run.repeatable:
            searches = self._searches or run.workers
        most = max(1, run.evaluations_left(2 * effort * searches) // searches)
        wanted = (pallet, boxes, counts[boxes], values[boxes])
        requests = [
            FillRequest(*wanted, effort, most, self.seconds_left(), seed, loads, start)
            for seed in run.rng.integers(2**62, size=searches).tolist()
        ]
        began = time.perf_counter()
        if parallel and searches > 1:
            results = run.map(self.loader, requests)
        else:
            results = list(map(self.loader, requests))
        evaluations = sum(result.evaluations for result in results)
        pace = (time.perf_counter() - began) * searches / evaluations
        self._seconds_per_evaluation += 0.3 * (pace - self._seconds_per_evaluation)
        run.spend(evaluations)
        patterns = [pattern for result in results for pattern in result.patterns]
        patterns.sort(key=lambda pattern: -pattern.value(values))
        self._found += patterns
        whole = len(boxes) == len(offered)
        return FillResult(patterns, evaluations, results[0].upper_bound if whole else np.inf)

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
