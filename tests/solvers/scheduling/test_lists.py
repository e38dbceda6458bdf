"""The methods work on counts. Here they meet plain ones that place a job at a time."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.scheduling.listfit import joined_lists
from packbench.solvers.scheduling.lpt import longest_first
from packbench.solvers.scheduling.multifit.kernels import JobList, first_fit

RUNS = st.lists(st.tuples(st.integers(1, 40), st.integers(0, 30)), min_size=1, max_size=6)


def jobs_of(runs):
    return [time for time, count in runs for _ in range(count)]


@given(RUNS, st.integers(1, 7))
def test_lpt(runs, machines):
    runs.sort(reverse=True)
    loads = [0] * machines
    for time in jobs_of(runs):
        loads[loads.index(min(loads))] += time
    times, counts = zip(*runs, strict=True)
    plan = longest_first(times, counts, machines)
    ours = [sum(times[item] * n for item, n in held) for _, held in plan.elements()]
    assert sorted(ours) == sorted(filter(None, loads))


@given(RUNS, st.integers(1, 9), st.integers(30, 600))
def test_first_fit(runs, machines, capacity):
    loads, expected = [0] * machines, None
    for time in jobs_of(runs):
        if not (fitting := [j for j, load in enumerate(loads) if load + time <= capacity]):
            expected = -1
            break
        loads[fitting[0]] += time
    jobs = JobList(*(np.array(column) for column in zip(*runs, strict=True)))
    batches = np.zeros((len(runs) * machines, 3), np.int64)
    assert first_fit(jobs, machines, capacity, batches) == (expected or max(loads))
    if expected is None:
        work = jobs.times[batches[:, 1]] * batches[:, 2]
        assert np.bincount(batches[:, 0], work, machines).tolist() == loads


@given(st.lists(st.integers(1, 3), min_size=1, max_size=4))
def test_listfit_joins_every_pair_of_sublists(counts):
    expected = []
    for second_reversed in (False, True):
        for first_reversed in (False, True):
            first, second = [], sorted(jobs_of(enumerate(counts)), reverse=second_reversed)
            expected.append(list(second))
            while second:
                first = sorted([*first, second.pop()], reverse=first_reversed)
                expected.append(first + second)
    assert [np.repeat(*runs).tolist() for runs in joined_lists(counts)] == expected
