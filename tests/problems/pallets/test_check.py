import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench


def check(instance, *loads):
    return packbench.check(
        instance, {"format": "packbench/1", "problem": "pallets", "pallets": loads}
    )


def stack(*corners, size=(40, 30, 20), pallet="euro", box="lamp"):
    placements = [{"box": box, "x": x, "y": y, "z": z, "size": size} for x, y, z in corners]
    return {"pallet": pallet, "placements": placements}


def test_a_sound_plan_is_scored(load):
    verdict = check(load(box={"quantity": 3}), stack((0, 0, 0), (10, 0, 20)), stack((80, 50, 0)))
    assert (verdict.violations, verdict.objective) == ((), 19200)
    assert verdict.metrics == {"pallets": 2, "fill": 3.75, "height": 40, "centre_of_gravity": 20}


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (stack((0, 0, 0)), "box 'lamp' is loaded 1 times, not 2"),
        (stack((0, 0, 0), (40, 0, 0), (80, 0, 0)), "loaded 3 times, not 2"),
        (stack((0, 0, 0), (39.999, 0, 0)), "placement 1 ('lamp') and placement 2 ('lamp') overlap"),
        (stack((0, 0, 0), (80.001, 0, 0)), "placement 2 ('lamp') sticks out"),
        (stack((0, 0, -1), (40, 0, 0)), "placement 1 ('lamp') sticks out"),
        (stack((0, 0, 0), (10.01, 0, 20)), "74.975% of its base"),
        (stack((0, 0, 0), (0, 0, 20.001)), "0% of its base"),
        (stack((0, 0, 20), (0, 0, 0)), "0% of its base on boxes listed before it"),
        (stack((0, 0, 0), (40, 0, 0), size=(40, 20, 30)), "no allowed pose"),
        (stack((0, 0, 0), (40, 0, 0), pallet="half"), "no such pallet"),
        (stack((0, 0, 0), (40, 0, 0), box="vase"), "'vase' is no box"),
        ({"pallet": "euro", "boxes": {"lamp": 2}}, "no placements"),
    ],
)
def test_each_broken_rule_is_named(load, faulty, message):
    assert message in " ".join(check(load(box={"quantity": 2}), faulty).violations)


def test_a_fault_is_named_on_every_pallet_that_repeats_it(load):
    verdict = check(load(box={"quantity": 2}), stack((0, 0, 5)), stack((0, 0, 5)))
    assert [text[:8] for text in verdict.violations] == ["pallet 1", "pallet 2"]


@pytest.mark.parametrize("mode", ["stacked", "volume"])
@pytest.mark.parametrize(("limit", "feasible"), [(0.3, True), (0.299, False)])
def test_the_weight_limit_is_exact_in_both_modes(load, mode, limit, feasible):
    instance = load({"max_weight": limit}, {"weight": 0.1, "quantity": 3}, mode=mode)
    assert check(instance, stack((0, 0, 0), (40, 0, 0), (80, 0, 0))).feasible == feasible


@pytest.mark.parametrize(("count", "feasible"), [(32, True), (33, False)])
def test_volume_mode_fills_up_to_the_factor(load, count, feasible):
    instance = load(box={"quantity": count}, mode="volume")
    assert check(instance, {"pallet": "euro", "boxes": {"lamp": count}}).feasible == feasible


def test_positions_summed_in_floating_point_still_touch(load):
    instance = load({"height": 0.4}, {"height": 0.1, "quantity": 4})
    corners = [(0, 0, z) for z in (0, 0.1, 0.2, 0.1 + 0.2)]
    assert check(instance, stack(*corners, size=(40, 30, 0.1))).feasible


def test_a_heap_is_refused_without_listing_every_pair(load):
    assert len(check(load(box={"quantity": 5000}), stack(*[(0, 0, 0)] * 5000)).violations) == 100


@settings(max_examples=200)
@given(st.randoms(use_true_random=True), st.sampled_from((0, 0.5, 1)))
def test_it_agrees_with_unit_cubes(load, random, support):
    full, sound, boxes, placements = np.zeros((12, 12, 30), bool), True, [], []
    for number in range(random.randint(2, 6)):
        dx, dy, dz, x, y = (random.randint(1, 4) for _ in range(5))
        base = full[x : x + dx, y : y + dy]
        top = int(max(np.flatnonzero(base.any(axis=(0, 1))), default=-1)) + 1
        z = max(0, top + random.choice((0, 0, 0, 0, -1, -2, 1)))
        sound &= not base[:, :, z : z + dz].any() and z + dz <= 9
        sound &= z == 0 or base[:, :, z - 1].mean() >= support
        base[:, :, z : z + dz] = True
        boxes.append({"id": str(number), "length": dx, "width": dy, "height": dz})
        placements.append({"box": str(number), "x": x, "y": y, "z": z, "size": [dx, dy, dz]})
    instance = load({"length": 8, "width": 8, "height": 9}, boxes=boxes, support=support)
    assert check(instance, {"pallet": "euro", "placements": placements}).feasible == sound


@pytest.mark.parametrize("corners", [[(0, 0, 0), (39, 29, 20)], [(39, 29, 20), (0, 0, 0)]])
def test_nothing_may_touch_the_top_of_an_unstackable_box_in_either_order(load, corners):
    instance = load(box={"quantity": 2, "stackable": False}, support=0)
    (violation,) = check(instance, stack(*corners)).violations
    assert violation.endswith("which is not stackable")
    assert check(instance, stack((0, 0, 0), (40, 0, 20))).feasible


@pytest.mark.parametrize(("limit", "feasible"), [(0.3, True), (0.2999, False)])
def test_a_box_carries_all_that_is_above_it(load, limit, feasible):
    instance = load(box={"quantity": 4, "weight": 0.1, "max_load": limit})
    assert check(instance, stack(*((0, 0, z) for z in (0, 20, 40, 60)))).feasible == feasible


def test_weight_is_passed_down_in_proportion_to_the_contact(load):
    instance = load(box={"quantity": 4, "weight": 8, "max_load": 3})
    verdict = check(instance, stack((0, 0, 0), (40, 0, 0), (10, 0, 20), (10, 0, 40)))
    assert sorted(text.partition(": ")[2] for text in verdict.violations) == [
        "placement 1 ('lamp') carries 12; its max_load is 3",
        "placement 2 ('lamp') carries 4; its max_load is 3",
        "placement 3 ('lamp') carries 8; its max_load is 3",
    ]


def test_a_pallet_is_used_no_more_often_than_it_exists(load):
    verdict = check(load({"quantity": 1}, {"quantity": 2}), stack((0, 0, 0)), stack((0, 0, 0)))
    assert verdict.violations == ("pallet 'euro' is used 2 times, of 1 in all",)


@pytest.mark.parametrize(("value", "each"), [(None, 24_000), (0.1, 0.1), (0, 0)])
def test_under_goal_fill_the_objective_is_the_value_left_behind(load, value, each):
    instance = load({"quantity": 1}, {"quantity": 2, "value": value}, goal="fill")
    verdict = check(instance, stack((0, 0, 0)))
    assert (verdict.violations, verdict.objective) == ((), each)
    assert (verdict.metrics["fill"], verdict.metrics["left_behind"]) == (2.5, 1)
    assert (check(instance).violations, check(instance).objective) == ((), 2 * each)
    assert not check(instance, stack((0, 0, 0), (40, 0, 0), (80, 0, 0))).feasible
