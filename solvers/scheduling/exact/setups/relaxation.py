"""Bounds the makespan with setups by column generation over the loads of one machine.

The plain relaxation may use fractions of a setup. So each group also gets rounding cuts: if its q
jobs are split into batches of n jobs, the values ⌊kn ÷ q⌋ + 1 add up to at least k + 1, for any k.
Pricing is a multiple-choice knapsack problem, which picks a batch size for each group.

With any prices, some machine holds at least its share of the rows' total value. The least load that
can hold that share is the bound. Prices are rounded to whole numbers first, so the bound is exact.
"""

import numpy as np
from ortools.linear_solver import pywraplp

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.scheduling.model import Workload

# Pricing takes a step for each batch size and each load. Beyond this, loads get a coarser unit.
_MAX_STEPS = 8 * 10**6
# Too many batch sizes would leave so coarse a unit that the bound is of no use.
_MAX_SIZES, _MAX_GROUPS = 8000, 200
_STEPS_PER_EVALUATION = 2 * 10**6
_PRICE_SCALE = 2**30
_COLUMNS_PER_ROUND = 4
# Prices are drawn this far towards the earlier ones, which damps their swings (Wentges).
_SMOOTHING = 0.6


class LoadRelaxation:
    """Keeps its columns from call to call, since a load that fits a bound fits any higher one."""

    def __init__(self, workload: Workload) -> None:
        self._workload = workload
        self._finished = sum(workload.counts) > _MAX_SIZES or len(workload.counts) > _MAX_GROUPS
        if self._finished:
            return
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._lp.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._starts = np.cumsum([0, *(count + 1 for count in workload.counts)])
        """Where the batch sizes of each group, from 0 up, begin among all sizes."""
        loads, blocks, needs = [], [], []
        for time, count, setup in zip(
            workload.times, workload.counts, workload.setups, strict=True
        ):
            sizes = np.arange(count + 1)
            loads.append(sizes * time + setup * (sizes > 0))
            whole = time * count // max(workload.simple_bound - setup, 1)
            cuts = sorted({k for k in (1, 2, whole - 1, whole, whole + 1) if 0 < k < count})
            blocks.append(np.array([sizes, *(sizes * k // count + (sizes > 0) for k in cuts)]))
            needs += [count, *(k + 1 for k in cuts)]
        self._loads, self._blocks, self._needs = np.concatenate(loads), blocks, np.array(needs)
        self._first_rows = np.cumsum([0, *map(len, blocks)])
        self._rows = [self._lp.Constraint(need, self._lp.infinity()) for need in needs]
        self._columns: set[tuple[int, ...]] = set()
        for single in np.eye(len(blocks), dtype=np.int64):
            self._add_column(single)

    def bound(self, bound: int, best: int, evaluations: int, run: Context) -> int:
        """Raises a lower bound, as far as the relaxation and so many evaluations allow."""
        if self._finished:
            return bound
        unit = len(self._loads) * best // _MAX_STEPS + 1
        loads, width = self._loads // unit, best // unit + 1
        table = np.zeros((len(self._blocks) + 1, width), np.int64)
        sizes = np.zeros(len(self._blocks), np.int64)
        end, centre = run.evaluations + evaluations, None
        while bound < best and run.evaluations < end and run.has_budget():
            run.spend(run.evaluations_left(2 + len(loads) * width // _STEPS_PER_EVALUATION))
            solved = self._lp.Solve() == self._lp.OPTIMAL
            if not solved or self._lp.Objective().Value() <= self._workload.machines:
                self._finished = True
                break
            duals = np.maximum([row.dual_value() for row in self._rows], 0)
            centre = duals if centre is None else _SMOOTHING * centre + (1 - _SMOOTHING) * duals
            prices = (centre * _PRICE_SCALE).astype(np.int64)
            by_group = np.split(prices, self._first_rows[1:-1])
            values = np.concatenate([p @ b for p, b in zip(by_group, self._blocks, strict=True)])
            _fill_table(self._starts, loads, values, table)
            share = -(-int(prices @ self._needs) // self._workload.machines)
            proven = min(int(np.searchsorted(table[-1], share)) * unit, best)
            added, bound = proven > bound, max(bound, proven)
            for _ in range(_COLUMNS_PER_ROUND):
                _trace_back(self._starts, loads, values, table, bound // unit, sizes)
                added |= self._add_column(sizes)
                if not sizes.any():
                    break
                # Without its last group, the same table gives a load of other groups.
                table[np.flatnonzero(sizes)[-1] + 1 :] = table[np.flatnonzero(sizes)[-1]]
            if not added:
                if np.array_equal(centre, duals):
                    self._finished = True
                    break
                centre = None
        return bound

    def _add_column(self, sizes: IntArray) -> bool:
        """Adds the load with these batch sizes, and returns whether it is new."""
        if (key := tuple(sizes.tolist())) in self._columns:
            return False
        self._columns.add(key)
        variable = self._lp.NumVar(0, self._lp.infinity(), "")
        self._lp.Objective().SetCoefficient(variable, 1)
        for group in np.flatnonzero(sizes).tolist():
            entries = self._blocks[group][:, sizes[group]].tolist()
            for row, entry in enumerate(entries, self._first_rows[group]):
                self._rows[row].SetCoefficient(variable, entry)
        return True


@no_alloc_kernel
def _fill_table(starts: IntArray, loads: IntArray, values: IntArray, table: IntArray) -> None:
    """Sets `table[g, c]` to the most value that the first g groups give within a load of c."""
    for group in range(len(starts) - 1):
        before, after = table[group], table[group + 1]
        for load in range(len(after)):
            after[load] = before[load]
        for size in range(starts[group] + 1, starts[group + 1]):
            if values[size] > values[size - 1]:
                shifted, value = after[loads[size] :], values[size]
                for load in range(len(shifted)):
                    shifted[load] = max(shifted[load], before[load] + value)


@no_alloc_kernel
def _trace_back(
    starts: IntArray, loads: IntArray, values: IntArray, table: IntArray, room: int, sizes: IntArray
) -> None:
    """Writes the batch sizes of the most valuable load that fits `room` into `sizes`."""
    for group in range(len(sizes) - 1, -1, -1):
        size = starts[group]
        while table[group, room - loads[size]] + values[size] != table[group + 1, room]:
            size += 1
        sizes[group], room = size - starts[group], room - loads[size]
