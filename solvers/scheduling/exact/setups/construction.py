"""Builds a first schedule with setups, and bounds the makespan by the setups that it needs."""

import heapq
from bisect import bisect_left

from packbench.solvers.bin_packing.model import BinPlan, Pattern, contents_of
from packbench.solvers.scheduling.model import Workload


def first_plan(workload: Workload) -> BinPlan:
    """Returns the better of LPT on whole groups, and the wrap-around rule (McNaughton, 1959)."""
    plan = _whole_groups(workload)
    low, high = workload.simple_bound, workload.makespan(plan)
    while low < high:
        if found := _wrapped(workload, middle := (low + high) // 2):
            plan, high = found, workload.makespan(found)
        else:
            low = middle + 1
    return plan


def setup_bound(workload: Workload, best: int) -> int:
    """Returns the least makespan with room for all jobs, and for the setups that they then need."""
    groups = list(zip(workload.times, workload.counts, workload.setups, strict=True))

    def has_room(makespan: int) -> bool:
        total = workload.total
        for time, count, setup in groups:
            machines = -(-count // ((makespan - setup) // time)) if time else 1
            if machines > workload.machines:
                return False
            total += (machines - 1) * setup
        return total <= makespan * workload.machines

    return bisect_left(range(best), True, min(workload.simple_bound, best), key=has_room)


def _whole_groups(workload: Workload) -> BinPlan:
    loads = {group: workload.load((group,)) for group in enumerate(workload.counts)}
    heap = [(0, machine) for machine in range(workload.machines)]
    held: list[dict[int, int]] = [{} for _ in heap]
    for item, count in sorted(loads, key=loads.__getitem__, reverse=True):
        load, machine = heap[0]
        heapq.heapreplace(heap, (load + loads[item, count], machine))
        held[machine][item] = count
    return BinPlan(Pattern(0, contents_of(jobs)) for jobs in held if jobs)


def _wrapped(workload: Workload, makespan: int) -> BinPlan | None:
    """Fills one machine after another, or returns None if they do not suffice."""
    held: list[dict[int, int]] = [{}]
    room = makespan
    for item, left in enumerate(workload.counts):
        time, setup = workload.times[item], workload.setups[item]
        while left:
            if room < setup + time:
                if len(held) == workload.machines:
                    return None
                held.append({})
                room = makespan
            jobs = held[-1][item] = min(left, (room - setup) // time) if time else left
            left, room = left - jobs, room - setup - jobs * time
    return BinPlan(Pattern(0, tuple(jobs.items())) for jobs in held)
