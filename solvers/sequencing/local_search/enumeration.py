"""Tries every order of a day that has few."""

import math

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.sequencing.archive import ParetoArchive
from packbench.solvers.sequencing.evaluation.arrays import Cars
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.evaluator import evaluate, steps_to_evaluate
from packbench.solvers.sequencing.evaluation.repair import keep_paint_limit

_STEPS_IN_BATCH = 2_000_000
# Beside its score, each order costs this many steps to list and to compare.
_STEPS_IN_ORDER = 200
# Enumeration must be sure to end in time: it may plan for this many steps in each second left.
_STEPS_IN_SECOND = 3e8


def count_orders(encoding: DayEncoding) -> int:
    """Counts the orders that differ in effect. The count is exact up to billions."""
    alike = np.bincount(encoding.classes).tolist()
    logarithm = math.lgamma(encoding.size + 1) - sum(math.lgamma(cars + 1) for cars in alike)
    return round(math.exp(min(logarithm, 100)))


def can_afford(encoding: DayEncoding, orders: int, run: Context) -> bool:
    if run.repeatable:
        return run.evaluations_left(orders) == orders
    steps = orders * (steps_to_evaluate(encoding) + _STEPS_IN_ORDER)
    return steps <= _STEPS_IN_SECOND * run.seconds_left()


def enumerate_orders(encoding: DayEncoding, archive: ParetoArchive, run: Context) -> bool:
    """Offers the archive every order that differs in effect. Returns whether it finished."""
    order = np.argsort(encoding.classes, kind="stable").astype(np.uint32)
    room = 1 + _STEPS_IN_BATCH // (steps_to_evaluate(encoding) + _STEPS_IN_ORDER)
    batch, finished = np.empty((room, encoding.size), dtype=np.uint32), False
    while not finished and run.has_budget():
        count, finished = list_orders(encoding.classes, order, batch)
        keep_paint_limit(encoding.arrays.paint, batch[:count])
        run.spend(count)
        archive.add(batch[:count], evaluate(encoding, batch[:count]))
    return finished


@no_alloc_kernel
def list_orders(classes: Cars, order: Cars, batch: Cars) -> tuple[int, bool]:
    """Fills `batch` from `order` on, in lexicographic order of the cars' classes.

    Returns how many orders it wrote, and whether they were the last ones.
    """
    size = len(order)
    for index in range(len(batch)):
        for position in range(size):
            batch[index, position] = order[position]
        pivot = size - 2
        while pivot >= 0 and classes[order[pivot]] >= classes[order[pivot + 1]]:
            pivot -= 1
        if pivot < 0:
            return index + 1, True
        successor = size - 1
        while classes[order[successor]] <= classes[order[pivot]]:
            successor -= 1
        order[pivot], order[successor] = order[successor], order[pivot]
        for step in range((size - 1 - pivot) // 2):
            low, high = pivot + 1 + step, size - 1 - step
            order[low], order[high] = order[high], order[low]
    return len(batch), False
