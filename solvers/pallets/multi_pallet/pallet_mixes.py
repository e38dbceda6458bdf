"""Lists the mixes of pallets that could hold an order, by rising cost."""

import heapq
import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp

from packbench.problems.pallets.instance import too_few_pallets
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import PalletOrder

# Sums of floats must never rule out a mix that is exactly full.
_SLACK = 1 - 1e-9
_MAX_FIT_CLASSES = 12


class Requirements(NamedTuple):
    """Holds measures, such as volume, of which a mix must supply what the order demands."""

    demand: FloatArray
    supply: FloatArray
    """What one pallet supplies, by measure and pallet type."""

    def met_by(self, mixes: IntArray) -> NDArray[np.bool_]:
        """Returns whether a mix meets them, or does so for each row of mixes."""
        return np.asarray((mixes @ self.supply.T >= _SLACK * self.demand).all(axis=-1))

    def cheapest_fractions(self, costs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Returns the cheapest mix if pallets could be divided, and the price of each demand."""
        solver = pywraplp.Solver.CreateSolver("GLOP")
        counts = [solver.NumVar(0, math.inf, "") for _ in costs]
        rows = [solver.Constraint(float(demand > 0), math.inf) for demand in self.demand]
        for count, cost, shares in zip(counts, costs / costs.max(), self._shares.T, strict=True):
            solver.Objective().SetCoefficient(count, float(cost))
            for row, share in zip(rows, shares.tolist(), strict=True):
                row.SetCoefficient(count, share)
        if solver.Solve() != pywraplp.Solver.OPTIMAL:
            return np.ones(len(costs)), np.zeros(len(rows))
        prices = np.maximum(0, [row.dual_value() for row in rows])
        return np.array([count.solution_value() for count in counts]), prices

    def blended(self, costs: FloatArray) -> "Requirements":
        """Adds one more measure, the blend of the others that bounds the cost best."""
        prices = self.cheapest_fractions(costs)[1] * (self.demand > 0)
        return self.also(float(prices.sum()), prices @ self._shares)

    @property
    def _shares(self) -> FloatArray:
        return self.supply / np.where(self.demand > 0, self.demand, np.inf)[:, None]

    def also(self, demand: float, supply: FloatArray) -> "Requirements":
        return Requirements(np.append(self.demand, demand), np.vstack((self.supply, supply)))


def basic_requirements(order: PalletOrder, fits: NDArray[np.bool_]) -> Requirements:
    """Returns the volume and weight of all boxes, and of those that only some pallets take."""
    classes = np.unique(fits.T, axis=0)[:_MAX_FIT_CLASSES]
    demand, supply = [], []
    for takers in np.unique(np.vstack((classes, fits.any(axis=1))), axis=0):
        confined = ~fits[~takers].any(axis=0)
        demand.append((order.sizes * 1.0 * order.quantities)[:, confined].sum(axis=1))
        supply.append(order.capacities * 1.0 * takers)
    return Requirements(np.concatenate(demand), np.vstack(supply)).blended(order.costs)


class MixStep(NamedTuple):
    bound: float
    """No mix that has yet to come costs less."""
    mix: tuple[int, ...] | None
    """Pallets by type, when this step found a mix that meets the requirements."""


def cheapest_mixes(order: PalletOrder, requirements: Requirements) -> Iterator[MixStep]:
    """Searches for mixes best first. It yields at every step, so that callers can keep time.

    A partial mix has settled the counts of the types before its `turn`. It is ranked by its cost
    plus that of its greatest shortfall, at the best rate among the other types. If the mixes run
    out, the order is refused.
    """
    wanted = requirements.demand > 0
    shares = requirements.supply[wanted] / requirements.demand[wanted, None] / _SLACK
    # The best buys come last, so that the ranking is sharp from the start.
    types = np.argsort(shares.min(axis=0) / order.costs, kind="stable")
    costs, shares = order.costs[types].tolist(), shares[:, types]
    yields = np.maximum.accumulate((shares / costs)[:, ::-1], axis=1)[:, ::-1].T.tolist()
    columns, last = shares.T.tolist(), len(costs) - 1
    places, supply = np.argsort(types).tolist(), order.supply[types].tolist()
    heap: list[tuple[float, int, tuple[int, ...], float, list[float]]] = []

    def push(counts: tuple[int, ...], cost: float, short: list[float], more: int) -> None:
        turn = len(counts) - 1
        cost += more * costs[turn]
        short = [gap - more * share for gap, share in zip(short, columns[turn], strict=True)]
        gaps = [(gap, rate) for gap, rate in zip(short, yields[turn], strict=True) if gap > 0]
        if counts[-1] + more <= supply[turn] and all(rate for _, rate in gaps):
            rank = cost + max((gap / rate for gap, rate in gaps), default=0)
            heapq.heappush(heap, (rank, -turn, (*counts[:-1], counts[-1] + more), cost, short))

    push((0,), 0.0, [1.0] * len(shares), 0)
    while heap:
        rank, _, counts, cost, short = heapq.heappop(heap)
        if len(counts) <= last:
            yield MixStep(rank, None)
            push((*counts, 0), cost, short, 0)
            push(counts, cost, short, 1)
            continue
        pairs = zip(short, columns[last], strict=True)
        missing = max((math.ceil(gap / share) for gap, share in pairs if gap > 0), default=0)
        yield MixStep(rank, None if missing else tuple(counts[place] for place in places))
        push(counts, cost, short, missing or 1)
    raise too_few_pallets("no way of loading them takes every box")


def least_cost(order: PalletOrder, requirements: Requirements, max_steps: int) -> float:
    """Returns a lower bound, which is the cost of the cheapest mix if so many steps find it."""
    bound = 0.0
    for step in islice(cheapest_mixes(order, requirements), max_steps + 1):
        if step.mix is not None:
            return order.price(step.mix)
        bound = step.bound
    return order.rounded_up(bound)
