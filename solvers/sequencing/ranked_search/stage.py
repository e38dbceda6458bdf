"""One stage of the ranked search: a descent, then cycles of annealing.

A *stiffness* is the energy of one step of an objective, at temperature 1. In a cycle the higher
priorities give way a little, because an order that may not leave their best level can hardly move.
"""

from collections.abc import Sequence

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.ranked_search.chains import Climb

# The stiffness at the start of the first cycle, at the end of each, and in a descent.
_HOT, _COLD, _FROZEN = 5.0, 11.0, 200.0
_HOTTEST = 0.25
# A higher priority starts at this stiffness, plus this multiple of the annealed objective's.
_HOLD, _HOLD_RATIO = 12.0, 3.0
# In moves per car: the first cycle, and the least that a stage waits for a better order.
_FIRST_CYCLE, _PATIENCE = 1500, 4000
_CYCLE_GROWTH = 1.5
# A stage also waits this many times as long as its best order took to find.
_WAIT = 8
# The most of a stage that the first descent takes, and the share of a cycle that is a descent.
_DESCENT, _QUENCH = 0.35, 0.2


class Stage:
    """Improves the last of `priorities`, until its bound, a stall or progress `until`."""

    def __init__(
        self,
        climb: Climb,
        priorities: Sequence[int],
        steps: FloatArray,
        bound: float,
        until: float,
        run: Context,
    ) -> None:
        self._climb, self._steps, self._run = climb, steps, run
        *self._held, self._focus = priorities
        self._bound, self._until = bound, until
        self._size, self._from = len(climb.order), run.progress()
        self._exact = climb.worth / (climb.worth * steps)[self._focus]
        """Weights in the instance's own proportions, for a stiffness of 1."""

    def improve(self, patience: float) -> None:
        climb, length = self._climb, float(_FIRST_CYCLE * self._size)
        self._descend(length)
        hot, firmness = _HOT, np.zeros(len(self._steps))
        firmness[self._held] = _HOLD_RATIO ** np.arange(len(self._held))[::-1]
        while self._is_open() and not self._has_stalled(patience * _PATIENCE * self._size, _WAIT):
            left = self._moves_left()
            if left < _FIRST_CYCLE * self._size:
                climb.advance(_FROZEN * self._exact)
                climb.regroup()
                continue
            before = climb.values
            reached = self._cycle(
                hot, firmness, length if left > (1 + _CYCLE_GROWTH) * length else left
            )
            if climb.worth @ (reached - before) > 0:
                lost = (reached > before) & (firmness > 0)
                firmness[lost] *= 2.5
                hot = hot if lost.any() else min(hot * 1.3, _COLD)
            elif climb.values is before:
                hot, firmness = max(hot / 1.3, _HOTTEST), firmness / 1.3
            if climb.worth @ (reached - climb.values) > 0:
                climb.go_back()
            length *= _CYCLE_GROWTH

    def _descend(self, cycle: float) -> None:
        climb, run = self._climb, self._run
        latest = self._from + _DESCENT * (self._until - self._from)
        while True:
            climb.advance(_FROZEN * self._exact)
            climb.regroup()
            overdue = run.progress() > latest and run.evaluations - climb.began > cycle
            if overdue or not self._is_open() or self._has_stalled(cycle / 3, 0.5):
                break

    def _cycle(self, hot: float, firmness: FloatArray, moves: float) -> FloatArray:
        """Anneal, then descend. Returns the values that the walks end at."""
        climb, run, start = self._climb, self._run, self._run.evaluations
        while self._is_open():
            done = run.evaluations - start
            share = done / min(moves, done + self._moves_left())
            if share >= 1:
                break
            if share < 1 - _QUENCH:
                stiffness = hot * (_COLD / hot) ** (share / (1 - _QUENCH))
                weights = firmness * (_HOLD + _HOLD_RATIO * stiffness) / self._steps
                weights[self._focus] = stiffness / self._steps[self._focus]
                climb.advance(np.minimum(weights, stiffness * self._exact))
            else:
                climb.advance(_FROZEN * self._exact)
                climb.regroup()
        return climb.regroup()

    def _is_open(self) -> bool:
        met = self._climb.values[self._focus] <= self._bound
        return not met and self._run.has_budget() and self._run.progress() < self._until

    def _has_stalled(self, least: float, wait: float) -> bool:
        climb = self._climb
        idle = self._run.evaluations - climb.improved_at
        return idle > max(least, wait * (climb.improved_at - climb.began))

    def _moves_left(self) -> float:
        """At the stage's speed so far, and at least 1."""
        now, done = self._run.progress(), self._run.evaluations - self._climb.began
        return max(done * (self._until - now) / max(now - self._from, 1e-12), 1.0)
