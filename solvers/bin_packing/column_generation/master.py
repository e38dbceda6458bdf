"""Covers the demand with fractions of the known patterns, as a linear programme in GLOP."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from packbench.solvers.bin_packing.model import BinPacking, Pattern
from packbench.solvers.kernels.arrays import FloatArray

# Presolve and scaling would keep GLOP from starting at its last basis.
_PARAMETERS = (
    "use_preprocessing:false use_scaling:false "
    "dual_feasibility_tolerance:1e-9 change_status_to_imprecise:false"
)
# An uncovered item costs this many of the dearest bin: it keeps the programme feasible.
_SHORTFALL_COST = 100.0
_USED = 1e-7


class MasterSolution(NamedTuple):
    cost: float
    duals: FloatArray
    """The items' prices, then the kinds' premiums."""
    amounts: FloatArray
    reduced_costs: FloatArray


class Master:
    """Is the restricted master of one problem, and of those with less demand or other bins."""

    def __init__(self, packing: BinPacking, patterns: Iterable[Pattern]) -> None:
        self.packing = packing
        self.patterns: list[Pattern] = []
        self._unit = float(max(kind.cost for kind in packing.kinds) or 1)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._objective = self._solver.Objective()
        self._rows = {
            item: self._solver.Constraint(float(packing.demand[item]), math.inf)
            for item in packing.largest_first
        }
        self._supplies = {
            index: self._solver.Constraint(-float(kind.limit), math.inf)
            for index, kind in enumerate(packing.kinds)
            if kind.limit is not None
        }
        self._places = [*self._rows, *(len(packing.sizes) + kind for kind in self._supplies)]
        for row in self._rows.values():
            shortfall = self._solver.NumVar(0, math.inf, "")
            row.SetCoefficient(shortfall, 1)
            self._objective.SetCoefficient(shortfall, _SHORTFALL_COST)
        self._columns: dict[Pattern, pywraplp.Variable] = {}
        self._holders: dict[int, list[tuple[int, Pattern]]] = {item: [] for item in self._rows}
        self._loads: list[list[tuple[int, Pattern]]] = [[] for _ in packing.kinds]
        self._excesses: dict[Pattern, int] = {}
        """The number of limits that each barred pattern exceeds."""
        self.add(patterns)

    @property
    def rows(self) -> int:
        return len(self._places)

    @property
    def barred(self) -> int:
        return len(self._excesses)

    def serves(self, packing: BinPacking) -> bool:
        """Returns whether `restrict` can take this problem, which has the same items."""
        own, other = (
            [(kind.cost, kind.limit is None) for kind in each.kinds]
            for each in (self.packing, packing)
        )
        return own == other

    def allowed(self, patterns: Iterable[Pattern]) -> list[Pattern]:
        return [pattern for pattern in patterns if pattern not in self._excesses]

    def add(self, patterns: Iterable[Pattern]) -> int:
        """Returns how many were new. Each must suit the present demand and capacities."""
        known = len(self.patterns)
        for pattern in patterns:
            if pattern.contents and pattern not in self._columns:
                column = self._columns[pattern] = self._solver.NumVar(0, math.inf, "")
                self.patterns.append(pattern)
                self._loads[pattern.kind].append((self.packing.load(pattern.contents), pattern))
                cost = self.packing.kinds[pattern.kind].cost
                self._objective.SetCoefficient(column, cost / self._unit)
                if pattern.kind in self._supplies:
                    self._supplies[pattern.kind].SetCoefficient(column, -1)
                for item, copies in pattern.contents:
                    self._rows[item].SetCoefficient(column, copies)
                    self._holders[item].append((copies, pattern))
        return len(self.patterns) - known

    def restrict(self, rest: BinPacking) -> None:
        """Covers `rest` from now on, and bars the patterns that hold more than it asks for."""
        for item, row in self._rows.items():
            before, after = self.packing.demand[item], rest.demand[item]
            if before != after:
                row.SetLb(float(after))
                self._bar(self._holders[item], before, after)
        for loads, old, new in zip(self._loads, self.packing.kinds, rest.kinds, strict=True):
            if old.capacity != new.capacity:
                self._bar(loads, old.capacity, new.capacity)
        for kind, row in self._supplies.items():
            row.SetLb(-float(rest.kinds[kind].limit or 0))
        self.packing = rest

    def solve(self, seconds: float) -> MasterSolution | None:
        """Returns the optimum, or None if GLOP runs out of time or fails."""
        if math.isfinite(seconds):
            self._solver.SetTimeLimit(math.ceil(1000 * min(seconds, 1e6)) + 1)
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        duals = np.zeros(len(self.packing.sizes) + len(self.packing.kinds))
        duals[self._places] = np.maximum(response.dual_value, 0) * self._unit
        shortfalls = len(self._rows)
        return MasterSolution(
            response.objective_value * self._unit,
            duals,
            np.array(response.variable_value)[shortfalls:],
            np.array(response.reduced_cost)[shortfalls:],
        )

    def used(self, optimum: MasterSolution) -> dict[Pattern, float]:
        columns = np.flatnonzero(optimum.amounts > _USED).tolist()
        return {self.patterns[column]: float(optimum.amounts[column]) for column in columns}

    def promising(self, optimum: MasterSolution, count: int) -> list[Pattern]:
        """Returns the patterns in use, and then those of the least reduced cost."""
        merit = np.where(optimum.amounts > _USED, -np.inf, optimum.reduced_costs)
        ranked = (self.patterns[column] for column in np.argsort(merit, kind="stable").tolist())
        return self.allowed(ranked)[:count]

    def _bar(self, amounts: list[tuple[int, Pattern]], before: int, after: int) -> None:
        """Bars or frees the patterns, when a limit on these amounts changes."""
        for amount, pattern in amounts:
            if change := (amount > after) - (amount > before):
                self._count_excess(pattern, change)

    def _count_excess(self, pattern: Pattern, change: int) -> None:
        before = self._excesses.pop(pattern, 0)
        if before + change:
            self._excesses[pattern] = before + change
        if not before or not before + change:
            self._columns[pattern].SetUb(math.inf if before else 0)
