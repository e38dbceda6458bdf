"""Minimises a goal by asking whether given bins suffice, with twice the effort in each round.

A question goes to the local search, then to column generation, diving and the exact finish. A
yes improves the plan, a no improves the bound, and an open one is asked again next round.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from packbench.solvers.bin_packing.column_generation import enumeration
from packbench.solvers.bin_packing.column_generation.bounds import Certificate
from packbench.solvers.bin_packing.column_generation.diving import dive, rounded_down, settle
from packbench.solvers.bin_packing.column_generation.relaxation import Relaxation
from packbench.solvers.bin_packing.ffd import completed
from packbench.solvers.bin_packing.local_search.bin_removal import squeezed
from packbench.solvers.bin_packing.model import Kind, Packing, Pattern, Plan
from packbench.solvers.contract import Budget, Context

MAX_ROWS = 2000
"""With more distinct sizes than this, the master is too slow to help, and is left out."""

# Evaluations that a question gets in the first round, at each stage.
_SQUEEZING_EFFORT, _ROOT_EFFORT, _DIVING_EFFORT, _FINISH_EFFORT = 300, 3000, 100, 300
# The local search gets one evaluation of patience per so many sizes, as the master slows too.
_SIZES_PER_PATIENCE, _MAX_PATIENCE = 8, 40
# Patterns that the finish may list in the first round, and ever: CP-SAT needs memory for each.
_FIRST_CANDIDATES, _MAX_CANDIDATES = 3000, 100_000
# A round's bisection ends when this share of the gap is left to try.
_RESOLUTION = 1 / 8
_KEPT_ROOTS = 4


class Question(NamedTuple):
    """Has this packing a plan that costs at most `cutoff`?"""

    packing: Packing
    cutoff: int
    start: Plan
    """It holds every item, but may be too dear, and its bins too many or overfull."""


class Goal(Protocol):
    """A whole-numbered objective, which questions about packings can settle."""

    bound: int
    best: int

    def questions(self, aim: int) -> Iterator[Question]:
        """Those whose yes gives an objective of `aim` or less, likeliest first."""

    def offer(self, plan: Plan) -> None:
        """Take note of a plan that holds every item, though it may break any other rule."""

    def learn(self, certificate: Certificate) -> None:
        """Take from a question's certificate what it proves about the objective."""

    def refute(self, question: Question) -> None:
        """The answer is no."""


class Search:
    def __init__(self, goal: Goal, run: Context) -> None:
        self.goal, self.run = goal, run
        self._roots: dict[Packing, Relaxation] = {}
        self._refutations = 0

    def minimise(self, most_effort: float = math.inf) -> None:
        """Until the bound meets the best plan, or the budget ends."""
        goal, effort = self.goal, 1
        while goal.bound < goal.best and self.run.has_budget() and effort <= most_effort:
            self._bisect(self.squeeze, effort, _SQUEEZING_EFFORT if effort == 1 else math.inf)
            self._bisect(self.decide, effort, math.inf)
            effort *= 2

    def squeeze(self, question: Question, effort: int) -> bool:
        """Try the local search. Like `decide`, it returns whether more questions are worthwhile."""
        self._squeezes(question, question.start, effort)
        return True

    def decide(self, question: Question, effort: int) -> bool:
        """Try the pattern methods. False when the master is too slow for this effort."""
        packing, cutoff, _ = question
        if len(packing.largest_first) > MAX_ROWS:
            return False
        root = self._root(question)
        in_time = settle(root, cutoff, self.run, effort * _ROOT_EFFORT)
        if root.certificate:
            self.goal.learn(root.certificate)
        rounded = completed(*packing.take(rounded_down(root)))
        if root.refutes(cutoff):
            self._refute(question)
            self.goal.offer(rounded)
        elif not self._mends(question, rounded, 1 if in_time else effort):
            if in_time and not self._dives(question, root, effort):
                self._finishes(question, root, effort)
            return in_time
        return True

    def _bisect(
        self, ask: Callable[[Question, int], bool], effort: int, evaluations: float
    ) -> None:
        """Aim at the bound, which is usually the optimum, and then between it and the best."""
        goal, asked = self.goal, set[tuple[Packing, int]]()
        low = aim = goal.bound
        last = self.run.evaluations + evaluations
        while goal.best - low > _RESOLUTION * (goal.best - goal.bound) and self.run.has_budget():
            end = self._refutations - len(asked) - 1 - effort
            # A refuted question costs little, and does not count.
            while self._refutations - len(asked) > end and goal.bound <= aim < goal.best:
                fresh = (each for each in goal.questions(aim) if each[:2] not in asked)
                if not self.run.has_budget() or (question := next(fresh, None)) is None:
                    break
                asked.add(question[:2])
                if not ask(question, effort):
                    return
                if self.run.evaluations > last and len(question.packing.sizes) <= MAX_ROWS:
                    return
            if goal.best > aim:
                low = max(aim + 1, goal.bound)
            aim = low if goal.bound > aim + 1 else (low + goal.best - 1) // 2

    def _refute(self, question: Question) -> None:
        self._refutations += 1
        self.goal.refute(question)

    def _root(self, question: Question) -> Relaxation:
        """The question's relaxation, started from the patterns of the one before."""
        packing = question.packing
        if (root := self._roots.pop(packing, None)) is None:
            if self._roots:
                root = next(reversed(self._roots.values())).varied(packing)
            else:
                root = Relaxation.starting_from(packing, question.start)
        self._roots = dict([*self._roots.items(), (packing, root)][-_KEPT_ROOTS:])
        return root

    def _mends(self, question: Question, plan: Plan, effort: int) -> bool:
        """Offer a plan. Whether it answers the question, if need be after a squeeze."""
        self.goal.offer(plan)
        packing, cutoff, _ = question
        answers = packing.cost(plan) <= cutoff and packing.has_bins_for(plan)
        return answers or self._squeezes(question, plan, effort)

    def _squeezes(self, question: Question, start: Plan, effort: int) -> bool:
        packing = question.packing
        patience = effort * min(1 + len(packing.sizes) // _SIZES_PER_PATIENCE, _MAX_PATIENCE)
        if (outcome := squeezed(packing, start, question.cutoff, patience, self.run)) is None:
            return False
        self.goal.offer(outcome.plan)
        return outcome.fits

    def _dives(self, question: Question, root: Relaxation, effort: int) -> bool:
        run, end = self.run, self.run.evaluations + effort * _DIVING_EFFORT
        plain = effort == 1
        # A small packing has few dives to offer, and each round asks for no more than this many.
        for _ in range(effort):
            last = None
            for last in dive(root, question.cutoff, 0 if plain else 1, plain, run):
                self.goal.offer(last)
                if run.evaluations >= end:
                    break
            if last and self._mends(question, last, 1):
                return True
            if run.evaluations >= end or not run.has_budget():
                break
        return False

    def _finishes(self, question: Question, root: Relaxation, effort: int) -> None:
        end = self.run.evaluations + effort * _ROOT_EFFORT
        for _ in root.rounds(self.run):
            if root.refutes(question.cutoff) or self.run.evaluations >= end:
                break
        if root.certificate is None:
            return
        self.goal.learn(root.certificate)
        most = min(effort * _FIRST_CANDIDATES, _MAX_CANDIDATES)
        answer = enumeration.answer(root, question.cutoff, most, effort * _FINISH_EFFORT, self.run)
        if answer.refuted:
            self._refute(question)
        elif answer.plan:
            self._mends(question, answer.plan, effort)


def warm_up() -> None:
    """Compile or load every kernel."""
    packing = Packing((4, 3), (2, 2), (Kind(7, 1),))
    start = Plan({Pattern(0, ((0, 2),)): 1, Pattern(0, ((1, 2),)): 1})
    run = Context(Budget(evaluations=20))
    squeezed(packing, start, 2, 1, run)
    pricer = Certificate.by_volume(packing).pricer
    pricer.best(7, 1, 10)
    pricer.varied(7, 1, 1)
