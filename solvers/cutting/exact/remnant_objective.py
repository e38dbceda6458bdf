"""Turns the goal `remnant` into decision problems.

A plan's objective is the total length of all its bars but one, plus the load and the trims of that
last bar. So for each total, a decision problem asks whether a last bar that is cut short suffices.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from packbench.solvers.bin_packing.bin_mixes import BinMixes
from packbench.solvers.bin_packing.bisection import DecisionProblem
from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.ffd import in_cheapest_bins, repaired
from packbench.solvers.bin_packing.model import BinKind, BinPlan, Pattern, bins_by_kind
from packbench.solvers.cutting.exact.remnant_bounds import RemnantBounds, RemnantCase, reserved
from packbench.solvers.cutting.model import CuttingModel


class MinRemnant:
    """Is the `BisectionObjective` of the goal `remnant`."""

    def __init__(self, model: CuttingModel, plan: BinPlan) -> None:
        self.model, self.packing = model, model.packing
        self.bound = self.best = 0
        self._take(in_cheapest_bins(self.packing, plan))
        self._cases = RemnantBounds(self.packing, self.best, model.trims)
        self._mixes: BinMixes | None = None
        self._prove()

    def problems(self, target: int) -> Iterator[DecisionProblem]:
        by_mix = (self.problem(*mix) for mix in (self._mixes.within(target) if self._mixes else ()))
        if not (self._mixes and self._mixes.are_few(target)):
            for by_total in self._by_total(target):
                yield by_total
                yield from islice(by_mix, 1)
        yield from by_mix

    def problem(self, kinds: tuple[BinKind, ...], total: int, load: int) -> DecisionProblem:
        """Returns the problem of such bars of that total, and a last one with that load."""
        last = BinKind(max(load - self.model.trims, 0), 0, 1)
        packing = replace(self.packing, kinds=(*kinds, last))
        return DecisionProblem(packing, total, self._start)

    def totals(self) -> set[int]:
        """Returns the totals that the other bars may have in a plan as good as the best."""
        if self._mixes:
            return self._mixes.totals()
        return {case.total for case in self._cases.within(self.best)}

    def offer(self, plan: BinPlan) -> None:
        if self.packing.has_bins_for(real := repaired(self.packing, self._in_real_bars(plan))):
            real = in_cheapest_bins(self.packing, real)
            cost = self.packing.cost
            if (self.model.objective(real), cost(real)) < (self.best, cost(self.plan)):
                self._take(real)
                self._prove()

    def learn(self, certificate: DualCertificate) -> None:
        self._cases.learn(certificate)
        if self._mixes is None:
            self._mixes = BinMixes.listed(
                self.packing, certificate, self.best, last_bin=True, overhead=self.model.trims
            )
        if self._mixes:
            self._mixes.learn(certificate)
        self._prove()

    def refute(self, problem: DecisionProblem) -> None:
        *kinds, last = problem.packing.kinds
        load = last.capacity + self.model.trims
        self._cases.refute(kinds, problem.cutoff, load)
        if self._mixes:
            self._mixes.refute(kinds, problem.cutoff, load)
        self._prove()

    def _by_total(self, target: int) -> Iterator[DecisionProblem]:
        present = self.packing.cost(self.plan) - self.packing.kinds[self._lightest.kind].cost
        totals = self.totals() if self._mixes else None

        def likelihood(case: RemnantCase) -> tuple[int, ...]:
            spare = min(target - case.total, case.length) - case.load
            return target - case.highest > case.length, -spare, abs(case.total - present)

        asked = False
        for case in sorted(self._cases.within(target), key=likelihood):
            total = self._cases.totals.at_most(min(case.highest, target - case.load))
            # A last bar that may be full is no help where one more whole bar is allowed.
            if asked and target - total > case.length:
                return
            if totals is None or total in totals:
                asked = True
                kinds = reserved(self.packing.kinds, case.last_kind)
                yield self.problem(kinds, total, min(target - total, case.length))

    def _take(self, plan: BinPlan) -> None:
        """Keeps a new best plan. Searches start from it, with its lightest load last."""
        self.plan, self.best = plan, self.model.objective(plan)
        self._lightest = min(plan, key=lambda pattern: self.packing.load(pattern.contents))
        last = Pattern(len(self.packing.kinds), self._lightest.contents)
        self._start = plan - BinPlan([self._lightest]) + BinPlan([last])
        self.model.report(plan)

    def _prove(self) -> None:
        bounds = (each.bound(self.best) for each in (self._cases, self._mixes) if each)
        self.bound = max(self.bound, *bounds)
        self.model.prove(self.bound)

    def _in_real_bars(self, plan: BinPlan) -> BinPlan:
        """Makes the last bar the shortest spare one that holds its load, if all else fits."""
        kinds, room = self.packing.kinds, self.packing.room
        used, real = bins_by_kind(plan), BinPlan()
        if any(p.kind != len(kinds) and (p.kind > len(kinds) or room(p) < 0) for p in plan):
            return plan
        for (kind, contents), bars in plan.items():
            if kind == len(kinds):
                load = self.packing.load(contents)
                spare = [
                    (cost, k)
                    for k, (capacity, cost, limit) in enumerate(kinds)
                    if capacity >= load and (limit is None or limit > used[k])
                ]
                _, kind = min(spare, default=(0, kind))
            real[Pattern(kind, contents)] += bars
        return real
