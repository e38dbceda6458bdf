"""Chooses among optimal plans: the least stock, then the most offcuts, then few patterns.

An offcut here is a stock of limited quantity that is shorter than the longest. Each step gets
little effort, since the user should not wait long once the optimum is proven.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from packbench.solvers.bin_packing.bisection import Bisection, DecisionProblem
from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.ffd import in_cheapest_bins
from packbench.solvers.bin_packing.min_cost import MinCost
from packbench.solvers.bin_packing.model import BinKind, BinPlan, Pattern
from packbench.solvers.cutting.exact.pattern_reduction import with_fewer_patterns
from packbench.solvers.cutting.exact.remnant_bounds import reserved
from packbench.solvers.cutting.exact.remnant_objective import MinRemnant
from packbench.solvers.cutting.model import CuttingModel

_STOCK_EFFORT, _OFFCUT_EFFORT = 4, 1
# The linear programme must still tell apart two costs that differ by one.
_MAX_COST = 2**45


def break_ties(model: CuttingModel, solved: MinRemnant | MinCost) -> None:
    """Reports the preferred plan among those as good as the solved objective's."""
    packing, run = model.packing, model.run
    if isinstance(solved, MinRemnant) and len(packing.kinds) > 1:
        Bisection(LeastStock(solved), run).minimise(_STOCK_EFFORT)
    plan = _with_more_offcuts(model, solved.plan)
    last = _bar_with_kept_offcut(model, plan)
    plan = with_fewer_patterns(packing, plan - last, last, run) + last
    if plan != solved.plan:
        model.report(plan)


def _bar_with_kept_offcut(model: CuttingModel, plan: BinPlan) -> BinPlan:
    """Returns the bar whose offcut counts in the objective, or no bar if none does."""
    pattern = max(plan, key=model.packing.room)
    return BinPlan([pattern] * (model.keeps_offcut and model.packing.room(pattern) > model.kerf))


def _with_more_offcuts(model: CuttingModel, plan: BinPlan) -> BinPlan:
    """Minimises the length of new bars, by adding it to costs that are scaled to outweigh it."""
    packing, longest = model.packing, max(model.lengths)
    new = [
        length if kind.limit is None or length == longest else 0
        for kind, length in zip(packing.kinds, model.lengths, strict=True)
    ]
    step, cost_step = math.gcd(*new), math.gcd(*(kind.cost for kind in packing.kinds)) or 1
    weight = 1 + sum(new[pattern.kind] * bars for pattern, bars in plan.items()) // step
    if all(new) or weight == 1 or weight * packing.cost(plan) // cost_step > _MAX_COST:
        return plan
    kinds = tuple(
        kind._replace(cost=weight * (kind.cost // cost_step) + length // step)
        for kind, length in zip(packing.kinds, new, strict=True)
    )
    weighted = replace(packing, kinds=kinds)
    plan = in_cheapest_bins(weighted, plan)
    last = _bar_with_kept_offcut(model, plan)
    start = plan - last
    floor = weight * (packing.cost(start) // cost_step)
    # The bar with the kept offcut becomes a free bin that holds no more than it does now.
    for kind, contents in last:
        start[Pattern(len(kinds), contents)] = 1
        kinds = (*reserved(kinds, kind), BinKind(packing.load(contents), 0, 1))
    objective = MinCost(replace(packing, kinds=kinds), start)
    objective.bound = max(objective.bound, floor)
    Bisection(objective, model.run).minimise(_OFFCUT_EFFORT)
    real_kinds = [*range(len(packing.kinds)), *(pattern.kind for pattern in last)]
    found = BinPlan()
    for (kind, contents), bars in objective.plan.items():
        found[Pattern(real_kinds[kind], contents)] += bars
    return found


class LeastStock:
    """Minimises the stock that an optimal plan of the goal `remnant` takes.

    The other bars' total fixes the last bar's load, so only the choice of that bar is left.
    """

    def __init__(self, solved: MinRemnant) -> None:
        self._solved = solved
        self._refuted: set[tuple[tuple[BinKind, ...], int]] = set()
        self._update()

    def problems(self, target: int) -> Iterator[DecisionProblem]:
        solved = self._solved
        for stock, total, kinds in self._candidates:
            if stock <= target:
                yield solved.problem(kinds, total, solved.best - total)

    def offer(self, plan: BinPlan) -> None:
        self._solved.offer(plan)
        self._update()

    def learn(self, certificate: DualCertificate) -> None:
        self._solved.learn(certificate)
        self._update()

    def refute(self, problem: DecisionProblem) -> None:
        self._refuted.add((problem.packing.kinds[:-1], problem.cutoff))
        self._update()

    def _update(self) -> None:
        solved = self._solved
        optimum, kinds = solved.best, solved.packing.kinds
        self.best = solved.packing.cost(solved.plan)
        totals = sorted(solved.totals())
        candidates = [
            (total + length, total, reserved(kinds, kind))
            for total in totals
            for kind, (_, length, _) in enumerate(kinds)
            if optimum <= total + length < self.best and total < optimum
        ]
        if optimum in totals and optimum < self.best:
            candidates.append((optimum, optimum, kinds))
        self._candidates = sorted(
            (each for each in candidates if (each[2], each[1]) not in self._refuted),
            key=lambda each: each[:2],
        )
        self.bound = self._candidates[0][0] if self._candidates else self.best
