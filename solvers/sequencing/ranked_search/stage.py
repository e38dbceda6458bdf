"""Runs one stage of the ranked search: a descent, and then cycles of annealing.

Beta is the inverse temperature, per typical step of an objective. During a cycle the higher
priorities are penalised and not fixed, because an order that must stay at their best values can
hardly move.
"""

from collections.abc import Sequence

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.ranked_search.chains import AnnealingChains

# These are beta at the start of the first cycle, at the end of each, and in a descent.
_START_BETA, _END_BETA, _DESCENT_BETA = 5.0, 11.0, 200.0
_MIN_BETA = 0.25
# A higher priority's penalty starts at this value, plus this multiple of beta.
_PENALTY, _PENALTY_RATIO = 12.0, 3.0
# The first cycle makes this many moves a car, and a stage waits at least this many for a gain.
_FIRST_CYCLE, _PATIENCE = 1500, 4000
_CYCLE_GROWTH = 1.5
# A stage also waits this many times as long as its best order took to find.
_WAIT = 8
# The first descent takes at most this share of a stage, and each cycle ends in this share of one.
_FIRST_DESCENT_SHARE, _FINAL_DESCENT_SHARE = 0.35, 0.2


class PriorityStage:
    """Improves the last of `priorities`, until its bound, a stall or progress `until`."""

    def __init__(
        self,
        chains: AnnealingChains,
        priorities: Sequence[int],
        steps: FloatArray,
        bound: float,
        until: float,
        run: Context,
    ) -> None:
        self._chains, self._steps, self._run = chains, steps, run
        *self._held, self._focus = priorities
        self._bound, self._until = bound, until
        self._size, self._from = len(chains.order), run.progress()
        self._exact = chains.rank_weights / (chains.rank_weights * steps)[self._focus]
        """These weights are in the instance's own proportions, for a beta of 1."""

    def improve(self, patience: float) -> None:
        chains, length = self._chains, float(_FIRST_CYCLE * self._size)
        self._descend(length)
        start_beta, penalty_weights = _START_BETA, np.zeros(len(self._steps))
        penalty_weights[self._held] = _PENALTY_RATIO ** np.arange(len(self._held))[::-1]
        while self._is_open() and not self._has_stalled(patience * _PATIENCE * self._size, _WAIT):
            left = self._moves_left()
            if left < _FIRST_CYCLE * self._size:
                chains.advance(_DESCENT_BETA * self._exact)
                chains.follow_leader()
                continue
            before = chains.values
            reached = self._cycle(
                start_beta, penalty_weights, length if left > (1 + _CYCLE_GROWTH) * length else left
            )
            if chains.rank_weights @ (reached - before) > 0:
                lost = (reached > before) & (penalty_weights > 0)
                penalty_weights[lost] *= 2.5
                start_beta = start_beta if lost.any() else min(start_beta * 1.3, _END_BETA)
            elif chains.values is before:
                start_beta, penalty_weights = (
                    max(start_beta / 1.3, _MIN_BETA),
                    penalty_weights / 1.3,
                )
            if chains.rank_weights @ (reached - chains.values) > 0:
                chains.return_to_best()
            length *= _CYCLE_GROWTH

    def _descend(self, cycle: float) -> None:
        chains, run = self._chains, self._run
        latest = self._from + _FIRST_DESCENT_SHARE * (self._until - self._from)
        while True:
            chains.advance(_DESCENT_BETA * self._exact)
            chains.follow_leader()
            overdue = run.progress() > latest and run.evaluations - chains.began > cycle
            if overdue or not self._is_open() or self._has_stalled(cycle / 3, 0.5):
                break

    def _cycle(self, start_beta: float, penalty_weights: FloatArray, moves: float) -> FloatArray:
        """Anneals, then descends. Returns the values at which the chains end."""
        chains, run, start = self._chains, self._run, self._run.evaluations
        while self._is_open():
            done = run.evaluations - start
            share = done / min(moves, done + self._moves_left())
            if share >= 1:
                break
            if share < 1 - _FINAL_DESCENT_SHARE:
                beta = start_beta * (_END_BETA / start_beta) ** (share / (1 - _FINAL_DESCENT_SHARE))
                weights = penalty_weights * (_PENALTY + _PENALTY_RATIO * beta) / self._steps
                weights[self._focus] = beta / self._steps[self._focus]
                chains.advance(np.minimum(weights, beta * self._exact))
            else:
                chains.advance(_DESCENT_BETA * self._exact)
                chains.follow_leader()
        return chains.follow_leader()

    def _is_open(self) -> bool:
        met = self._chains.values[self._focus] <= self._bound
        return not met and self._run.has_budget() and self._run.progress() < self._until

    def _has_stalled(self, least: float, wait: float) -> bool:
        chains = self._chains
        idle = self._run.evaluations - chains.improved_at
        return idle > max(least, wait * (chains.improved_at - chains.began))

    def _moves_left(self) -> float:
        """Estimates the stage's remaining moves from its speed so far. There is at least 1."""
        now, done = self._run.progress(), self._run.evaluations - self._chains.began
        return max(done * (self._until - now) / max(now - self._from, 1e-12), 1.0)
