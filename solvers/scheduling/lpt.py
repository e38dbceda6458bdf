"""Schedules by the longest processing time first (LPT, Graham)."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.model import BinPlan, Pattern
from packbench.solvers.contract import Context
from packbench.solvers.scheduling.model import WithoutSetups, Workload


@dataclass(frozen=True)
class Lpt(WithoutSetups):
    """Gives the longest job to the least loaded machine. The whole run is one evaluation."""

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        run.spend()
        workload.report(longest_first(workload.times, workload.counts, workload.machines))
        workload.prove(workload.simple_bound)
        return workload.best()


def longest_first(times: Sequence[int], counts: Sequence[int], machines: int) -> BinPlan:
    """Runs LPT on descending times, at a cost that does not grow with the counts."""
    heap = [(0, machine) for machine in range(machines)]
    held: list[dict[int, int]] = [{} for _ in range(machines)]
    for item, (time, left) in enumerate(zip(times, counts, strict=True)):
        if left > 2 * machines:
            # A machine gets a job for each start below the level; the last few go one by one.
            level = _level([load for load, _ in heap], time, left)
            for place, (load, machine) in enumerate(heap):
                if (jobs := (level - load) // time) > 0:
                    held[machine][item], left = jobs, left - jobs
                    heap[place] = (load + jobs * time, machine)
            heapq.heapify(heap)
        for _ in range(left):
            load, machine = heap[0]
            heapq.heapreplace(heap, (load + time, machine))
            held[machine][item] = held[machine].get(item, 0) + 1
    return BinPlan(Pattern(0, tuple(jobs.items())) for jobs in held if jobs)


def _level(loads: list[int], time: int, jobs: int) -> int:
    """Returns the load to which the jobs would fill the least loaded machines, if divisible."""
    volume, level = time * jobs, 0
    for filled, load in enumerate(sorted(loads), 1):
        if filled > 1 and load >= level:
            break
        volume += load
        level = volume // filled
    return level
