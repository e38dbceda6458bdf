from xml.etree import ElementTree

import pytest

from packbench.problems.pallets import Load, Placement
from packbench.problems.pallets.isometric import painting_order
from packbench.problems.pallets.picture import picture

NAME = "<script>&"


def texts(instance, plan, tag="text"):
    root = ElementTree.fromstring(picture(instance.data, plan, "monday"))
    return [each.text for each in root.iter(f"{{http://www.w3.org/2000/svg}}{tag}")]


def tower(count, x=0):
    return Load("euro", tuple(Placement(NAME, x, 0, 20 * at, (40, 30, 20)) for at in range(count)))


def test_boxes_bear_their_place_in_the_loading_order(load):
    instance, plan = load(box={"id": NAME, "quantity": 3}), (tower(3),)
    assert {"1", "2", "3", f"{NAME} × 3"} <= set(texts(instance, plan))
    assert f"3. {NAME}: 40 × 30 × 20 at (0, 0, 40)" in texts(instance, plan, "title")


def test_equal_pallets_are_drawn_once(load):
    found = texts(load(box={"id": NAME, "quantity": 7}), (tower(2), tower(2), tower(2), tower(1)))
    captions = [text for text in found if text.startswith("Pallet")]
    assert captions == ["Pallet 1 and 2 alike: euro", "Pallet 4: euro"]


def test_a_huge_plan_says_what_it_leaves_out(load):
    plan = tuple(tower(1, x / 10) for x in range(450))
    found = texts(load(box={"id": NAME, "quantity": 450}), plan)
    assert any(text.startswith("50 more pallets are not drawn") for text in found)


def test_a_volume_load_shows_its_lots_and_weight(load):
    instance = load({"max_weight": 90}, {"id": NAME, "quantity": 20, "weight": 2}, mode="volume")
    found = texts(instance, (Load("euro", boxes={NAME: 20}),))
    assert {f"{NAME} × 20", "20 boxes · 50% full · weight 40 of 90"} <= set(found)


@pytest.mark.parametrize("near", [(10, 0, 0), (0, 10, 0), (0, 0, 30)])
def test_nearer_boxes_are_painted_later(near):
    boxes = [Placement("near", *near, (10, 10, 10)), Placement("far", 0, 0, 5, (10, 10, 25))]
    assert painting_order(boxes) == [1, 0]


def test_a_load_shows_its_height_its_centre_of_gravity_and_what_stays_behind(load):
    instance = load({"quantity": 1}, {"id": NAME, "quantity": 5, "max_load": 7}, goal="fill")
    assert {
        "height 60 · centre of gravity (20, 15, 30)",
        f"{NAME} × 3, 2 left behind, bears 7",
    } <= set(texts(instance, (tower(3),)))
    assert f"{NAME} × 0, 5 left behind, bears 7" in texts(instance, ())
