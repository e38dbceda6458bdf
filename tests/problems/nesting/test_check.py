import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from packbench.problems.fields import Fields
from packbench.problems.nesting import PROBLEM, Instance, Part, Placement, Sheet, SheetLayout, check


def box(size, at=0):
    return np.array([[0, 0], [size, 0], [size, size], [0, size]], float) + at


def tiles(*poses, quantity=None, **fields):
    tile = Part("tile", quantity or len(poses), box(10), (), (0.0, 90.0))
    return check(Instance(30, (tile,), **fields), tuple(Placement("tile", *pose) for pose in poses))


def test_parts_may_touch_and_the_margin_counts_towards_the_length():
    verdict = tiles((0, 2, 2), (90, 22, 2), (-270, 22, 18), margin=2)
    assert verdict.feasible
    assert verdict.objective == 24
    assert verdict.metrics["density"] == pytest.approx(100 * 300 / (30 * 24))


@pytest.mark.parametrize(
    ("poses", "fields", "message"),
    [
        ([(0, 0, 0), (0, 9, 8)], {}, "1 ('tile') and placement 2 ('tile') overlap by an area of 2"),
        ([(0, 0, 0), (0, 0, 0)], {}, "overlap by an area of 100"),
        ([(0, 0, 0), (0, 13, 14)], {"spacing": 6}, "are 5 apart; the spacing is 6"),
        ([(0, -1, 0)], {}, "crosses the strip's edge by 1"),
        ([(0, 0, -1)], {}, "crosses the strip's edge by 1"),
        ([(0, 0, 21)], {}, "crosses the strip's edge by 1"),
        ([(0, 2, 19)], {"margin": 2}, "crosses the margin by 1"),
        ([(180, 10, 10)], {}, "may not be turned by 180"),
        ([(0, 0, 0)], {"quantity": 2}, "placed 1 times, not 2"),
        ([(0, 0, 0), (0, 10, 0)], {"quantity": 1}, "placed 2 times, not 1"),
        ([], {"quantity": 1}, "placed 0 times, not 1"),
    ],
)
def test_each_broken_rule_is_named(poses, fields, message):
    [violation] = tiles(*poses, **fields).violations
    assert message in violation


def test_an_unknown_part_is_named():
    instance = Instance(30, (Part("tile", 1, box(10), (), (0.0,)),))
    verdict = check(instance, (Placement("tile", 0, 0, 0), Placement("lid", 0, 20, 0)))
    assert verdict.violations == ("placement 2 ('lid') is no part of the instance",)


def test_the_tolerances_are_a_ten_millionth():
    assert tiles((0, 0, 0), (0, 10 - 0.9e-6, 0)).feasible
    assert not tiles((0, 0, 0), (0, 10 - 1.1e-6, 0)).feasible
    assert tiles((0, -2.9e-6, 0), (0, 11 - 5.8e-6, 0), spacing=1).feasible
    assert not tiles((0, 0, 0), (0, 11 - 3.1e-6, 0), spacing=1).feasible
    assert not tiles((0, -3.1e-6, 0)).feasible


@pytest.mark.parametrize(
    ("at", "spacing", "feasible"), [(10, 0, True), (12, 2, True), (11, 2, False), (2, 0, False)]
)
def test_a_part_may_lie_in_a_hole_but_not_in_the_material(at, spacing, feasible):
    frame = Part("frame", 1, box(30), (box(10, 10)[::-1],), (0.0,))
    instance = Instance(30, (frame, Part("pin", 1, box(6), (), (0.0,))), spacing)
    layout = Placement("frame", 0, 0, 0), Placement("pin", 0, at, at)
    assert check(instance, layout).feasible == feasible


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 20)), min_size=2, max_size=4))
def test_it_agrees_with_arithmetic_on_squares(corners):
    apart = all(
        max(abs(x - u), abs(y - v)) >= 10
        for index, (x, y) in enumerate(corners)
        for u, v in corners[:index]
    )
    verdict = tiles(*((0, x, y) for x, y in corners))
    assert (verdict.feasible, verdict.objective) == (apart, max(corners)[0] + 10)


@given(st.floats(0, 360))
def test_edges_that_coincide_at_any_angle_do_not_overlap(angle):
    instance = Instance(100, (Part("tile", 2, box(10), (), None),))
    x, y = 10 * np.cos(np.radians(angle)), 10 * np.sin(np.radians(angle))
    layout = Placement("tile", angle, 50, 50), Placement("tile", angle, 50 + x, 50 + y)
    assert check(instance, layout).feasible


def test_a_heap_is_not_listed_pair_by_pair():
    assert len(tiles(*[(0, 0, 0)] * 2000).violations) == 100


def test_a_mirrored_part_has_its_x_negated_first_and_needs_leave():
    wedge = Part("wedge", 1, np.array([[0.0, 0], [4, 0], [0, 2]]), (), (90.0,), mirror=True)
    layout = (Placement("wedge", 90, 2, 4, mirrored=True),)
    assert wedge.polygon(*layout[0][1:]).equals(shapely.Polygon([(2, 4), (2, 0), (0, 4)]))
    assert check(Instance(4, (wedge,)), layout).feasible
    verdict = check(Instance(4, (replace(wedge, mirror=False),)), layout)
    assert verdict.violations == ("placement 1 ('wedge') may not be mirrored",)


def test_only_a_mirrored_placement_has_a_fifth_entry_and_keeps_it():
    plain, flipped = Placement("a", 0, 1, 2), Placement("a", 0, 1, 2, mirrored=True)
    assert plain == ("a", 0, 1, 2) != flipped
    assert pickle.loads(pickle.dumps(flipped))._replace(x=5) == ("a", 0, 5, 2, True)
    for plan in ((plain, flipped), (SheetLayout("s", (plain, flipped)),)):
        assert PROBLEM.read_plan(Fields(PROBLEM.write_plan(plan), PROBLEM.plan_keys)) == plan
    assert "mirrored" not in PROBLEM.write_plan((plain,))["placements"][0]


SHEETS = (
    Sheet("plate", box(40), (), 1, 32.0),
    Sheet(
        "offcut", np.array([[100.0, 0], [160, 0], [100, 60]]), (box(2, 20) + (100, 0),), None, 898
    ),
)


def on_sheets(*entries, **fields):
    plan = tuple(
        SheetLayout(name, tuple(Placement("tile", 0, *at) for at in corners))
        for name, *corners in entries
    )
    tile = Part("tile", sum(len(layout) for _, layout in plan), box(10), (), (0.0,))
    return check(Instance(60, (tile,), sheets=SHEETS, **fields), plan)


def test_the_most_valuable_unused_end_is_refunded_under_the_goal_remnant():
    plan = ("plate", (1, 1)), ("offcut", (129, 1))
    verdict = on_sheets(*plan, margin=1)
    assert verdict.feasible
    # The offcut's end is a triangle of 20 × 20 at half a unit of cost for each unit of area.
    assert verdict.objective == pytest.approx(930 - 100)
    density = pytest.approx(100 * 200 / (1600 + 1796 - 200))
    assert verdict.metrics == {"sheets": 2, "cost": 930, "density": density}
    assert on_sheets(*plan, goal="cost").objective == 930
    assert on_sheets(plan[0], margin=1).objective == pytest.approx(32 * 12 / 40)


@pytest.mark.parametrize(
    ("entries", "margin", "message"),
    [
        (
            [("plate", (31, 0))],
            0,
            "sheet 1 ('plate'): placement 1 ('tile') crosses the sheet's edge",
        ),
        ([("plate", (0, 0), (5, 5))], 0, "overlap by an area of 25"),
        ([("plate", (0, 0)), ("plate", (0, 0))], 0, "'plate' is used 2 times; its quantity is 1"),
        ([("plate", (0, 0)), ("offcut",)], 0, "sheet 2 ('offcut'): it holds no part"),
        ([("board", (0, 0))], 0, "the instance has no such sheet"),
        ([("offcut", (140.001, 0))], 0, "reaches over the sheet's edge"),
        ([("offcut", (0, 0))], 0, "reaches over the sheet's edge"),
        ([("offcut", (116, 16))], 0, "over a defect"),
        ([("offcut", (109, 15))], 3, "crosses the margin by 2"),
    ],
)
def test_each_broken_rule_on_sheets_is_named(entries, margin, message):
    [violation] = on_sheets(*entries, margin=margin).violations
    assert message in violation


def test_parts_may_touch_an_offcuts_edges_and_defects():
    assert on_sheets(("offcut", (140, 0), (110, 15), (100, 0))).feasible
    assert on_sheets(("offcut", (107, 15)), margin=3).feasible


def test_a_plan_for_the_other_kind_of_stock_is_refused():
    tile, layout = Part("tile", 1, box(10), (), (0.0,)), (Placement("tile", 0, 0, 0),)
    assert "is for a strip" in check(Instance(60, (tile,), sheets=SHEETS), layout).violations[0]
    plan = (SheetLayout("plate", layout),)
    assert "is for sheets" in check(Instance(60, (tile,)), plan).violations[0]
