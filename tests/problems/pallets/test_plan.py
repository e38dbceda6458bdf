import pytest

from packbench import InputError
from packbench.problems.fields import Fields
from packbench.problems.pallets import Load, Placement
from packbench.problems.pallets.plan import read_plan, write_plan

STACKED = (Load("euro", (Placement("=A1", 0, 0.5, 0, (30, 40, 20)),)),)
VOLUME = (Load("euro", boxes={"=A1": 3}),)


@pytest.mark.parametrize("plan", [STACKED, VOLUME])
def test_a_plan_survives_its_file(plan):
    assert read_plan(Fields(write_plan(plan), None)) == plan


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({}, "pallet 1: give either placements"),
        ({"placements": [{"size": [1, 2]}]}, r"placement 1: size must be \[dx, dy, dz\]"),
        ({"boxes": {"lamp": -1}}, "lamp must be at least 0"),
    ],
)
def test_a_malformed_plan_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        read_plan(Fields({"pallets": [{"pallet": "euro", **entry}]}, None))
