"""What the searches over several pallets share: the best plan, the bound and all loads seen."""

import time
from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from packbench.problems.pallets import Load, Plan
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import Cargo, Order
from packbench.solvers.pallets.multi_pallet.pallet_mixes import Needs
from packbench.solvers.pallets.multi_pallet.single_pallet import Answer, Filler, Request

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


class Planner:
    def __init__(
        self, order: Order, filler: Filler, run: Context, searches: int | None = 1
    ) -> None:
        """Reports a plain plan at once. `searches` try each fill; None follows the workers."""
        self.order, self.filler, self.run = order, filler, run
        self.best: list[Cargo] = []
        """The fullest first."""
        self.cost = np.inf
        self.plan: Plan = ()
        self.needs = Needs(np.empty(0), np.empty((0, len(order.costs))))
        self._found: deque[Cargo] = deque(maxlen=_MAX_FOUND)
        self._searches = searches
        self._loads: dict[Cargo, Load] = {}
        self._spread = -np.inf
        self._seconds_per_evaluation = 0.0
        began = time.perf_counter()
        self.offer(filler.plainly(order.quantities))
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

    def offer(self, cargoes: Sequence[Cargo]) -> None:
        """Keep a complete plan that is cheaper, or as cheap and nearer to emptying a pallet."""
        cost = self.order.cost(cargoes)
        if cost > self.cost:
            return
        copies = Counter(cargoes)
        bulks = {cargo: cargo.worth(self.order.bulk) for cargo in copies}
        spread = sum(copies[cargo] * bulk**2 for cargo, bulk in bulks.items())
        if cost == self.cost and spread <= self._spread:
            return
        self.best = sorted(cargoes, key=bulks.__getitem__, reverse=True)
        if cost < self.cost:
            self._loads = {each: self._loads.get(each) or self.filler.load(each) for each in copies}
            self.plan = tuple(map(self._loads.__getitem__, self.best))
            self.run.report(self.plan, cost)
        self.cost, self._spread = cost, spread

    def best_on(self, mix: IntArray) -> list[Cargo]:
        """The best plan's fullest loads, as far as the mix has their pallets."""
        spare, kept = mix.tolist(), []
        for load in self.best:
            if spare[load.pallet]:
                spare[load.pallet] -= 1
                kept.append(load)
        return kept

    def take_found(self) -> list[Cargo]:
        """The loads that fills have made since the last call."""
        found = list(self._found)
        self._found.clear()
        return found

    def prove(self, bound: float) -> None:
        self.run.prove(min(self.cost, self.order.raised(bound)))

    def pallets_for(self, counts: IntArray) -> list[int]:
        """Pallet types that take any of these boxes: of many, the best buy and a random few."""
        useful = np.flatnonzero(self.filler.fits[:, counts > 0].any(axis=1))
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
        start: Cargo | None = None,
    ) -> Answer:
        """The most valuable loads found for one pallet; none if it takes none of the boxes."""
        run, offered = self.run, np.flatnonzero((counts > 0) & self.filler.fits[pallet])
        if not len(offered):
            return Answer([], 0, 0.0)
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
            Request(*wanted, effort, most, self.seconds_left(), seed, loads, start)
            for seed in run.rng.integers(2**62, size=searches).tolist()
        ]
        began = time.perf_counter()
        if parallel and searches > 1:
            answers = run.map(self.filler, requests)
        else:
            answers = list(map(self.filler, requests))
        evaluations = sum(answer.evaluations for answer in answers)
        pace = (time.perf_counter() - began) * searches / evaluations
        self._seconds_per_evaluation += 0.3 * (pace - self._seconds_per_evaluation)
        run.spend(evaluations)
        cargoes = [cargo for answer in answers for cargo in answer.cargoes]
        cargoes.sort(key=lambda cargo: -cargo.worth(values))
        self._found += cargoes
        whole = len(boxes) == len(offered)
        return Answer(cargoes, evaluations, answers[0].ceiling if whole else np.inf)

    def _shortlist(
        self,
        pallet: int,
        boxes: IntArray,
        counts: IntArray,
        values: FloatArray,
        start: Cargo | None,
    ) -> IntArray:
        if len(boxes) <= _MAX_TYPES:
            return boxes
        boxes = boxes[np.argsort(-values[boxes] * self.run.rng.random(len(boxes)) ** 2)]
        volumes = np.cumsum(self.order.sizes[0, boxes] * 1.0 * counts[boxes])
        enough = np.searchsorted(volumes, _PALLETS_OF_CHOICE * self.order.capacities[0, pallet])
        chosen = boxes[: max(_MAX_TYPES, int(enough))]
        return np.union1d(chosen, start.boxes) if start else np.sort(chosen)
