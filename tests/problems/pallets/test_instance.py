from fractions import Fraction

import pytest

from packbench import InputError


def test_defaults(load):
    instance = load().data
    (pallet,), (box,) = instance.pallets, instance.boxes
    assert (instance.mode, instance.support, instance.fill_factor) == (
        "stacked",
        0.75,
        Fraction(4, 5),
    )
    assert (pallet.cost, pallet.max_weight) == (9600, None)
    assert (box.quantity, box.weight, box.poses) == (1, 0, ((40, 30, 20), (30, 40, 20)))


def test_vertical_lists_what_may_point_up(load):
    (box,) = load(box={"vertical": ["Length"]}).data.boxes
    assert set(box.poses) == {(30, 20, 40), (20, 30, 40)}


def test_floating_point_noise_is_dropped(load):
    instance = load({"length": 304.79999999999995}, {"length": 304.8}).data
    assert instance.pallets[0].size[0] == instance.boxes[0].size[0] == Fraction("304.8")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        pytest.param(
            {"box": {"length": 20, "width": 20, "height": 110}},
            "box 'lamp' fits no pallet: it is 20 × 20 × 110 with its height up",
            id="upright-box-too-tall",
        ),
        ({"pallet": {"max_weight": 9}, "box": {"weight": 9.1}}, "'lamp' fits no.*weighs 9.1"),
        ({"mode": "volume", "fill_factor": 0.02}, "'lamp' fits no pallet: its volume is 24000"),
        ({"box": {"width": 0}}, "box 'lamp': width must be above 0"),
        ({"box": {"weight": -1}}, "box 'lamp': weight must be at least 0"),
        ({"box": {"quantity": 1.5}}, "box 'lamp': quantity must be a whole number"),
        ({"box": {"quantity": 0}}, "add up to 0"),
        ({"box": {"quantity": 100_001}}, "stacked mode takes 1 to 100,000 boxes"),
        ({"box": {"vertical": ["hieght"]}}, "box 'lamp'.*did you mean 'height'"),
        ({"box": {"vertical": []}}, "vertical is empty"),
        ({"pallet": {"max_wieght": 5}}, "pallet 'euro'.*did you mean 'max_weight'"),
        ({"pallet": {"cost": 0}}, "pallet 'euro': cost must be above 0"),
        ({"pallet": {"length": 1e15}, "box": {"width": 0.5}}, "too small beside the largest"),
        ({"pallets": [{}] * 101}, "the limit is 100"),
        ({"boxes": [{}] * 10_001}, "the limit is 10,000"),
        ({"box": {"stackable": "no"}}, "box 'lamp': stackable must be true or false"),
        ({"box": {"max_load": -1}}, "box 'lamp': max_load must be at least 0"),
        ({"box": {"value": -1}}, "box 'lamp': value must be at least 0"),
        ({"goal": "fill"}, "pallet 'euro' has no quantity"),
        ({"pallet": {"quantity": 0}}, "every pallet has a quantity of 0"),
        ({"pallet": {"quantity": 1}, "box": {"quantity": 41}}, "too few pallets.*goal=fill"),
        (
            {"pallet": {"quantity": 2, "max_weight": 5}, "box": {"quantity": 3, "weight": 4}},
            "too few pallets: the boxes weigh 12, and the pallets bear 10",
        ),
        ({"support": 75}, "support must be at most 1"),
        ({"mode": "stack"}, "did you mean 'stacked'"),
    ],
)
def test_refusals_name_the_item_and_the_cause(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(**changes)


def test_a_box_needs_room_and_strength_on_the_same_pallet(load):
    pallets = [
        {"id": "weak", "length": 50, "width": 50, "height": 50, "max_weight": 1},
        {"id": "small", "length": 9, "width": 9, "height": 9, "max_weight": 99},
    ]
    with pytest.raises(InputError, match=r"'lamp' fits no pallet.*bear at most 1$"):
        load(box={"weight": 5}, pallets=pallets)
