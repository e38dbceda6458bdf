"""The plain goal: bins of the least total cost."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from packbench.solvers.bin_packing.bin_mixes import Mixes
from packbench.solvers.bin_packing.bisection import Question, Search
from packbench.solvers.bin_packing.column_generation.bounds import Certificate, Totals
from packbench.solvers.bin_packing.ffd import first_fit_decreasing, in_cheapest_bins, repaired
from packbench.solvers.bin_packing.model import Kind, Packing, Plan
from packbench.solvers.contract import Context


class TooFewBinsError(Exception):
    """It is proven that the limited bins cannot hold the items."""


class CostGoal:
    def __init__(
        self,
        packing: Packing,
        plan: Plan,
        on_plan: Callable[[Plan], None] = lambda _: None,
        on_bound: Callable[[int], None] = lambda _: None,
    ) -> None:
        self.packing, self.plan = packing, in_cheapest_bins(packing, plan)
        self.bound, self.best = 0, packing.cost(self.plan)
        self._on_plan, self._on_bound = on_plan, on_bound
        self._totals = Totals(packing.kinds, self.best)
        self._mixes: Mixes | None = None
        on_plan(self.plan)
        self._prove(math.ceil(Certificate.by_volume(packing).cost))

    def questions(self, aim: int) -> Iterator[Question]:
        if not (self._mixes and self._mixes.are_few(aim)):
            yield Question(self.packing, self._totals.at_most(aim), self.plan)
        for kinds, cost, _ in self._mixes.within(aim) if self._mixes else ():
            yield Question(replace(self.packing, kinds=kinds), cost, self.plan)

    def offer(self, plan: Plan) -> None:
        if not self.packing.has_bins_for(plan := repaired(self.packing, plan)):
            return
        plan = in_cheapest_bins(self.packing, plan)
        if (cost := self.packing.cost(plan)) < self.packing.cost(self.plan):
            self.plan, self.best = plan, min(self.best, cost)
            self._on_plan(plan)

    def learn(self, certificate: Certificate) -> None:
        if certificate.kinds == self.packing.kinds:
            self._prove(math.ceil(certificate.cost))
        if self._mixes is None and self.bound < self.best:
            self._mixes = Mixes.listed(self.packing, certificate, self.best)
        if self._mixes:
            self._mixes.learn(certificate)
            self._prove(self._mixes.bound(self.best))

    def refute(self, question: Question) -> None:
        if question.packing == self.packing:
            self._prove(question.cutoff + 1)
        if self._mixes:
            self._mixes.refute(question.packing.kinds, question.cutoff)
            self._prove(self._mixes.bound(self.best))

    def _prove(self, cost: int) -> None:
        self.bound = max(self.bound, self._totals.at_least(cost))
        self._on_bound(self.bound)


def first_plan(packing: Packing, run: Context) -> Plan | None:
    """Any plan, or None if the budget ends first. Raises `TooFewBinsError`."""
    if packing.has_bins_for(plan := first_fit_decreasing(packing)):
        return plan
    # With the real bins free and imaginary ones for sale, a plan is one that costs nothing.
    kinds = (*(kind._replace(cost=0) for kind in packing.kinds), Kind(packing.largest_capacity, 1))
    relaxed = replace(packing, kinds=kinds)
    goal = CostGoal(relaxed, first_fit_decreasing(relaxed))
    goal.best = min(goal.best, 1)
    Search(goal, run).minimise()
    if goal.bound:
        raise TooFewBinsError
    return None if goal.best else goal.plan
