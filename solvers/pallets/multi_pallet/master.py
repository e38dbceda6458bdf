"""Decides how often to use each known load so that every box is loaded, by a linear programme."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from ortools.sat.python import cp_model

from packbench.solvers.bin_packing.column_generation.master import Master, MasterSolution
from packbench.solvers.bin_packing.model import BinKind, BinPacking, Pattern, clipped
from packbench.solvers.contract import Context
from packbench.solvers.cpsat import solve_model
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder

# Past this many columns the less useful half goes. More remember more, and slow each solve.
_COLUMNS, _COLUMNS_PER_ROW = 400, 8
# The linear relaxation does the work of a whole cover; presolve and probing only delay it.
_PARAMETERS = {"linearization_level": 2, "cp_model_presolve": False, "cp_model_probing_level": 0}


class LoadMaster:
    """The linear relaxation. A column claims no more of its load than is still wanted."""

    def __init__(self, order: PalletOrder) -> None:
        self._order, self._demand = order, order.quantities
        kinds = tuple(map(BinKind, order.capacities[0].tolist(), order.whole_costs))
        sizes, demand = order.sizes[0].tolist(), order.quantities.tolist()
        self._master = Master(BinPacking(tuple(sizes), tuple(demand), kinds), ())
        self._loads: dict[Pattern, LoadPattern] = {}
        self._optimum: MasterSolution | None = None
        self.cost = np.inf
        self.prices: FloatArray = np.zeros(len(demand))
        """Of the boxes, in units of the dearest pallet."""
        self.used: list[tuple[LoadPattern, float]] = []

    @property
    def loads(self) -> list[LoadPattern]:
        return list(dict.fromkeys(self._loads.values()))

    def excess(self, load: LoadPattern, prices: FloatArray | None = None) -> float:
        """Returns the reduced cost: below 0, the load would improve the relaxation."""
        cost = self._order.costs[load.pallet] / self._order.costs.max()
        return float(cost) - load.value(self.prices if prices is None else prices)

    def add(self, loads: Iterable[LoadPattern]) -> int:
        """Returns how many columns are new."""
        patterns = []
        for load in loads:
            contents = load.contents
            patterns.append(Pattern(load.pallet, clipped(contents, self._master.packing.demand)))
            if patterns[-1].contents == contents or patterns[-1] not in self._loads:
                self._loads[patterns[-1]] = load
        return self._master.add(patterns)

    def restrict(self, demand: IntArray) -> None:
        """Covers these boxes from now on."""
        self._demand = demand.copy()
        self._master.restrict(replace(self._master.packing, demand=tuple(demand.tolist())))
        self.add(load for load, _ in self.used)

    def prune(self) -> None:
        """Drops the worst columns if there are too many. Only for the whole order, just solved."""
        most = _COLUMNS + _COLUMNS_PER_ROW * len(self.prices)
        if self._optimum and len(self._loads) > most:
            kept = self._master.promising(self._optimum, most // 2)
            self._master = Master(self._master.packing, kept)
            self._loads = {pattern: self._loads[pattern] for pattern in kept}

    def solve(self, seconds: float) -> bool:
        """Sets `cost`, `prices` and `used`, and returns whether the programme was solved."""
        if (optimum := self._master.solve(seconds)) is None:
            return False
        self._optimum, self.cost = optimum, optimum.cost * float(self._order.cost_unit)
        duals = optimum.duals[: len(self.prices)] / max(self._order.whole_costs)
        self.prices = np.where(self._demand > 0, duals, 0)
        amounts = self._master.used(optimum).items()
        self.used = [(self._loads[pattern], amount) for pattern, amount in amounts]
        return True


def whole_cover(
    order: PalletOrder, loads: Sequence[LoadPattern], below: float, run: Context, evaluations: int
) -> list[LoadPattern]:
    """Loads that hold at least the order and cost less than `below`, if CP-SAT finds any."""
    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    held = np.array([order.loaded([load]) for load in loads])
    needed = np.where(held > 0, -(-order.quantities // np.maximum(1, held)), 0).max(axis=1)
    uses = [model.new_int_var(0, most, "") for most in needed.tolist()]
    for counts, quantity in zip(held.T.tolist(), order.quantities.tolist(), strict=True):
        model.add(total(uses, counts) >= quantity)
    cost = total(uses, [order.whole_costs[load.pallet] for load in loads])
    model.add(cost <= round(below / order.cost_unit) - 1)
    model.minimize(cost)
    solutions: list[Sequence[int]] = [()]
    solve_model(model, run, solutions.append, evaluations, **_PARAMETERS)
    return [load for load, count in zip(loads, solutions[-1], strict=False) for _ in range(count)]
