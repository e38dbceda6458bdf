from packbench.problems.cutting import Bars
from packbench.problems.cutting.cut_list import cut_list


def test_has_a_row_for_each_piece_of_each_pattern_longest_first(load):
    plan = (Bars("bar", 2, {"post": 1, "rail": 1}), Bars("bar", 1, {"post": 1}))
    assert cut_list(load(unit="mm").data, plan).decode("utf-8-sig").splitlines() == [
        "pattern,bars,stock,stock length (mm),offcut (mm),piece,length (mm),per bar,quantity",
        "1,2,bar,1000,343.5,rail,400,1,2",
        "1,2,bar,1000,343.5,post,250.5,1,2",
        "2,1,bar,1000,746.5,post,250.5,1,1",
    ]


def test_ids_are_no_formulas(load):
    instance = load(stock=[{"id": "@bar", "length": 9}], pieces=[{"id": "=1+1", "length": 4}])
    content = cut_list(instance.data, (Bars("@bar", 1, {"=1+1": 1}),))
    assert content.splitlines()[1] == b"1,1,'@bar,9,2,'=1+1,4,1,1"


def test_lengths_go_out_in_the_users_notation(load):
    instance = load(notation="inches", kerf=0.125).data
    row = cut_list(instance, (Bars("bar", 1, {"post": 1}),)).splitlines()[1]
    assert row == b'1,1,bar,"1000""","749 3/8""",post,"250 1/2""",1,1'
