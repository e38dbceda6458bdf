"""Improves a schedule with setups by simulated annealing.

A batch is the jobs of one group on one machine. A move takes all or part of a batch to another
machine, and may bring jobs of a second batch back. The cost is the time by which machines overrun a
target just below the best makespan, plus a share of all setups.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from packbench.solvers.bin_packing.model import BinPlan, Pattern, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import inline_kernel, no_alloc_kernel
from packbench.solvers.kernels.rng import RngState, exponential, new_seed, new_state, random_below
from packbench.solvers.scheduling.model import Workload

_MOVES_PER_EVALUATION = 15_000
# Temperatures are shares of the mean of a job's time and a setup.
_HOT, _COLD = 0.1, 0.02
SETUP_WEIGHTS = (0.07, 0.0, 0.15, 0.03)
"""A high weight keeps setups few, and a low one lets groups split freely. Each suits some plans."""


class Batches(NamedTuple):
    """Holds a schedule. The batches of a group form a linked list, and so do the unused ones."""

    times: IntArray
    setups: IntArray
    group: IntArray
    machine: IntArray
    jobs: IntArray
    following: IntArray
    first: IntArray
    """The first batch of each group, and then the first unused batch. A list ends at −1."""
    loads: IntArray


class SetupAnnealing:
    """Anneals from one plan, and keeps its schedule in arrays."""

    def __init__(self, workload: Workload, plan: BinPlan, run: Context) -> None:
        groups, machines = len(workload.times), workload.machines
        size = sum(len(p.contents) * n for p, n in plan.items()) + machines + 4
        self._batches = batches = Batches(
            np.array(workload.times),
            np.array(workload.setups),
            group=np.zeros(size, np.int64),
            machine=np.zeros(size, np.int64),
            jobs=np.zeros(size, np.int64),
            following=np.append(np.arange(1, size), -1),
            first=np.append(np.full(groups, -1), 0),
            loads=np.zeros(machines, np.int64),
        )
        for machine, (_, contents) in enumerate(plan.elements()):
            for group, jobs in contents:
                _add(batches, group, machine, jobs)
        self._run, self._rng = run, new_state(new_seed(run.rng))
        self._scale = float(batches.times.mean() + batches.setups.mean()) / 2

    def cool(self, evaluations: int, bound: int, weight: float) -> Iterator[BinPlan]:
        """Cools once from hot to cold, and yields each plan that beats the best."""
        batches, run = self._batches, self._run
        best = int(batches.loads.max())
        kept = np.zeros((3, len(batches.jobs)), np.int64)
        for step in range(evaluations):
            if best <= bound or not run.has_budget():
                return
            progress = max(step / evaluations, run.progress() ** 8)
            temperature = self._scale * _HOT * (_COLD / _HOT) ** progress
            found = _anneal(batches, best, temperature, weight, self._rng, kept)
            run.spend()
            if found < best:
                best = found
                held: dict[int, dict[int, int]] = {}
                for group, machine, jobs in kept.T[kept[2] > 0].tolist():
                    held.setdefault(machine, {})[group] = jobs
                yield BinPlan(Pattern(0, contents_of(jobs)) for jobs in held.values())


@inline_kernel
def _jobs_on(batches: Batches, group: int, machine: int) -> int:
    batch = batches.first[group]
    while batch >= 0 and batches.machine[batch] != machine:
        batch = batches.following[batch]
    return batches.jobs[batch] if batch >= 0 else 0


@no_alloc_kernel
def _add(batches: Batches, group: int, machine: int, jobs: int) -> None:
    """Adds jobs to a machine, or takes them away if their number is negative."""
    previous, batch = -1, batches.first[group]
    while batch >= 0 and batches.machine[batch] != machine:
        previous, batch = batch, batches.following[batch]
    if batch < 0:
        batch = batches.first[-1]
        batches.first[-1] = batches.following[batch]
        batches.following[batch], batches.first[group] = batches.first[group], batch
        batches.group[batch], batches.machine[batch] = group, machine
        batches.loads[machine] += batches.setups[group]
    batches.jobs[batch] += jobs
    batches.loads[machine] += jobs * batches.times[group]
    if batches.jobs[batch] == 0:
        batches.loads[machine] -= batches.setups[group]
        if previous < 0:
            batches.first[group] = batches.following[batch]
        else:
            batches.following[previous] = batches.following[batch]
        batches.following[batch], batches.first[-1] = batches.first[-1], batch


@inline_kernel
def _random_batch(batches: Batches, rng: RngState) -> int:
    while True:
        batch = random_below(rng, len(batches.jobs))
        if batches.jobs[batch]:
            return batch


@inline_kernel
def _random_share(jobs: int, fitting: int, rng: RngState) -> int:
    """Returns all of a batch's jobs, or one, or as many as fit."""
    choice = random_below(rng, 4)
    return jobs if choice < 2 else 1 if choice == 2 else min(max(fitting, 1), jobs)


@no_alloc_kernel
def _anneal(
    batches: Batches, best: int, temperature: float, weight: float, rng: RngState, kept: IntArray
) -> int:
    """Tries moves, copies each better schedule into `kept`, and returns the best makespan."""
    times, setups, loads = batches.times, batches.setups, batches.loads
    target = best - 1
    late = 0
    for load in loads:
        late += load > target
    for _ in range(_MOVES_PER_EVALUATION):
        batch, other = _random_batch(batches, rng), _random_batch(batches, rng)
        group, source = batches.group[batch], batches.machine[batch]
        kind = random_below(rng, 8)
        if kind < 2:  # Another batch of the same group takes the jobs without a new setup.
            other = batches.following[batch]
            other = batches.first[group] if other < 0 else other
        machine = random_below(rng, len(loads)) if kind == 2 else batches.machine[other]
        if machine == source:
            continue
        opened = setups[group] * (_jobs_on(batches, group, machine) == 0)
        fitting = (target - loads[machine] - opened) // max(times[group], 1)
        jobs = _random_share(batches.jobs[batch], fitting, rng)
        closed = setups[group] * (jobs == batches.jobs[batch])
        source_load = loads[source] - jobs * times[group] - closed
        machine_load = loads[machine] + jobs * times[group] + opened
        added, back, returned = opened - closed, batches.group[other], 0
        if kind > 2 and back != group:
            opened = setups[back] * (_jobs_on(batches, back, source) == 0)
            excess = -((target - machine_load) // max(times[back], 1))
            returned = batches.jobs[other] if kind < 5 else min(max(excess, 1), batches.jobs[other])
            closed = setups[back] * (returned == batches.jobs[other])
            source_load += returned * times[back] + opened
            machine_load -= returned * times[back] + closed
            added += opened - closed
        overrun = max(source_load - target, 0) + max(machine_load - target, 0)
        overrun -= max(loads[source] - target, 0) + max(loads[machine] - target, 0)
        if overrun + weight * added > temperature * exponential(rng):
            continue
        spare = batches.first[-1]
        splits = jobs < batches.jobs[batch] or 0 < returned < batches.jobs[other]
        if splits and (spare < 0 or batches.following[spare] < 0):
            continue
        late += (source_load > target) - (loads[source] > target)
        late += (machine_load > target) - (loads[machine] > target)
        _add(batches, group, source, -jobs)
        _add(batches, group, machine, jobs)
        if returned:
            _add(batches, back, machine, -returned)
            _add(batches, back, source, returned)
        if late == 0:
            best = 0
            for load in loads:
                best = max(best, load)
            target = best - 1
            for load in loads:
                late += load > target
            for each in range(len(batches.jobs)):
                kept[0, each], kept[1, each] = batches.group[each], batches.machine[each]
                kept[2, each] = batches.jobs[each]
    return best
