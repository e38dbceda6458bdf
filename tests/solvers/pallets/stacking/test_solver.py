import json
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench.datasets.pallets.generators import mixed_load, warehouse_order
from packbench.problems.pallets import PROBLEM
from packbench.solvers.contract import Budget, Context
from packbench.solvers.pallets.model import PalletOrder
from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest
from packbench.solvers.pallets.stacking import Stacking
from packbench.solvers.pallets.stacking.load_builder import LoadBuilder

HEADER = {"format": "packbench/1", "problem": "pallets"}
ANY = ["length", "width", "height"]


def solve(instance, evaluations=2000, **options):
    return packbench.solve(instance, evaluations=evaluations, workers=1, **options)


@given(st.data())
def test_every_plan_can_be_built(orders, data):
    instance = data.draw(orders("stacked"))
    solution = solve(instance, data.draw(st.sampled_from((1, 50, 1500))))
    assert packbench.check(instance, json.loads(solution.exported(".json"))).feasible
    for load in solution.plan:
        heights = [placement.z for placement in load.placements]
        assert heights == sorted(heights)


@given(st.data())
def test_the_plan_without_search_can_be_built(orders, data):
    instance = data.draw(orders("stacked")).data
    builder = LoadBuilder(order := PalletOrder(instance))
    plan = tuple(map(builder.load, builder.quick_loads(order.quantities)))
    assert PROBLEM.check(instance, plan).violations == ()


@given(st.randoms(use_true_random=True))
def test_the_bound_admits_pallets_that_were_cut_into_boxes(order_of, random):
    size, pallets = [random.randint(5, 30) for _ in range(3)], random.randint(1, 3)
    pieces = [size] * pallets
    for _ in range(random.randint(0, 12)):
        piece, axis = pieces.pop(random.randrange(len(pieces))), random.randrange(3)
        cut = random.randint(0, piece[axis] - 1)
        parts = (cut, piece[axis] - cut)
        pieces += [[*piece[:axis], part, *piece[axis + 1 :]] for part in parts if part]
    boxes = [(*piece, 0, 1, random.choice((ANY, ["height"]))) for piece in pieces]
    assert solve(order_of([(*size, None, 1)], boxes, support=0), 1).bound == pallets


def test_the_bound_sees_that_large_boxes_cannot_share(order_of):
    solution = solve(order_of([(10, 10, 10, None, 1)], [(6, 6, 6, 0, 7)]))
    assert (solution.objective, solution.optimal) == (7, True)


@pytest.mark.parametrize(
    ("pallet", "box"),
    [
        pytest.param((200, 200, 300), (65, 66, 83, 0, 27, ANY), id="one-pose-fills-the-pallet"),
        pytest.param((90, 40, 30), (40, 30, 30, 0, 3), id="turned-boxes-fit"),
        pytest.param((0.3, 0.3, 0.3), (0.1, 0.1, 0.1, 0, 27), id="decimals"),
        pytest.param((120, 80, 100), (120, 80, 100), id="as-large-as-the-pallet"),
        pytest.param((50, 50, 10), (30, 20, 10, 0, 4), id="pinwheel"),
        pytest.param((42, 39, 63), (9, 4, 10, 0, 6 * 45), id="layers-of-45"),
    ],
)
def test_boxes_that_just_fit_take_one_pallet(order_of, pallet, box):
    solution = solve(order_of([(*pallet, None, 1)], [box]))
    assert (solution.objective, solution.optimal) == (1, True)


@pytest.mark.parametrize(("support", "pallets"), [(0, 1), (0.8, 1), (0.81, 2)])
def test_support_decides_what_can_be_stacked(order_of, support, pallets):
    # Either box covers 80% of the other's base.
    boxes = [(100, 64, 50), (80, 80, 50)]
    instance = order_of([(100, 80, 100, None, 1)], boxes, support=support)
    assert solve(instance).objective == pallets


def test_weight_chooses_the_pallets(order_of):
    pallets = [(120, 80, 150, 100, 10), (60, 40, 150, 75, 4)]
    solution = solve(order_of(pallets, [(30, 20, 20, 25, 9)]))
    assert (solution.objective, solution.optimal) == (12, True)


@pytest.mark.parametrize("types", [3, 8, 20])
def test_a_mixed_load_of_85_percent_takes_one_container(types):
    load = mixed_load(types, seed=77, upright=True, share=0.85)
    assert solve(HEADER | load, 20_000).objective == 1


def test_a_large_order_is_loaded_densely():
    assert solve(HEADER | warehouse_order(2000, 40), 6000).metrics["fill"] > 85


@pytest.mark.parametrize(("number", "containers"), [(3, 19), (4, 26), (22, 8), (38, 45)])
def test_ivancic_instances_are_proven(mirror, number, containers):
    solution = solve(f"pallets/ivancic#thpack9-{number}", 100_000)
    assert (solution.objective, solution.optimal) == (containers, True)
    for load in solution.plan:  # Beside the checker, by the plainest means.
        for one, other in combinations(load.placements, 2):
            assert any(
                one[1 + axis] + one.size[axis] <= other[1 + axis]
                or other[1 + axis] + other.size[axis] <= one[1 + axis]
                for axis in range(3)
            )


def test_the_grocery_orders_take_few_carriers(mirror):
    assert sum(solve(each, 5000).objective for each in packbench.load_all("pallets/grocery")) <= 7


def test_several_searches_give_one_answer_on_any_number_of_cores():
    instance = packbench.load(HEADER | warehouse_order(200, 12))
    options = {"evaluations": 6000, "params": {"searches": 3}}
    alone, shared = (packbench.solve(instance, workers=each, **options) for each in (1, 2))
    assert alone.plan == shared.plan


def test_a_fill_with_no_time_left_stops_inside_its_first_load(order_of):
    sides = np.random.default_rng(0).integers(20, 60, (600, 3)).tolist()
    order = PalletOrder(order_of([(1200, 800, 1800)], sides).data)
    boxes = np.arange(len(sides))
    request = FillRequest(0, boxes, order.quantities, order.relative_sizes, 1, 1, 0.0, 0, 1, None)
    (pattern,) = LoadBuilder(order)(request).patterns
    assert 0 < pattern.counts.sum() < len(sides)


def test_a_stopped_run_still_has_a_plan():
    instance, run = packbench.load(HEADER | warehouse_order(300, 30)).data, Context(Budget(60))
    run.stop()
    assert PROBLEM.check(instance, Stacking().solve(instance, run)).feasible


@pytest.mark.parametrize(
    ("solver", "mode", "right"),
    [
        ("stacking", "volume", "pallets/exact"),
        ("exact", "stacked", "pallets/stacking"),
        ("mip", "stacked", "pallets/stacking"),
        ("evolutionary", "stacked", "pallets/stacking"),
    ],
)
def test_the_wrong_mode_names_the_right_solver(order_of, solver, mode, right):
    with pytest.raises(packbench.InputError, match=f"is in {mode} mode; use {right}"):
        packbench.solve(order_of([(2, 2, 2)], [(1, 1, 1)], mode=mode), solver)
