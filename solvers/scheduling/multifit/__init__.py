"""MULTIFIT (Coffman, Garey and Johnson)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.model import Pattern, Plan, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.parameters import in_range
from packbench.solvers.scheduling.model import WithoutSetups, Workload
from packbench.solvers.scheduling.multifit.kernels import JobList, bisect_capacity, first_fit

# Enough for the capacities to meet, whatever they are.
UNTIL_THEY_MEET = 64


@dataclass(frozen=True)
class Multifit(WithoutSetups):
    """Bisection on the capacity, with first fit decreasing. It is one evaluation."""

    iterations: int | None = None

    def __post_init__(self) -> None:
        in_range(self, "iterations", 1, UNTIL_THEY_MEET)

    def warm_up(self) -> None:
        warm_up()

    def solve(self, instance: Instance, run: Context) -> Schedule:
        work = Workload(instance, run)
        run.spend()
        plan = multifit(work, *capacities(work), self.iterations)
        assert plan is not None
        work.report(plan)
        work.prove(work.simple_bound)
        return work.best()


def capacities(work: Workload) -> tuple[int, int]:
    """No capacity below the first can do, and first fit always succeeds with the second."""
    return work.simple_bound, max(2 * work.total // work.machines, work.simple_bound)


def multifit(work: Workload, low: int, high: int, iterations: int | None = None) -> Plan | None:
    """None if first fit decreasing fails at every capacity that it tries."""
    jobs = JobList(np.array(work.times, np.int64), np.array(work.counts, np.int64))
    steps = iterations or UNTIL_THEY_MEET
    capacity, makespan = bisect_capacity(jobs, work.machines, low, high, steps)
    items = range(len(work.times))
    return None if makespan < 0 else fitted(jobs, items, work.machines, capacity)


def fitted(jobs: JobList, items: Sequence[int], machines: int, capacity: int) -> Plan:
    """The plan of first fit at a capacity that suffices. `items` names the list's runs."""
    batches = np.zeros((int(np.minimum(jobs.counts, machines).sum()), 3), np.int64)
    first_fit(jobs, machines, capacity, batches)
    held: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for machine, run, count in batches[batches[:, 2] > 0].tolist():
        held[machine][items[run]] += count
    return Plan(Pattern(0, contents_of(copies)) for copies in held.values())


def warm_up() -> None:
    jobs = JobList(np.ones(1, np.int64), np.ones(1, np.int64))
    bisect_capacity(jobs, 1, 1, 1, 1)
    fitted(jobs, [0], 1, 1)
