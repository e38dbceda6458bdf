from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench.solvers.contract import Budget, Context
from packbench.solvers.scheduling.exact.setups.construction import setup_bound
from packbench.solvers.scheduling.exact.setups.relaxation import LoadRelaxation
from packbench.solvers.scheduling.model import Workload

GROUP = st.tuples(st.integers(0, 20), st.integers(1, 5), st.integers(0, 30))
GROUPS = st.lists(GROUP, min_size=1, max_size=4).filter(lambda rows: any(s for *_, s in rows))


def shop(machines, groups):
    keys = ("time", "quantity", "setup")
    listed = [{"id": f"g{n}", **dict(zip(keys, row, strict=True))} for n, row in enumerate(groups)]
    header = {"format": "packbench/1", "problem": "scheduling"}
    return packbench.load(header | {"machines": machines, "groups": listed})


def brute_force(machines, groups):
    states = {(0,) * machines}
    for time, quantity, setup in groups:
        splits = [s for s in product(range(quantity + 1), repeat=machines) if sum(s) == quantity]
        added = [np.array([n * time + setup * (n > 0) for n in split]) for split in splits]
        states = {tuple(sorted((more + loads).tolist())) for loads in states for more in added}
    return min(map(max, states))


@pytest.mark.parametrize("solver", ["exact", "ip"])
@given(st.integers(1, 3), GROUPS)
def test_it_proves_the_optimum(solver, machines, groups):
    solution = packbench.solve(shop(machines, groups), solver, evaluations=20_000)
    assert solution.objective == solution.bound == brute_force(machines, groups)


@settings(max_examples=80)
@given(st.integers(1, 3), GROUPS)
def test_the_bounds_hold(machines, groups):
    run = Context(Budget(evaluations=1000))
    workload = Workload(shop(machines, groups).data, run)
    bound = setup_bound(workload, 2 * workload.total)
    workload.prove(LoadRelaxation(workload).bound(bound, 2 * workload.total, 1000, run))
    assert run.bound <= brute_force(machines, groups)


def test_an_instance_of_the_papers_design_ends_near_its_bound():
    solution = packbench.solve("scheduling/setups#g15-m15-0-setups", evaluations=1500)
    assert solution.bound <= solution.objective <= 1.01 * solution.bound


@pytest.mark.parametrize("solver", ["lpt", "multifit", "combine", "listfit", "lptccg", "ipccg"])
def test_the_other_methods_refuse_setups(solver):
    with pytest.raises(packbench.InputError, match="cannot keep the rule 'setup'"):
        packbench.solve(shop(2, [(3, 2, 1)]), solver, evaluations=10)
