import pytest

import packbench
from packbench.problems.pallets import Load, Placement
from packbench.problems.pallets.exports import loading_list, write_annotated_plan

STACKED = (Load("euro", (Placement("=A1", 0, 0.5, 0, (30, 40, 20)),)),)
VOLUME = (Load("euro", boxes={"=A1": 3}),)


@pytest.mark.parametrize(
    ("mode", "plan", "lines"),
    [
        (
            "stacked",
            STACKED,
            ["load,pallet,step,box,x,y,z,dx,dy,dz,weight", "1,euro,1,'=A1,0,0.5,0,30,40,20,0.1"],
        ),
        ("volume", VOLUME, ["load,pallet,box,quantity,weight", "1,euro,'=A1,3,0.3"]),
    ],
)
def test_the_loading_list_keeps_text_as_text(load, mode, plan, lines):
    instance = load(box={"id": "=A1", "weight": 0.1}, mode=mode).data
    assert loading_list(instance, plan).decode("utf-8-sig").splitlines() == lines


@pytest.mark.parametrize(
    ("mode", "plan", "rows"),
    [
        ("stacked", STACKED, ["left behind,,,'=A1,,,,,,,0.1"] * 4),
        ("volume", VOLUME, ["left behind,,'=A1,2,0.2"]),
    ],
)
def test_the_loading_list_ends_with_what_stays_behind(load, mode, plan, rows):
    box = {"id": "=A1", "weight": 0.1, "quantity": 5}
    instance = load({"quantity": 1}, box, mode=mode, goal="fill").data
    assert loading_list(instance, plan).decode("utf-8-sig").splitlines()[2:] == rows


@pytest.mark.parametrize(("weights", "centre"), [((3, 1), [20, 15, 15]), ((0, 0), [20, 15, 20])])
def test_a_solution_file_gives_each_loads_figures_and_what_stays_behind(load, weights, centre):
    size = {"length": 40, "width": 30, "height": 20, "quantity": 2}
    boxes = [{"id": name, "weight": each, **size} for name, each in zip("ab", weights, strict=True)]
    instance = load({"quantity": 1}, boxes=boxes, goal="fill")
    tower = Placement("a", 0, 0, 0, (40, 30, 20)), Placement("b", 0, 0, 20, (40, 30, 20))
    document = write_annotated_plan(instance.data, (Load("euro", tower),))
    assert document["left_behind"] == {"a": 1, "b": 1}
    assert [(each["height"], each["centre_of_gravity"]) for each in document["pallets"]] == [
        (40, centre)
    ]
    header = {"format": "packbench/1", "problem": "pallets"}
    assert packbench.check(instance, header | document).objective == 48_000
