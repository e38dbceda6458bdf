import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench import InputError
from packbench.problems.nesting.instance import turned

SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10]]
HOLE = [[2, 2], [4, 2], [4, 4], [2, 4]]


def load(part=None, **fields):
    parts = [{"id": "lid", "outline": SQUARE, **(part or {})}]
    document = {"format": "packbench/1", "problem": "nesting", "strip_width": 100, "parts": parts}
    return packbench.load(document | fields).data


@pytest.mark.parametrize("ring", [SQUARE, SQUARE[::-1], SQUARE + SQUARE[:1], SQUARE[:1] + SQUARE])
def test_rings_run_either_way_closed_or_not(ring):
    [part] = load({"outline": ring, "holes": [HOLE]}).parts
    assert (len(part.outline), part.area, part.quantity, part.rotations) == (4, 96, 1, (0,))
    assert shapely.LinearRing(part.outline).is_ccw
    assert not shapely.LinearRing(part.holes[0]).is_ccw


def test_a_part_turns_anticlockwise_about_its_origin_and_then_moves():
    assert load().parts[0].polygon(90, 30, 5).bounds == (20, 5, 30, 15)


def test_angles_are_reduced_and_those_too_wide_are_not_used():
    bar = {"outline": [[0, 0], [120, 0], [120, 5], [0, 5]], "rotations": [0, 360, -90, 180]}
    instance = load(bar)
    assert instance.parts[0].rotations == (0, 270, 180)
    assert instance.usable_rotations(instance.parts[0]) == (0, 180)


def test_a_free_part_finds_the_one_angle_that_fits():
    instance = load(
        {"outline": [[0, 0], [300, 100], [299, 103]], "rotations": "free"}, strip_width=4
    )
    assert instance.usable_rotations(instance.parts[0]) == pytest.approx((341.6, 161.6), abs=1)


def test_decimals_fit_exactly():
    assert load({"outline": [[0, 0], [1, 0], [1, 0.1]]}, strip_width=0.3, margin=0.1).parts


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"outline": [[0, 0], [10, 10], [10, 0], [0, 10]]}, "crosses or touches itself"),
        ({"outline": [[0, 0], [1, 1], [2, 2]]}, "encloses no area"),
        ({"outline": []}, "encloses no area"),
        ({"outline": [[0, 0], [1, 0], [1]]}, r"point 3 of the outline must be \[x, y\]"),
        ({"outline": [[0, 0], [1, 0], [1, "1"]]}, "must be a number"),
        ({"outline": [[0, 0], [1, 0], [1, float("nan")]]}, "must be finite"),
        ({"outline": [[0, 0]] * 100_001}, "the limit is 100,000"),
        ({"outline": [[0, 0], [150, 0], [150, 120], [0, 120]], "rotations": [0, 90]}, "needs 120"),
        ({"holes": [[[8, 8], [12, 8], [12, 9]]]}, "holes must lie inside"),
        ({"holes": [HOLE, HOLE]}, "holes must lie inside"),
        ({"holes": HOLE}, "hole 1"),
        ({"rotations": []}, "rotations must list"),
        ({"rotation": [0]}, "did you mean 'rotations'"),
        ({"quantity": 1.5}, "whole number"),
        ({"drawing": {"outline": [[0, 0, 0], [11, 0, 0]]}}, "reaches outside"),
        ({"drawing": {"outline": SQUARE}}, r"must be \[x, y, bulge\]"),
    ],
)
def test_a_bad_part_is_refused_by_name(part, message):
    with pytest.raises(InputError, match=f"part 'lid'.*{message}"):
        load(part)


@pytest.mark.parametrize(
    ("part", "fields", "message"),
    [
        ({}, {"strip_width": 0}, "above 0"),
        ({}, {"spacing": -1}, "at least 0"),
        ({}, {"margin": 50}, "leaves none of the strip"),
        ({}, {"margin": 46}, "wider than the strip"),
        ({"quantity": 0}, {}, "add up to 0"),
        ({"quantity": 100_001}, {}, "1 to 100,000 parts"),
    ],
)
def test_a_bad_instance_is_refused(part, fields, message):
    with pytest.raises(InputError, match=message):
        load(part, **fields)


PLATE = {"id": "plate", "length": 40, "width": 20}


def on_sheets(*sheets, part=None, **fields):
    return load(part, **{"strip_width": None, "sheets": list(sheets)} | fields)


def test_a_sheet_is_unlimited_and_costs_its_area_unless_it_says_otherwise():
    offcut = {"id": "offcut", "outline": SQUARE, "holes": [HOLE], "quantity": 2, "cost": 0}
    instance = on_sheets(PLATE, offcut, PLATE | {"id": "gone", "quantity": 0})
    found = [(each.quantity, each.cost, each.area, each.is_rectangle) for each in instance.sheets]
    assert found == [(None, 800, 800, True), (2, 0, 96, False)]
    assert instance.goal == "remnant"


@pytest.mark.parametrize(
    ("sheet", "fields", "message"),
    [
        ({"width": 9}, {}, "part 'lid' fits no sheet.* 10 × 10.*'plate', offers 40 × 9"),
        ({}, {"margin": 10}, "leaves none of any sheet"),
        ({"quantity": 1}, {"part": {"quantity": 9}}, "too few sheets"),
        ({"quantity": 0}, {}, "every sheet has a quantity of 0"),
        ({"cost": -1}, {}, "sheet 'plate': cost must be at least 0"),
        ({"outline": SQUARE}, {}, "takes no length or width"),
        ({"holes": [[[39, 1], [41, 1], [41, 2]]]}, {}, "sheet 'plate': its holes must lie inside"),
        ({}, {"strip_width": 5}, "both strip_width and sheets"),
        ({}, {"goal": "remnants"}, "did you mean 'remnant'"),
        ({}, {"sheets": None}, "'strip_width' is missing"),
        ({}, {"sheets": None, "strip_width": 50, "goal": "cost"}, "is for sheets"),
    ],
)
def test_bad_sheets_are_refused(sheet, fields, message):
    with pytest.raises(InputError, match=message):
        on_sheets(PLATE | sheet, **fields)


def test_a_part_that_fits_only_at_a_slant_or_mirrored_is_taken():
    rod = {"outline": [[0, 0], [43, 0], [43, 1], [0, 1]], "rotations": "free"}
    assert on_sheets(PLATE, part=rod).parts
    with pytest.raises(InputError, match="fits no sheet"):
        on_sheets(PLATE | {"width": 17}, part=rod)
    leaning = {"outline": [[0, 0], [50, 50], [49, 51]], "rotations": [45]}
    assert load(leaning | {"mirror": True}, strip_width=2).parts
    with pytest.raises(InputError, match="wider than the strip"):
        load(leaning, strip_width=2)


@given(st.integers(0, 10**6))
def test_the_fitting_ranges_are_the_angles_at_which_the_box_fits(seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 9, (7, 2)) * (3, 1) + [(0, 0.5), (0.5, 0), *[(0, 0)] * 5]
    hull = shapely.get_coordinates(shapely.MultiPoint(points).convex_hull)
    [part], room = load({"outline": hull.tolist()}).parts, rng.uniform(5, 25, 2)
    ranges = part.fitting_ranges(*room)
    for angle in rng.uniform(0, 180, 100):
        fits = (np.ptp(turned(part.outline, angle), axis=0) <= room).all()
        assert fits == any(low <= angle <= high for low, high in ranges)
