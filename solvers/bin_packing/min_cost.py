"""Minimises the total cost of the bins."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from packbench.solvers.bin_packing.bin_mixes import BinMixes
from packbench.solvers.bin_packing.bisection import Bisection, DecisionProblem
from packbench.solvers.bin_packing.column_generation.bounds import CostTotals, DualCertificate
from packbench.solvers.bin_packing.ffd import first_fit_decreasing, in_cheapest_bins, repaired
from packbench.solvers.bin_packing.model import BinKind, BinPacking, BinPlan
from packbench.solvers.contract import Context


class TooFewBinsError(Exception):
    """It is proven that the limited bins cannot hold the items."""


class MinCost:
    """Is the `BisectionObjective` of least cost. It passes each better plan and bound on."""

    def __init__(
        self,
        packing: BinPacking,
        plan: BinPlan,
        on_plan: Callable[[BinPlan], None] = lambda _: None,
        on_bound: Callable[[int], None] = lambda _: None,
    ) -> None:
        self.packing, self.plan = packing, in_cheapest_bins(packing, plan)
        self.bound, self.best = 0, packing.cost(self.plan)
        self._on_plan, self._on_bound = on_plan, on_bound
        self._totals = CostTotals(packing.kinds, self.best)
        self._mixes: BinMixes | None = None
        on_plan(self.plan)
        self._prove(math.ceil(DualCertificate.by_volume(packing).cost))

    def problems(self, target: int) -> Iterator[DecisionProblem]:
        if not (self._mixes and self._mixes.are_few(target)):
            yield DecisionProblem(self.packing, self._totals.at_most(target), self.plan)
        for kinds, cost, _ in self._mixes.within(target) if self._mixes else ():
            yield DecisionProblem(replace(self.packing, kinds=kinds), cost, self.plan)

    def offer(self, plan: BinPlan) -> None:
        if not self.packing.has_bins_for(plan := repaired(self.packing, plan)):
            return
        plan = in_cheapest_bins(self.packing, plan)
        if (cost := self.packing.cost(plan)) < self.packing.cost(self.plan):
            self.plan, self.best = plan, min(self.best, cost)
            self._on_plan(plan)

    def learn(self, certificate: DualCertificate) -> None:
        if certificate.kinds == self.packing.kinds:
            self._prove(math.ceil(certificate.cost))
        if self._mixes is None and self.bound < self.best:
            self._mixes = BinMixes.listed(self.packing, certificate, self.best)
        if self._mixes:
            self._mixes.learn(certificate)
            self._prove(self._mixes.bound(self.best))

    def refute(self, problem: DecisionProblem) -> None:
        if problem.packing == self.packing:
            self._prove(problem.cutoff + 1)
        if self._mixes:
            self._mixes.refute(problem.packing.kinds, problem.cutoff)
            self._prove(self._mixes.bound(self.best))

    def _prove(self, cost: int) -> None:
        self.bound = max(self.bound, self._totals.at_least(cost))
        self._on_bound(self.bound)


def first_plan(packing: BinPacking, run: Context) -> BinPlan | None:
    """Returns any plan, or None if the budget ends first. It may raise `TooFewBinsError`."""
    if packing.has_bins_for(plan := first_fit_decreasing(packing)):
        return plan
    # With the real bins free and imaginary ones for sale, a plan is one that costs nothing.
    kinds = (
        *(kind._replace(cost=0) for kind in packing.kinds),
        BinKind(packing.largest_capacity, 1),
    )
    relaxed = replace(packing, kinds=kinds)
    objective = MinCost(relaxed, first_fit_decreasing(relaxed))
    objective.best = min(objective.best, 1)
    Bisection(objective, run).minimise()
    if objective.bound:
        raise TooFewBinsError
    return None if objective.best else objective.plan
