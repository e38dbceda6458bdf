import math
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import packbench
from packbench.problems.cutting import check
from packbench.solvers.bin_packing import bin_mixes
from packbench.solvers.bin_packing.bisection import Bisection
from packbench.solvers.contract import Budget, Context
from packbench.solvers.cutting.exact import ExactCutting, remnant_bounds
from packbench.solvers.cutting.ffd import FirstFitDecreasing
from packbench.solvers.cutting.mip import IntegerModel


def order(stock, pieces, kerf=0, goal="cost", trim=0):
    """Stock as (length, quantity, cost), pieces as (length, quantity)."""
    keys = ("length", "quantity", "cost")
    return {
        "format": "packbench/1",
        "problem": "cutting",
        "kerf": kerf,
        "goal": goal,
        "trim": trim,
        "stock": [
            {"id": f"bar-{n}", **dict(zip(keys, row, strict=False))} for n, row in enumerate(stock)
        ],
        "pieces": [
            {"id": f"p{n}", "length": size, "quantity": q} for n, (size, q) in enumerate(pieces)
        ],
    }


def brute_force(document):
    """The least (objective, stock length) over every way to cut, or None."""

    def exact(number):
        return Fraction(str(number))

    kerf, remnant = exact(document["kerf"]), document["goal"] == "remnant"
    lengths = [exact(piece["length"]) for piece in document["pieces"]]
    stock = document["stock"]

    @cache
    def rest(demand, supply, may_keep):
        if not any(demand):
            return 0, 0
        best = math.inf, math.inf
        first = next(item for item, count in enumerate(demand) if count)
        for taken in product(*(range(item == first, n + 1) for item, n in enumerate(demand))):
            cut = sum(n * (length + kerf) for n, length in zip(taken, lengths, strict=True))
            cut += 2 * exact(document["trim"])
            left = tuple(n - t for n, t in zip(demand, taken, strict=True))
            for k, bar in enumerate(stock):
                if cut - kerf > (length := exact(bar["length"])) or supply[k] == 0:
                    continue
                fewer = tuple(n - 1 if j == k and n else n for j, n in enumerate(supply))
                cost = length if remnant or bar.get("cost") is None else exact(bar["cost"])
                for keeps in {False, may_keep}:
                    objective, used = rest(left, fewer, may_keep and not keeps)
                    best = min(
                        best, (objective + (min(cut, cost) if keeps else cost), used + length)
                    )
        return best

    demand = tuple(piece["quantity"] for piece in document["pieces"])
    best = rest(demand, tuple(bar.get("quantity") for bar in stock), remnant)
    return None if best[0] == math.inf else tuple(map(float, best))


def tenths(low, high):
    return st.integers(low, high).map(lambda number: number / 10)


ORDERS = st.builds(
    order,
    st.lists(
        st.tuples(tenths(50, 120), st.none() | st.integers(0, 3), st.none() | tenths(0, 90)),
        min_size=1,
        max_size=3,
    ),
    st.lists(st.tuples(tenths(8, 60), st.integers(1, 3)), min_size=1, max_size=4),
    st.sampled_from([0, 0.1, 0.25, 1]),
    st.sampled_from(["cost", "remnant"]),
    st.sampled_from([0, 0, 0.2, 0.45]),
)


def solved(solver, document, evaluations=50_000):
    instance, run = packbench.load(document).data, Context(Budget(evaluations=evaluations))
    verdict = check(instance, solver.solve(instance, run))
    assert verdict.feasible, verdict.violations
    assert run.best.objective == verdict.objective
    return verdict, run.bound


def agrees_with_brute_force(solver, document, *, breaks_ties=True):
    if (best := brute_force(document)) is None:
        with pytest.raises(packbench.InputError, match=r"'bar-\d'"):
            solved(solver, document)
        return
    verdict, bound = solved(solver, document)
    assert verdict.objective == bound == best[0]
    if document["goal"] == "remnant" and breaks_ties:
        assert verdict.metrics["stock_length"] == best[1]


@settings(max_examples=120)
@given(ORDERS)
@example(order([(10,), (6,)], [(6, 1)], 1, "remnant"))
@example(order([(10, 2)], [(4, 2), (3, 4)], 0, "remnant"))
def test_proves_the_optimum(document):
    agrees_with_brute_force(ExactCutting(), document)


@pytest.mark.parametrize("left_out", ["local search", "all but the finish", "lists"])
@given(ORDERS)
def test_needs_none_of_its_shortcuts(left_out, document):
    with pytest.MonkeyPatch.context() as patch:
        if left_out == "lists":
            patch.setattr(bin_mixes, "_MAX_ENTRIES", 0)
            patch.setattr(remnant_bounds, "_MAX_CASES", 4)
        else:
            patch.setattr(Bisection, "_local_search", lambda *_: False)
        if left_out == "all but the finish":
            patch.setattr(Bisection, "_dive", lambda *_: False)
        agrees_with_brute_force(ExactCutting(), document, breaks_ties=False)


@given(ORDERS)
def test_the_integer_model_proves_it_too(document):
    agrees_with_brute_force(IntegerModel(), document | {"trim": 0}, breaks_ties=False)


@given(ORDERS, st.integers(1, 12))
def test_has_a_plan_and_a_valid_bound_at_any_limit(document, evaluations):
    document["stock"].append({"id": "plenty", "length": 7})
    verdict, bound = solved(ExactCutting(), document, evaluations)
    baseline, _ = solved(FirstFitDecreasing(), document)
    assert bound <= brute_force(document)[0] <= verdict.objective <= baseline.objective


@pytest.mark.parametrize(
    ("stock", "pieces", "kerf", "optimum"),
    [
        pytest.param([(15, None, 1)], [(6, 1), (4, 1), (3, 1)], 1, 1, id="kerf only between"),
        pytest.param([(6000, None, 1)], [(3700, 2), (2200, 1)], 0, 2, id="short joins long"),
        pytest.param([(1000, None, 1)], [(498.5, 2)], 3, 1, id="kerf exact fit"),
        pytest.param([(3000, None, 1)], [(3000, 1)], 3, 1, id="as long as the bar"),
        pytest.param([(1000, None, 1)], [(100, 10)], 0, 1, id="zero kerf exact fit"),
        pytest.param([(6000, None, 1)], [(3307, 3), (1029, 2)], 0, 3, id="no surplus"),
        pytest.param([(110,), (100,), (80,)], [(20, 4)], 0, 80, id="smallest stock"),
        pytest.param([(0.3, None, 1)], [(0.1, 1), (0.2, 1)], 0, 1, id="decimals"),
        pytest.param([(10, None, 1)], [(5, 3), (5, 3), (5, 1)], 0, 4, id="one length, three ids"),
        pytest.param([(10, None, 0)], [(6, 3)], 0, 0, id="free stock"),
    ],
)
def test_cases_that_other_tools_got_wrong(stock, pieces, kerf, optimum):
    solution = packbench.solve(order(stock, pieces, kerf), evaluations=1000)
    assert (solution.objective, solution.optimal) == (optimum, True)


def test_stock_that_runs_out_only_by_its_offcuts_is_refused_by_name():
    with pytest.raises(packbench.InputError, match=r"stock 'bar-0' \(2\) runs out"):
        packbench.solve(order([(10, 2)], [(6, 3)]), evaluations=1000)


def test_proves_the_papers_orders():
    for instance in packbench.load_all("cutting/paper"):
        solution = packbench.solve(instance, evaluations=1000)
        assert solution.objective == solution.bound == instance.best_known


@pytest.mark.parametrize("name", ["remnant", "cost", "three-stocks"])
def test_work_does_not_follow_the_quantities(name):
    solution = packbench.solve(f"cutting/large#millions-{name}", evaluations=500)
    assert solution.optimal
    assert len(solution.plan) < 100


def test_proves_which_mix_of_priced_stock_is_cheapest():
    assert packbench.solve("cutting/workshop#priced-25", evaluations=2000).optimal


@pytest.mark.parametrize("name", ["hard28#BPP360", "hard28#BPP716", "waescher#TEST0065"])
def test_proves_hard_public_instances(mirror, name):
    """The optimum of the last two is one above the rounded linear bound."""
    instance = packbench.load(f"cutting/{name}")
    solution = packbench.solve(instance, evaluations=20_000)
    assert solution.objective == solution.bound == instance.best_known


@given(ORDERS, ORDERS)
def test_each_material_is_cut_as_if_it_were_alone(first, second):
    first["stock"].append({"id": "plenty", "length": 7})
    second = first | {"pieces": [each | {"id": "q" + each["id"]} for each in second["pieces"]]}
    pieces = [each | {"material": "oak"} for each in first["pieces"]]
    pieces += [each | {"material": "ash"} for each in second["pieces"]]
    verdict, bound = solved(ExactCutting(), first | {"pieces": pieces})
    assert verdict.objective == bound
    assert bound == pytest.approx(brute_force(first)[0] + brute_force(second)[0])


@pytest.mark.parametrize("goal", ["cost", "remnant"])
def test_among_equal_plans_it_uses_up_offcuts(goal):
    solution = packbench.solve(order([(6000,), (3000, 2)], [(1500, 8)], 0, goal), evaluations=2000)
    assert solution.objective == 12_000
    assert {bars.stock: bars.count for bars in solution.plan} == {"bar-0": 1, "bar-1": 2}


def test_among_equal_plans_it_takes_few_patterns():
    document = order([(100, None, 1)], [(40, 6), (31, 6), (22, 6)])
    verdict, _ = solved(ExactCutting(), document)
    assert (verdict.objective, verdict.metrics["patterns"]) == (6, 1)


@pytest.mark.parametrize("solver", ["cutting/forward", "cutting/mip"])
def test_the_papers_methods_refuse_a_trim(solver):
    with pytest.raises(packbench.InputError, match="cannot keep the rule 'trim'"):
        packbench.solve(order([(10,)], [(3, 2)], 0, "remnant", 1), solver, evaluations=10)
