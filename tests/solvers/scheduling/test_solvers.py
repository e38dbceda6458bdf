import math
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import packbench
from packbench.problems.scheduling import check
from packbench.solvers.bin_packing.bisection import Bisection
from packbench.solvers.contract import Budget, Context
from packbench.solvers.scheduling.ccg import IpCcg, LptCcg
from packbench.solvers.scheduling.combine import Combine
from packbench.solvers.scheduling.exact import ExactScheduling, makespan_objective
from packbench.solvers.scheduling.ip import IntegerProgramme
from packbench.solvers.scheduling.listfit import Listfit
from packbench.solvers.scheduling.lpt import Lpt
from packbench.solvers.scheduling.multifit import Multifit

NAMES = ("exact", "lpt", "multifit", "combine", "listfit", "ip", "lptccg", "ipccg")


def workload(machines, groups):
    listed = [{"id": f"g{n}", "time": time, "quantity": q} for n, (time, q) in enumerate(groups)]
    return {
        "format": "packbench/1",
        "problem": "scheduling",
        "machines": machines,
        "groups": listed,
    }


def brute_force(document):
    states = {(0,) * document["machines"]}
    for group in document["groups"]:
        time = round(100 * group["time"])
        for _ in range(group["quantity"]):
            states = {
                tuple(sorted((*loads[:j], loads[j] + time, *loads[j + 1 :])))
                for loads in states
                for j in range(len(loads))
            }
    return min(map(max, states)) / 100


TIMES = st.integers(0, 30) | st.integers(100, 3000).map(lambda number: number / 100)
WORKLOADS = st.builds(
    workload,
    st.integers(1, 4),
    st.lists(st.tuples(TIMES, st.integers(1, 3)), min_size=1, max_size=5),
)
GRAHAM = workload(4, [(7, 2), (6, 2), (5, 2), (4, 3)])


def solved(solver, document, evaluations=50_000):
    instance, run = packbench.load(document).data, Context(Budget(evaluations=evaluations))
    verdict = check(instance, solver.solve(instance, run))
    assert verdict.feasible, verdict.violations
    assert run.best.objective == verdict.objective
    return verdict.objective, run.bound


@pytest.mark.parametrize("solver", [ExactScheduling(), IntegerProgramme()], ids=["exact", "ip"])
@settings(max_examples=80)
@given(WORKLOADS)
def test_proves_the_optimum(solver, document):
    assert solved(solver, document) == (brute_force(document),) * 2


@given(WORKLOADS)
def test_the_pattern_methods_prove_it_alone(document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Bisection, "_local_search", lambda *_: False)
        patch.setattr(makespan_objective, "counting_bound", lambda work: work.simple_bound)
        assert solved(ExactScheduling(), document) == (brute_force(document),) * 2


@given(WORKLOADS, st.integers(1, 8))
def test_no_bound_exceeds_the_optimum_at_any_limit(document, evaluations):
    optimum = brute_force(document)
    for solver in (ExactScheduling(), IntegerProgramme(), LptCcg(), IpCcg(), Listfit()):
        objective, bound = solved(solver, document, evaluations)
        assert bound <= optimum <= objective


@settings(max_examples=100)
@given(WORKLOADS)
@example(GRAHAM)
def test_heuristics_keep_their_worst_case_ratios(document):
    optimum = brute_force(document) * (1 + 1e-12)
    lpt, _ = solved(Lpt(), document)
    assert lpt <= (Fraction(4, 3) - Fraction(1, 3 * document["machines"])) * optimum
    for method in (Multifit, Combine, Listfit):
        objective, bound = solved(method(), document)
        assert bound <= optimum
        assert objective <= 13 / 11 * optimum
        assert method is Multifit or objective <= lpt
        assert solved(method(iterations=3), document)[0] <= (13 / 11 + 2**-3) * optimum


@given(WORKLOADS)
def test_column_generation_never_ends_worse_than_it_starts(document):
    objective, bound = solved(LptCcg(), document, 300)
    assert bound <= brute_force(document) <= objective <= solved(Lpt(), document)[0]


def test_the_known_worst_cases_are_reached():
    assert (solved(Lpt(), GRAHAM)[0], solved(ExactScheduling(), GRAHAM)[0]) == (15, 12)
    two_machines = workload(2, [(3, 2), (2, 4)])
    assert (solved(Multifit(), two_machines)[0], solved(Listfit(), two_machines)[0]) == (8, 7)


@pytest.mark.parametrize(
    ("machines", "groups", "optimum"),
    [
        pytest.param(2, [(3, 2), (2, 3)], 6, id="longest first is not best"),
        pytest.param(5, [(7, 1), (4, 2)], 7, id="more machines than jobs"),
        pytest.param(2, [(0.1, 1), (0.2, 1), (0.3, 1)], 0.3, id="decimals"),
        pytest.param(2, [(0, 3)], 0, id="jobs that take no time"),
    ],
)
def test_cases_that_other_tools_got_wrong(machines, groups, optimum):
    solution = packbench.solve(workload(machines, groups), evaluations=1000)
    assert (solution.objective, solution.optimal) == (optimum, True)


@pytest.mark.parametrize("name", NAMES)
def test_times_with_more_digits_than_machine_words_hold(name):
    groups = [(1000 / 3, 40), (0.1 + 0.2, 7), (1e-30, 2), (200 / 7, 31)]
    solution = packbench.solve(workload(5, groups), name, evaluations=100)
    mean = math.fsum(time * count for time, count in groups) / 5
    assert mean * (1 - 1e-12) <= solution.bound <= solution.objective < 1.2 * mean


def test_proves_the_papers_design():
    for instance in packbench.load_all("scheduling/paper"):
        solution = packbench.solve(instance, evaluations=100)
        assert solution.objective == solution.bound == instance.best_known


@pytest.mark.parametrize("name", ["lptccg", "ipccg"])
def test_column_generation_gains_on_lpt(name):
    instance = packbench.load("scheduling/paper#g10-m20-0")
    gaps = [
        packbench.solve(instance, solver, evaluations=5000).objective - instance.best_known
        for solver in (name, "lpt")
    ]
    assert 2 * gaps[0] < gaps[1]


@pytest.mark.parametrize("name", ["million-short", "million-long", "distinct-m100"])
def test_proves_large_instances_with_little_work(name):
    assert packbench.solve(f"scheduling/large#{name}", evaluations=300).optimal


@pytest.mark.parametrize("name", ["ip", "ipccg"])
def test_a_huge_model_is_refused(name):
    with pytest.raises(packbench.InputError, match="use scheduling/exact"):
        packbench.solve("scheduling/large#distinct-m100", name, evaluations=10)


def test_proves_the_public_instances(mirror):
    for instance in packbench.load_all("scheduling/public"):
        solution = packbench.solve(instance, evaluations=5000)
        assert solution.objective == solution.bound == instance.best_known, instance.name
