"""Runs LISTFIT (Gupta and Ruiz-Torres), which is MULTIFIT on many lists of the jobs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.scheduling.lpt import longest_first
from packbench.solvers.scheduling.model import Workload
from packbench.solvers.scheduling.multifit import MAX_ITERATIONS, Multifit, capacities, fitted
from packbench.solvers.scheduling.multifit.kernels import JobList, bisect_capacity

FALLING, RISING = 1, -1


@dataclass(frozen=True)
class Listfit(Multifit):
    """Runs MULTIFIT on lists joined from two sorted sublists. A list is one evaluation."""

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        plan = longest_first(workload.times, workload.counts, workload.machines)
        best, (low, high) = workload.makespan(plan), capacities(workload)
        workload.report(plan)
        workload.prove(low)
        times, steps = np.array(workload.times, np.int64), self.iterations or MAX_ITERATIONS
        for items, counts in joined_lists(workload.counts):
            if best == low or not run.has_budget():
                break
            run.spend()
            jobs = JobList(times[items], counts)
            capacity, makespan = bisect_capacity(jobs, workload.machines, low, high, steps)
            if makespan < best:
                best = makespan
                workload.report(fitted(jobs, items.tolist(), workload.machines, capacity))
        return workload.best()


def joined_lists(counts: Sequence[int]) -> Iterator[tuple[IntArray, IntArray]]:
    """Yields each list as runs of items, which are numbered longest first, and their counts.

    The second sublist starts with every job, and hands its last one to the first until it is empty.
    """
    demand, items = np.array(counts, np.int64), np.arange(len(counts))
    for second_order, first_order in product((FALLING, RISING), repeat=2):
        runs = np.concatenate((items[::first_order], items[::second_order]))
        joined = np.concatenate((np.zeros_like(demand), demand[::second_order]))
        first = joined[: len(items)][::first_order]
        second = joined[len(items) :][::second_order]
        yield runs, joined.copy()
        for item in items[::-second_order].tolist():
            for _ in range(counts[item]):
                first[item] += 1
                second[item] -= 1
                yield runs, joined.copy()
