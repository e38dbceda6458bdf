"""Bounds the makespan from below by counting jobs."""

from bisect import bisect_left
from itertools import accumulate

from packbench.solvers.scheduling.model import Workload

# Besides the ends of groups, k is tried up to this value. Larger ones seldom give the bound.
_ROUNDS = 1000


def counting_bound(workload: Workload) -> int:
    """Uses the fact that, of the km + r longest jobs, some r machines run r(k + 1) or more.

    At best they run the shortest of those jobs. This covers the longest job, the m-th plus the (m +
    1)-th, and the mean load.
    """
    times, machines = workload.times, workload.machines
    ends = [0, *accumulate(workload.counts)]
    sums = [
        0,
        *accumulate(time * count for time, count in zip(times, workload.counts, strict=True)),
    ]

    def longest(jobs: int) -> int:
        group = max(bisect_left(ends, jobs), 1)
        return sums[group] - (ends[group] - jobs) * times[group - 1]

    def bound(jobs: int) -> int:
        rounds, busier = divmod(jobs - 1, machines)
        busier += 1
        return -(-(longest(jobs) - longest(jobs - busier * (rounds + 1))) // busier)

    firsts = range(1, min(ends[-1], _ROUNDS * machines) + 1, machines)
    return max([workload.mean_load, *map(bound, {*ends[1:], *firsts})])
