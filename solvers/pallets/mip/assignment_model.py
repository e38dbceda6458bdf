"""Builds the CP-SAT model of volume mode: how many of each type go on each pallet."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from packbench.solvers.contract import Context
from packbench.solvers.cpsat import CpSatResult, solve_model
from packbench.solvers.pallets.model import LoadPattern, PalletOrder

MAX_VARIABLES = 200_000


class AssignmentModel:
    """Every box on one of the `candidates`, which are pallet types with equal ones adjacent."""

    def __init__(self, order: PalletOrder, candidates: Sequence[int], *, priced: bool) -> None:
        """When `priced`, a candidate may stay unused, and the cost of the others is minimised."""
        self._order, self._candidates = order, candidates
        self._model = cp_model.CpModel()
        self._rows: list[dict[int, cp_model.IntVar]] = []
        self._used: list[cp_model.IntVar] = []
        self._priced = priced

    def _build(self, run: Context) -> bool:
        order, model, total = self._order, self._model, cp_model.LinearExpr.weighted_sum
        columns: list[list[cp_model.IntVar]] = [[] for _ in order.quantities]
        for pallet in self._candidates:
            if run.seconds_left() == 0:
                return False
            most = order.max_counts(pallet, order.quantities)
            boxes = np.flatnonzero(most)
            row = {box: model.new_int_var(0, int(most[box]), "") for box in boxes.tolist()}
            used = model.new_int_var(0 if self._priced else 1, 1, "")
            for sizes, capacity in zip(order.sizes, order.capacities[:, pallet], strict=True):
                model.add(total(list(row.values()), sizes[boxes].tolist()) <= int(capacity) * used)
            for box, count in row.items():
                columns[box].append(count)
            self._rows.append(row)
            self._used.append(used)
        for column, quantity in zip(columns, order.quantities.tolist(), strict=True):
            model.add(cp_model.LinearExpr.sum(column) == quantity)
        if self._priced:
            for first, second in pairwise(range(len(self._used))):
                if self._candidates[first] == self._candidates[second]:
                    model.add(self._used[first] >= self._used[second])
            model.minimize(
                total(self._used, [order.whole_costs[each] for each in self._candidates])
            )
        return True

    def solve(
        self,
        run: Context,
        take: Callable[[list[LoadPattern]], None],
        evaluations: int | None = None,
    ) -> CpSatResult:
        """Searches for at most so many evaluations, and passes each plan to `take`."""
        if not self._build(run):
            return CpSatResult(False, None)
        return solve_model(self._model, run, lambda values: take(self._plan(values)), evaluations)

    def _plan(self, values: Sequence[int]) -> list[LoadPattern]:
        patterns = []
        for pallet, row in zip(self._candidates, self._rows, strict=True):
            counts = np.zeros_like(self._order.quantities)
            counts[list(row)] = [values[count.index] for count in row.values()]
            if counts.any():
                patterns.append(LoadPattern.of(pallet, counts))
        return patterns
