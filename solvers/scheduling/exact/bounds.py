"""Lower bounds on the makespan that come from counting jobs."""

from bisect import bisect_left
from itertools import accumulate

from packbench.solvers.scheduling.model import Workload

# Rounds of jobs that are tried beyond the ends of groups; later ones seldom give the bound.
_ROUNDS = 1000


def counting_bound(work: Workload) -> int:
    """Of the n = km + r longest jobs, some r machines run r(k + 1) or more.

    At best those are the shortest of the n. This covers the longest job, the m-th plus the
    (m + 1)-th, and the mean load.
    """
    times, machines = work.times, work.machines
    ends = [0, *accumulate(work.counts)]
    sums = [0, *accumulate(time * count for time, count in zip(times, work.counts, strict=True))]

    def longest(jobs: int) -> int:
        group = max(bisect_left(ends, jobs), 1)
        return sums[group] - (ends[group] - jobs) * times[group - 1]

    def bound(jobs: int) -> int:
        rounds, busier = divmod(jobs - 1, machines)
        busier += 1
        return -(-(longest(jobs) - longest(jobs - busier * (rounds + 1))) // busier)

    firsts = range(1, min(ends[-1], _ROUNDS * machines) + 1, machines)
    return max([work.mean_load, *map(bound, {*ends[1:], *firsts})])
