"""The tie-break of the goal `remnant`: among optimal plans, the one that uses least stock."""

from collections.abc import Iterator

from packbench.solvers.bin_packing.bisection import DecisionProblem
from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.model import BinKind, BinPlan
from packbench.solvers.cutting.exact.remnant_bounds import reserved
from packbench.solvers.cutting.exact.remnant_objective import MinRemnant


class LeastStock:
    """At the optimum, the other bars' total fixes the last load. What is left is its bar."""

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
