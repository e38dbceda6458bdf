"""Minimises an objective by bisection, with twice the effort in each round.

Each step is a decision problem: do given bins suffice? It goes to a reduction by dominance and to
the local search, and then to column generation, diving and enumeration. A solution improves the
plan, a refutation improves the bound, and a problem that stays open is tried again next round.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from packbench.solvers.bin_packing.column_generation import enumeration
from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.column_generation.diving import (
    dive,
    generate_columns,
    rounded_down,
)
from packbench.solvers.bin_packing.column_generation.relaxation import Relaxation
from packbench.solvers.bin_packing.dominance import reduced
from packbench.solvers.bin_packing.ffd import completed, first_fit_decreasing, repaired
from packbench.solvers.bin_packing.local_search.bin_removal import remove_bins
from packbench.solvers.bin_packing.model import BinKind, BinPacking, BinPlan, Pattern
from packbench.solvers.contract import Budget, Context

MAX_ROWS = 2000
"""With more distinct sizes than this, the master is too slow to help, and is left out."""

# A problem gets this many evaluations at each stage of the first round.
_LOCAL_SEARCH_EFFORT, _ROOT_EFFORT, _DIVING_EFFORT, _ENUMERATION_EFFORT = 300, 3000, 100, 300
# The local search gets one evaluation of patience per so many sizes, as the master slows too.
_SIZES_PER_PATIENCE, _MAX_PATIENCE = 8, 40
# Patterns that the finish may list in the first round, and ever: CP-SAT needs memory for each.
_FIRST_CANDIDATES, _MAX_CANDIDATES = 3000, 100_000
# A round's bisection ends when this share of the gap is left to try.
_RESOLUTION = 1 / 8
_KEPT_ROOTS = 4
# With fewer sizes than this, the other stages are quick without a reduction by dominance.
_MIN_REDUCED = 40
# After the first round, the reduction ranks its guesses with this much noise.
_GUESS_NOISE = 2.0


class DecisionProblem(NamedTuple):
    """Asks for a plan of this packing that costs at most `cutoff`."""

    packing: BinPacking
    cutoff: int
    start: BinPlan
    """A plan that holds every item, but may be too dear, and its bins too many or overfull."""


class BisectionObjective(Protocol):
    """Is a whole-numbered objective that decision problems can settle."""

    bound: int
    best: int

    def problems(self, target: int) -> Iterator[DecisionProblem]:
        """Yields problems whose solution would reach `target`, the most promising first."""

    def offer(self, plan: BinPlan) -> None:
        """Takes note of a plan that holds every item, though it may break any other rule."""

    def learn(self, certificate: DualCertificate) -> None:
        """Takes from a problem's certificate what it proves about the objective."""

    def refute(self, problem: DecisionProblem) -> None:
        """Takes note that the problem has no solution."""


class _Feasibility:
    """Is the objective that is 0 if a decision problem has a solution, and otherwise 1."""

    def __init__(self, packing: BinPacking, cutoff: int) -> None:
        self.plan = first_fit_decreasing(packing)
        self._packing, self._cutoff = packing, cutoff
        self.bound, self.best = 0, int(packing.cost(self.plan) > cutoff)

    def problems(self, target: int) -> Iterator[DecisionProblem]:
        yield DecisionProblem(self._packing, self._cutoff, self.plan)

    def offer(self, plan: BinPlan) -> None:
        cost = self._packing.cost
        if cost(plan := repaired(self._packing, plan)) < cost(self.plan):
            self.plan, self.best = plan, int(cost(plan) > self._cutoff)

    def learn(self, certificate: DualCertificate) -> None:
        """Ignores the certificate, since only a refutation changes this objective."""

    def refute(self, problem: DecisionProblem) -> None:
        self.bound = 1


class Bisection:
    """Minimises one objective within a run's budget."""

    def __init__(self, objective: BisectionObjective, run: Context) -> None:
        self.objective, self.run = objective, run
        self._roots: dict[BinPacking, Relaxation] = {}
        self._refutations = 0

    def minimise(self, max_effort: float = math.inf) -> None:
        """Searches until the bound meets the best plan, or the budget ends."""
        for _ in self.stages(max_effort):
            pass

    def stages(self, max_effort: float = math.inf) -> Iterator[int]:
        """Searches likewise, but pauses after each stage and yields its effort."""
        objective, effort = self.objective, 1
        while objective.bound < objective.best and self.run.has_budget() and effort <= max_effort:
            self._bisect(
                self.try_local_search, effort, _LOCAL_SEARCH_EFFORT if effort == 1 else math.inf
            )
            yield effort
            self._bisect(self.try_column_generation, effort, math.inf)
            yield effort
            effort *= 2

    def try_local_search(self, problem: DecisionProblem, effort: int) -> bool:
        """Like every stage, it returns whether to go on to further problems."""
        if not self._reduce(problem, effort):
            self._local_search(problem, problem.start, effort)
        return True

    def try_column_generation(self, problem: DecisionProblem, effort: int) -> bool:
        """Returns False when the master is too slow for this effort."""
        packing, cutoff, _ = problem
        if len(packing.largest_first) > MAX_ROWS:
            return False
        root = self._root(problem)
        in_time = generate_columns(root, cutoff, self.run, effort * _ROOT_EFFORT)
        if root.certificate:
            self.objective.learn(root.certificate)
        rounded = completed(*packing.take(rounded_down(root)))
        if root.refutes(cutoff):
            self._refute(problem)
            self.objective.offer(rounded)
        elif not self._solves_or_repairs(problem, rounded, 1 if in_time else effort):
            if in_time and not self._dive(problem, root, effort):
                self._enumerate(problem, root, effort)
            return in_time
        return True

    def _bisect(
        self, stage: Callable[[DecisionProblem, int], bool], effort: int, evaluations: float
    ) -> None:
        """Aims at the bound, which is usually the optimum, and then between it and the best."""
        objective, tried = self.objective, set[tuple[BinPacking, int]]()
        low = target = objective.bound
        last = self.run.evaluations + evaluations
        while (
            objective.best - low > _RESOLUTION * (objective.best - objective.bound)
            and self.run.has_budget()
        ):
            end = self._refutations - len(tried) - 1 - effort
            # A refuted problem costs little, and does not count.
            while (
                self._refutations - len(tried) > end and objective.bound <= target < objective.best
            ):
                fresh = (each for each in objective.problems(target) if each[:2] not in tried)
                if not self.run.has_budget() or (problem := next(fresh, None)) is None:
                    break
                tried.add(problem[:2])
                if not stage(problem, effort):
                    return
                if self.run.evaluations > last and len(problem.packing.sizes) <= MAX_ROWS:
                    return
            if objective.best > target:
                low = max(target + 1, objective.bound)
            target = low if objective.bound > target + 1 else (low + objective.best - 1) // 2

    def _refute(self, problem: DecisionProblem) -> None:
        self._refutations += 1
        self.objective.refute(problem)

    def _reduce(self, problem: DecisionProblem, effort: int) -> bool:
        """Fixes bins by dominance, and searches the rest. Returns whether that settles it."""
        packing, cutoff, _ = problem
        kind, *others = packing.kinds
        if others or not kind.cost or kind.limit is not None or len(packing.sizes) < _MIN_REDUCED:
            return False
        for _ in range(effort):
            noise = _GUESS_NOISE * (effort > 1)
            reduction = reduced(packing, cutoff // kind.cost, noise, self.run)
            if reduction is None or 2 * reduction.rest.volume > packing.volume:
                return False
            fixed, rest, exact = reduction
            search = _Feasibility(rest, cutoff - packing.cost(fixed))
            Bisection(search, self.run).minimise(effort if exact else 1)
            self.objective.offer(fixed + search.plan)
            if exact and search.bound:
                self._refute(problem)
            if exact or not search.best:
                return search.bound == search.best
        return False

    def _root(self, problem: DecisionProblem) -> Relaxation:
        """Returns the problem's relaxation, started from the patterns of the one before."""
        packing = problem.packing
        if (root := self._roots.pop(packing, None)) is None:
            if self._roots:
                root = next(reversed(self._roots.values())).varied(packing)
            else:
                root = Relaxation.starting_from(packing, problem.start)
        self._roots = dict([*self._roots.items(), (packing, root)][-_KEPT_ROOTS:])
        return root

    def _solves_or_repairs(self, problem: DecisionProblem, plan: BinPlan, effort: int) -> bool:
        """Offers a plan. Returns whether it solves the problem, if need be after local search."""
        self.objective.offer(plan)
        packing, cutoff, _ = problem
        solves = packing.cost(plan) <= cutoff and packing.has_bins_for(plan)
        return solves or self._local_search(problem, plan, effort)

    def _local_search(self, problem: DecisionProblem, start: BinPlan, effort: int) -> bool:
        packing = problem.packing
        patience = effort * min(1 + len(packing.sizes) // _SIZES_PER_PATIENCE, _MAX_PATIENCE)
        if (outcome := remove_bins(packing, start, problem.cutoff, patience, self.run)) is None:
            return False
        self.objective.offer(outcome.plan)
        return outcome.fits

    def _dive(self, problem: DecisionProblem, root: Relaxation, effort: int) -> bool:
        run, end = self.run, self.run.evaluations + effort * _DIVING_EFFORT
        plain = effort == 1
        # A small packing has few dives to offer, and each round asks for no more than this many.
        for _ in range(effort):
            last = None
            for last in dive(root, problem.cutoff, 0 if plain else 1, plain, run):
                self.objective.offer(last)
                if run.evaluations >= end:
                    break
            if last and self._solves_or_repairs(problem, last, 1):
                return True
            if run.evaluations >= end or not run.has_budget():
                break
        return False

    def _enumerate(self, problem: DecisionProblem, root: Relaxation, effort: int) -> None:
        end = self.run.evaluations + effort * _ROOT_EFFORT
        for _ in root.rounds(self.run):
            if root.refutes(problem.cutoff) or self.run.evaluations >= end:
                break
        if root.certificate is None:
            return
        self.objective.learn(root.certificate)
        max_patterns = min(effort * _FIRST_CANDIDATES, _MAX_CANDIDATES)
        result = enumeration.solve(
            root, problem.cutoff, max_patterns, effort * _ENUMERATION_EFFORT, self.run
        )
        if result.refuted:
            self._refute(problem)
        elif result.plan:
            self._solves_or_repairs(problem, result.plan, effort)


def warm_up() -> None:
    """Compiles or loads every kernel."""
    packing = BinPacking((4, 3), (2, 2), (BinKind(7, 1),))
    start = BinPlan({Pattern(0, ((0, 2),)): 1, Pattern(0, ((1, 2),)): 1})
    run = Context(Budget(evaluations=20))
    remove_bins(packing, start, 2, 1, run)
    reduced(packing, 2, 0, Context(run.budget))
    pricer = DualCertificate.by_volume(packing).pricer
    pricer.best(7, 1, 10)
    pricer.varied(7, 1, 1)
