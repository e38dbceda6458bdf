import math
from functools import cache
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench.solvers.pallets.exact.as_bin_packing import only_limit
from packbench.solvers.pallets.model import PalletOrder

SIX = [
    *((120, 65, 150, 300), (120, 80, 150, 400), (120, 100, 160, 450)),
    *((110, 110, 160, 500), (114, 114, 160, 500), (120, 110, 165, 550)),
]


def solve(instance, solver="exact", evaluations=50_000):
    return packbench.solve(instance, solver, evaluations=evaluations, workers=1)


def optimum(instance):
    """By trying every load, in exact arithmetic."""

    def price(counts):
        volume = sum(box.volume * count for box, count in zip(instance.boxes, counts, strict=True))
        weight = sum(box.weight * count for box, count in zip(instance.boxes, counts, strict=True))
        able = (p for p in instance.pallets if volume <= instance.capacity(p) and p.bears(weight))
        return min((pallet.cost for pallet in able), default=math.inf)

    def parts(counts):
        return filter(any, product(*(range(count + 1) for count in counts)))

    whole = tuple(box.quantity for box in instance.boxes)
    prices = {load: price(load) for load in parts(whole)}

    @cache
    def least(left):
        rests = ((load, tuple(map(int.__sub__, left, load))) for load in parts(left))
        return min((prices[load] + least(rest) for load, rest in rests), default=0)

    return float(least(whole))


@pytest.mark.parametrize("solver", ["exact", "mip"])
@settings(max_examples=30)
@given(st.data())
def test_it_proves_the_optimum(orders, solver, data):
    instance = data.draw(orders("volume", max_types=3, max_each=4, least_side=4))
    solution = solve(instance, solver)
    assert solution.objective == pytest.approx(optimum(instance.data), rel=1e-12)
    assert solution.optimal


@settings(max_examples=20)
@given(st.data())
def test_no_other_plan_is_below_its_bound(orders, data):
    instance = data.draw(orders("volume", least_side=3))
    bound = solve(instance, evaluations=300).bound
    assert bound <= solve(instance, "evolutionary").objective * (1 + 1e-12)


def test_the_papers_orders_have_their_listed_optima():
    for instance in packbench.load_all("pallets/paper"):
        for solver in ("exact", "mip"):
            solution = solve(instance, solver)
            assert (solution.objective, solution.optimal) == (instance.best_known, True)


def random_boxes(types, most, sides, weights, seed):
    random = Random(seed)
    return [
        (
            *(random.randint(*sides) for _ in "xyz"),
            random.randint(*weights),
            random.randint(1, most),
        )
        for _ in range(types)
    ]


def test_an_order_tight_in_volume_and_weight_is_proven(order_of):
    solution = solve(order_of(SIX, random_boxes(20, 60, (10, 60), (1, 28), 1), mode="volume"))
    assert solution.optimal
    assert solution.metrics["pallets"] > 15


def test_an_order_with_one_limit_is_proven_as_bars(order_of):
    boxes = random_boxes(15, 30, (50, 100), (0, 0), 3)
    instance = order_of([pallet[:3] for pallet in SIX], [*boxes, boxes[0]], mode="volume")
    assert solve(instance).optimal


@pytest.mark.parametrize(("limit", "row"), [(None, 0), (1600, 0), (1000, None), (390, 1)])
def test_the_only_limit_is_found(order_of, limit, row):
    boxes = [(1, 1, 1, 0.5, 5000), (1, 1, 2, 3, 5000)]
    assert (
        only_limit(PalletOrder(order_of([(10, 10, 10, limit)], boxes, mode="volume").data)) == row
    )


def test_decimals_fill_a_pallet_exactly(order_of):
    boxes = [(0.1, 1, 1, 0.1), (0.2, 1, 1, 0.2)]
    instance = order_of([(0.3, 1, 1, 0.3, 1)], boxes, mode="volume", fill_factor=1)
    assert {solve(instance, each).objective for each in ("exact", "mip", "evolutionary")} == {1}


@pytest.mark.parametrize("solver", ["exact", "mip", "evolutionary"])
def test_long_decimals_give_a_valid_plan(order_of, solver):
    random = Random(0)
    boxes = [(*(random.uniform(20, 70) for _ in "xyz"), random.uniform(5, 40), 4) for _ in range(8)]
    pallets = [(*pallet, random.uniform(10, 20)) for pallet in SIX[:3]]
    solution = solve(order_of(pallets, boxes, mode="volume"), solver, 300)
    assert solution.verdict.feasible


def test_quantities_cost_little(order_of):
    solution = solve(
        order_of(SIX, [(40, 30, 30, 9, 200_000), (50, 40, 30, 31, 90_000)], mode="volume"),
        evaluations=300,
    )
    assert solution.objective <= 1.001 * solution.bound


def test_the_model_refuses_what_it_cannot_hold(order_of):
    instance = order_of(SIX, [(90, 90, 90, 1, 200_000)], mode="volume")
    with pytest.raises(packbench.InputError, match=r"variables.*use pallets/exact"):
        solve(instance, "mip")
