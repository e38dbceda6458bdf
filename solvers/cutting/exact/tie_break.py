"""The tie-break of the goal `remnant`: among optimal plans, the one that uses least stock."""

from collections.abc import Iterator

from packbench.solvers.bin_packing.bisection import Question
from packbench.solvers.bin_packing.column_generation.bounds import Certificate
from packbench.solvers.bin_packing.model import Kind, Plan
from packbench.solvers.cutting.exact.remnant_bounds import reserved
from packbench.solvers.cutting.exact.remnant_objective import RemnantGoal


class LeastStockGoal:
    """At the optimum, the other bars' total fixes the last load. What is left is its bar."""

    def __init__(self, settled: RemnantGoal) -> None:
        self._settled = settled
        self._refuted: set[tuple[tuple[Kind, ...], int]] = set()
        self._update()

    def questions(self, aim: int) -> Iterator[Question]:
        settled = self._settled
        for stock, total, kinds in self._candidates:
            if stock <= aim:
                yield settled.question(kinds, total, settled.best - total)

    def offer(self, plan: Plan) -> None:
        self._settled.offer(plan)
        self._update()

    def learn(self, certificate: Certificate) -> None:
        self._settled.learn(certificate)
        self._update()

    def refute(self, question: Question) -> None:
        self._refuted.add((question.packing.kinds[:-1], question.cutoff))
        self._update()

    def _update(self) -> None:
        settled = self._settled
        optimum, kinds = settled.best, settled.packing.kinds
        self.best = settled.packing.cost(settled.plan)
        totals = sorted(settled.totals())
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
