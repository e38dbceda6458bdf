"""Load limits, pallet quantities, low loads and the goal `fill`. `solve` checks every plan."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench.problems.pallets import PROBLEM
from packbench.solvers.pallets.model import PalletOrder
from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest
from packbench.solvers.pallets.stacking.load_builder import LoadBuilder

UP = ["height"]


def solve(instance, evaluations=2000):
    return packbench.solve(instance, evaluations=evaluations, workers=1)


@pytest.mark.parametrize(("mode", "goal"), list(product(("stacked", "volume"), ("cost", "fill"))))
@settings(max_examples=60)
@given(st.data())
def test_every_plan_keeps_the_rules(orders, mode, goal, data):
    instance = data.draw(orders(mode, rules=True, goal=goal))
    solution = solve(instance, data.draw(st.sampled_from((1, 60, 1000))))
    assert packbench.check(instance, solution).feasible
    assert solution.bound <= solution.objective


@given(st.data())
def test_a_search_with_mixed_blocks_builds_a_valid_load(orders, data):
    instance = data.draw(orders("stacked", max_types=25, max_each=3)).data
    builder = LoadBuilder(order := PalletOrder(instance))
    boxes = np.arange(len(instance.boxes))
    request = FillRequest(0, boxes, order.quantities, order.relative_sizes, 3000, 200, 60.0, 0)
    for pattern in builder(request).patterns:
        assert (order.loaded([pattern]) <= order.quantities).all()
        violations = PROBLEM.check(instance, (builder.load(pattern),)).violations
        assert not [each for each in violations if each.startswith("pallet 1")]


@given(st.lists(st.tuples(*[st.integers(1, 9)] * 3, st.integers(1, 3)), min_size=1, max_size=4))
def test_one_pallet_is_filled_optimally_by_volume(order_of, rows):
    boxes = [(size, 1, 1, weight, n, UP, True, None, value) for size, weight, value, n in rows]
    instance = order_of([(15, 1, 1, 14, 1, 1)], boxes, mode="volume", fill_factor=1, goal="fill")
    sizes, weights, values, quantities = np.array(rows).T
    counts = np.array(list(product(*(range(n + 1) for n in quantities))))
    best = (counts @ values)[(counts @ sizes <= 15) & (counts @ weights <= 14)].max()
    solution = solve(instance)
    assert solution.objective == solution.bound == values @ quantities - best


@pytest.mark.parametrize(
    ("stackable", "max_load", "pallets"), [(True, 30, 1), (True, 29, 2), (False, None, 4)]
)
def test_load_limits_decide_how_high_a_column_grows(order_of, stackable, max_load, pallets):
    box = (10, 10, 10, 10, 4, UP, stackable, max_load)
    assert solve(order_of([(10, 10, 40, None, 1)], [box])).objective == pallets


@pytest.mark.parametrize("mode", ["stacked", "volume"])
def test_scarce_cheap_pallets_are_used_up_first(order_of, mode):
    pallets = [(10, 10, 10, None, 1, 2), (10, 10, 10, None, 5)]
    solution = solve(order_of(pallets, [(10, 10, 5, 1, 6)], mode=mode, fill_factor=1))
    assert (solution.objective, solution.optimal) == (7, True)


@pytest.mark.parametrize("mode", ["stacked", "volume"])
def test_too_few_pallets_are_refused(order_of, mode):
    instance = order_of([(10, 10, 10, None, 1, 2)], [(10, 10, 6, 1, 3)], mode=mode, fill_factor=1)
    with pytest.raises(packbench.InputError, match="too few pallets"):
        solve(instance)


def test_cartons_that_fit_one_layer_are_built_as_one(order_of):
    solution = solve(order_of([(1200, 800, 1800)], [(400, 300, 200, 5, 8)]))
    assert (solution.metrics["height"], solution.metrics["centre_of_gravity"]) == (200, 100)


def test_heavy_boxes_go_below(order_of):
    boxes = [(600, 400, 300, 2, 4), (600, 400, 200, 30, 4)]
    (load,) = solve(order_of([(1200, 800, 1800)], boxes)).plan
    assert {placement.z for placement in load.placements if placement.box == "b1"} == {0}


def test_a_public_container_is_filled_densely(mirror):
    assert solve("pallets/br#BR10-1", 20_000).metrics["fill"] > 94.5
