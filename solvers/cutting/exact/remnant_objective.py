"""The goal `remnant`, as questions about packings.

A plan's objective is the total length of all its bars but one, plus the load of that last bar.
So for each total, a question asks whether a last bar that is cut short suffices.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from packbench.solvers.bin_packing.bin_mixes import Mixes
from packbench.solvers.bin_packing.bisection import Question
from packbench.solvers.bin_packing.column_generation.bounds import Certificate
from packbench.solvers.bin_packing.ffd import in_cheapest_bins, repaired
from packbench.solvers.bin_packing.model import Kind, Pattern, Plan, bins_by_kind
from packbench.solvers.cutting.exact.remnant_bounds import Split, Splits, reserved
from packbench.solvers.cutting.model import Order


class RemnantGoal:
    def __init__(self, order: Order, plan: Plan) -> None:
        self.order, self.packing = order, order.packing
        self.bound = self.best = 0
        self._take(in_cheapest_bins(self.packing, plan))
        self._splits = Splits(self.packing, self.best)
        self._mixes: Mixes | None = None
        self._prove()

    def questions(self, aim: int) -> Iterator[Question]:
        by_mix = (self.question(*mix) for mix in (self._mixes.within(aim) if self._mixes else ()))
        if not (self._mixes and self._mixes.are_few(aim)):
            for by_total in self._by_total(aim):
                yield by_total
                yield from islice(by_mix, 1)
        yield from by_mix

    def question(self, kinds: tuple[Kind, ...], total: int, load: int) -> Question:
        """Do such bars of that total length, and a last one with that load, hold every piece?"""
        packing = replace(self.packing, kinds=(*kinds, Kind(load, 0, 1)))
        return Question(packing, total, self._start)

    def totals(self) -> set[int]:
        """Those that the other bars of a plan as good as the best may have."""
        if self._mixes:
            return self._mixes.totals()
        return {split.total for split in self._splits.within(self.best)}

    def offer(self, plan: Plan) -> None:
        if self.packing.has_bins_for(real := repaired(self.packing, self._in_real_bars(plan))):
            real = in_cheapest_bins(self.packing, real)
            cost = self.packing.cost
            if (self.order.objective(real), cost(real)) < (self.best, cost(self.plan)):
                self._take(real)
                self._prove()

    def learn(self, certificate: Certificate) -> None:
        self._splits.learn(certificate)
        if self._mixes is None:
            self._mixes = Mixes.listed(self.packing, certificate, self.best, last_bin=True)
        if self._mixes:
            self._mixes.learn(certificate)
        self._prove()

    def refute(self, question: Question) -> None:
        *kinds, last = question.packing.kinds
        self._splits.refute(kinds, question.cutoff, last.capacity)
        if self._mixes:
            self._mixes.refute(kinds, question.cutoff, last.capacity)
        self._prove()

    def _by_total(self, aim: int) -> Iterator[Question]:
        present = self.packing.cost(self.plan) - self.packing.kinds[self._lightest.kind].cost
        totals = self.totals() if self._mixes else None

        def likelihood(split: Split) -> tuple[int, ...]:
            spare = min(aim - split.total, split.length) - split.load
            return aim - split.highest > split.length, -spare, abs(split.total - present)

        asked = False
        for split in sorted(self._splits.within(aim), key=likelihood):
            total = self._splits.totals.at_most(min(split.highest, aim - split.load))
            # A last bar that may be full is no help where one more whole bar is allowed.
            if asked and aim - total > split.length:
                return
            if totals is None or total in totals:
                asked = True
                kinds = reserved(self.packing.kinds, split.keeper)
                yield self.question(kinds, total, min(aim - total, split.length))

    def _take(self, plan: Plan) -> None:
        """Questions start from the best plan, with its lightest load on the last bar."""
        self.plan, self.best = plan, self.order.objective(plan)
        self._lightest = min(plan, key=lambda pattern: self.packing.load(pattern.contents))
        last = Pattern(len(self.packing.kinds), self._lightest.contents)
        self._start = plan - Plan([self._lightest]) + Plan([last])
        self.order.report(plan)

    def _prove(self) -> None:
        bounds = (each.bound(self.best) for each in (self._splits, self._mixes) if each)
        self.bound = max(self.bound, *bounds)
        self.order.prove(self.bound)

    def _in_real_bars(self, plan: Plan) -> Plan:
        """The last bar becomes the shortest spare one that holds its load, if all else fits."""
        kinds, room = self.packing.kinds, self.packing.room
        used, real = bins_by_kind(plan), Plan()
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
