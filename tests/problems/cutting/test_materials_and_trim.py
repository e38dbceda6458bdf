from xml.etree import ElementTree

import pytest

import packbench
from packbench.problems.cutting import Bars, check
from packbench.problems.cutting.cut_list import cut_list
from packbench.problems.cutting.picture import picture

PIECES = [
    {"id": "leg", "length": 300, "quantity": 2, "material": "tube"},
    {"id": "rail", "length": 200, "material": "flat"},
]
STOCK = [
    {"id": "bar", "length": 1000, "quantity": 1},
    {"id": "old", "length": 700, "material": "tube"},
]
PLAN = (Bars("bar", 1, {"leg": 2}), Bars("bar", 1, {"rail": 1}))


def test_each_material_has_the_shared_stock_and_keeps_its_own_offcut(load):
    verdict = check(load(pieces=PIECES, stock=STOCK, trim=10.5).data, PLAN)
    assert verdict.feasible
    assert verdict.objective == (21 + 2 * 303) + (21 + 203)


@pytest.mark.parametrize(
    ("plan", "violation"),
    [
        (
            (Bars("bar", 1, {"leg": 2, "rail": 1}),),
            "pattern 1 cuts material 'tube' and material 'flat' from one bar",
        ),
        (
            (PLAN[0], Bars("old", 1, {"rail": 1})),
            "pattern 2 cuts material 'flat' from stock 'old', which is 'tube'",
        ),
        (
            (Bars("bar", 2, {"leg": 1}), PLAN[1]),
            "stock 'bar' is used 2 times for 'tube', but has 1 bars",
        ),
    ],
)
def test_names_a_broken_rule_of_materials(load, plan, violation):
    assert check(load(pieces=PIECES, stock=STOCK).data, plan).violations == (violation,)


def test_the_trim_is_lost_at_both_ends_with_its_kerf(load):
    plan, rails = (Bars("bar", 1, {"rail": 2}),), [{"id": "rail", "length": 400, "quantity": 2}]
    assert check(load(pieces=rails, trim=98.5).data, plan).objective == 1000
    assert check(load(pieces=rails, trim=98.5).data, plan).feasible
    assert check(load(pieces=rails, trim=99).data, plan).violations == (
        "pattern 1 is 1 longer than stock 'bar' less its trim",
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trim": 301}, "'rail' is 400 long and fits no stock.*less a trim of 301 at each end"),
        ({"trim": -1}, "trim must be at least 0"),
        ({"pieces": PIECES, "stock": STOCK[1:]}, "material 'flat': piece 'rail' has no stock"),
        ({"stock": STOCK[1:]}, "pieces without a material: piece 'post' has no stock"),
        ({"pieces": PIECES, "stock": STOCK[:1], "trim": 200}, "material 'tube': stock 'bar'"),
    ],
)
def test_an_order_that_cannot_be_cut_is_refused_by_name(load, changes, message):
    with pytest.raises(packbench.InputError, match=message):
        load(**changes)


def test_the_cut_list_and_the_picture_show_both(load):
    instance = load(pieces=PIECES, stock=STOCK, trim=10).data
    assert cut_list(instance, PLAN).decode("utf-8-sig").splitlines()[:2] == [
        "pattern,bars,material,stock,stock length,trim at each end,offcut,piece,length,per bar,"
        "quantity",
        "1,1,tube,bar,1000,10,374,leg,300,2,2",
    ]
    texts = [each.text for each in ElementTree.fromstring(picture(instance, PLAN, "")).iter()]
    assert {"tube", "flat", "keep 374", "keep 777", "trim 10"} <= set(texts)
