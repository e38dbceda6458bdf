"""Runs MULTIFIT (Coffman, Garey and Johnson): bisection on a capacity, with first fit.

This file builds the plans, and `kernels.py` holds first fit and the bisection.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.model import BinPlan, Pattern, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.parameters import in_range
from packbench.solvers.scheduling.model import WithoutSetups, Workload
from packbench.solvers.scheduling.multifit.kernels import JobList, bisect_capacity, first_fit

# This many steps let the bisection finish, whatever the capacities are.
MAX_ITERATIONS = 64


@dataclass(frozen=True)
class Multifit(WithoutSetups):
    """Bisects on the makespan with first fit decreasing. The whole run is one evaluation."""

    iterations: int | None = None

    def __post_init__(self) -> None:
        in_range(self, "iterations", 1, MAX_ITERATIONS)

    def warm_up(self) -> None:
        warm_up()

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        run.spend()
        plan = multifit(workload, *capacities(workload), self.iterations)
        assert plan is not None
        workload.report(plan)
        workload.prove(workload.simple_bound)
        return workload.best()


def capacities(workload: Workload) -> tuple[int, int]:
    """Returns a lower bound on the capacity, and one with which first fit always succeeds."""
    return workload.simple_bound, max(
        2 * workload.total // workload.machines, workload.simple_bound
    )


def multifit(
    workload: Workload, low: int, high: int, iterations: int | None = None
) -> BinPlan | None:
    """Returns the best plan, or None if first fit fails at every capacity that it tries."""
    jobs = JobList(np.array(workload.times, np.int64), np.array(workload.counts, np.int64))
    steps = iterations or MAX_ITERATIONS
    capacity, makespan = bisect_capacity(jobs, workload.machines, low, high, steps)
    items = range(len(workload.times))
    return None if makespan < 0 else fitted(jobs, items, workload.machines, capacity)


def fitted(jobs: JobList, items: Sequence[int], machines: int, capacity: int) -> BinPlan:
    """Returns the plan of first fit at a capacity that suffices. `items` names the runs."""
    batches = np.zeros((int(np.minimum(jobs.counts, machines).sum()), 3), np.int64)
    first_fit(jobs, machines, capacity, batches)
    held: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for machine, run, count in batches[batches[:, 2] > 0].tolist():
        held[machine][items[run]] += count
    return BinPlan(Pattern(0, contents_of(copies)) for copies in held.values())


def warm_up() -> None:
    jobs = JobList(np.ones(1, np.int64), np.ones(1, np.int64))
    bisect_capacity(jobs, 1, 1, 1, 1)
    fitted(jobs, [0], 1, 1)
