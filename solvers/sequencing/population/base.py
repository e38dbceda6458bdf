"""Defines the base class of the population methods, and scores one generation."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import moocore
import numpy as np

from packbench.problems.sequencing import Instance, Plan
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.archive import MAX_POINTS, ParetoArchive, non_dominated
from packbench.solvers.sequencing.evaluation.arrays import Cars
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.evaluator import evaluate, steps_to_evaluate
from packbench.solvers.sequencing.evaluation.repair import keep_paint_limit
from packbench.solvers.sequencing.warm_up import solve_tiny_day

# A worker gets this much work at a time: enough to be worth sending, yet quick to finish.
_STEPS_IN_SHARE = 10_000_000


class Generations:
    """Scores orders, each for one evaluation, and keeps the best in an archive."""

    def __init__(
        self, encoding: DayEncoding, archive: ParetoArchive, run: Context, limit: int | None
    ) -> None:
        self.encoding, self.archive, self.run = encoding, archive, run
        self.count, self.improved = 0, False
        self._limit = limit
        self._values: FloatArray = np.empty((0, len(encoding.units)))
        self._score = partial(_repaired_and_scored, encoding)
        self._share = 1 + _STEPS_IN_SHARE // steps_to_evaluate(encoding)

    def should_continue(self) -> bool:
        return self.count == 0 or (self.count != self._limit and self.run.has_budget())

    def first_rank(self) -> FloatArray:
        """Returns the distinct points of the last generation that no other of it dominates."""
        return self._values[non_dominated(self._values)]

    def score(self, orders: Cars) -> tuple[Cars, FloatArray]:
        """Returns the orders, repaired to keep a hard paint limit, and their objective values.

        When the budget ends, it returns only the first ones.
        """
        run, orders = self.run, orders[: self.run.evaluations_left(len(orders))]
        shares = [
            orders[start : start + self._share] for start in range(0, len(orders), self._share)
        ]
        scored = [self._score(shares.pop())] if len(shares) == 1 else []
        while shares and (not scored or run.seconds_left()):
            scored += run.map(self._score, shares[: run.workers])
            del shares[: run.workers]
        orders, values = map(np.concatenate, zip(*scored, strict=True))
        run.spend(len(orders))
        self._values = values
        self.count, self.improved = self.count + 1, self.archive.add(orders, values)
        return orders, values


@dataclass(frozen=True)
class PopulationSearch:
    problem: ClassVar[str] = "sequencing"

    population: int = 100
    generations: int | None = 2000
    front_size: int | None = None

    def __post_init__(self) -> None:
        in_range(self, "population", 2, 2000)
        in_range(self, "generations", 1)
        in_range(self, "front_size", 1, MAX_POINTS)

    def warm_up(self) -> None:
        solve_tiny_day(replace(self, population=4, generations=3), cars=6, evaluations=12)

    def solve(self, instance: Instance, run: Context) -> Plan:
        encoding = DayEncoding(instance)
        archive = ParetoArchive(encoding, run, self.front_size)
        self.evolve(
            Generations(encoding, archive, run, 1 if instance.size == 1 else self.generations)
        )
        return archive.report()

    def evolve(self, generations: Generations) -> None:
        raise NotImplementedError


def pareto_ranks(values: FloatArray) -> IntArray:
    """Returns each point's rank by non-dominated sorting, from 0. Equal points share a rank."""
    if values.shape[1] == 1:
        return np.unique(values[:, 0], return_inverse=True)[1]
    ranks = moocore.pareto_rank(values)
    return ranks - ranks.min()


def _repaired_and_scored(encoding: DayEncoding, orders: Cars) -> tuple[Cars, FloatArray]:
    orders = orders.copy()
    keep_paint_limit(encoding.arrays.paint, orders)
    return orders, evaluate(encoding, orders)
