"""Scores whole orders of the cars, in compiled code."""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, Cars, InstanceArrays
from packbench.solvers.sequencing.evaluation.colour_changes import count_changes
from packbench.solvers.sequencing.evaluation.ratio_violations import WindowBuffers, crossing_cost
from packbench.solvers.sequencing.evaluation.utility_work import total_work


@no_alloc_kernel
def score_orders(
    arrays: InstanceArrays,
    orders: Cars,
    values: FloatArray,
    row: Cars,
    whole: IntArray,
    buffers: WindowBuffers,
    starts: FloatArray,
) -> None:
    """Adds each order's objectives to its row of `values`. Later arguments are scratch space."""
    first, _, paint, rules, stations = arrays
    for index in range(len(orders)):
        day = orders[index]
        if paint.objective != ABSENT:
            values[index, paint.objective] = count_changes(paint, day, row[first - 1])
        if stations.objective != ABSENT:
            values[index, stations.objective] = total_work(stations, day, starts)
        for position in range(len(day)):
            row[np.uint64(first + position)] = day[position]
        for group in range(len(rules.kind)):
            cost = crossing_cost(rules, group, row, whole, buffers, np.bool_(True), np.inf)
            values[index, rules.objective[group]] += cost
