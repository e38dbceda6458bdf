"""Holds compiled first fit, and bisection on its capacity, for lists of runs of equal jobs."""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import kernel


class JobList(NamedTuple):
    times: IntArray
    counts: IntArray


@kernel
def first_fit(jobs: JobList, machines: int, capacity: int, batches: IntArray) -> int:
    """Puts each job on the first machine with room. Returns the makespan, or -1 if it fails.

    `batches` gets rows of a machine, a run and a count, as far as it reaches.
    """
    leaves = 1
    while leaves < machines:
        leaves *= 2
    # Each node of this tree has the most room below it, and the machines are its leaves.
    rooms = np.empty(2 * leaves, np.int64)
    for node in range(2 * leaves - 1, 0, -1):
        if node >= leaves:
            rooms[node] = capacity if node - leaves < machines else 0
        else:
            rooms[node] = rooms[2 * node]
    makespan = row = 0
    for run in range(len(jobs.times)):
        time, left = jobs.times[run], jobs.counts[run]
        while left:
            if rooms[1] < time:
                return -1
            node = 1
            while node < leaves:
                node = 2 * node + (rooms[2 * node] < time)
            taken = left if left * time <= rooms[node] else rooms[node] // time
            rooms[node] -= taken * time
            left -= taken
            makespan = max(makespan, capacity - rooms[node])
            if row < len(batches):
                batches[row, 0], batches[row, 1], batches[row, 2] = node - leaves, run, taken
                row += 1
            while node > 1:
                node >>= 1
                rooms[node] = max(rooms[2 * node], rooms[2 * node + 1])
    return makespan


@kernel
def bisect_capacity(
    jobs: JobList, machines: int, low: int, high: int, iterations: int
) -> tuple[int, int]:
    """Returns the least capacity found and its makespan, which is -1 if even `high` fails."""
    no_batches = np.empty((0, 3), np.int64)
    makespan = -1
    for _ in range(iterations):
        if low >= high:
            break
        capacity = (low + high) // 2
        reached = first_fit(jobs, machines, capacity, no_batches)
        if reached < 0:
            low = capacity + 1
        else:
            high, makespan = capacity, reached
    if makespan < 0:
        makespan = first_fit(jobs, machines, high, no_batches)
    return high, makespan
