from fractions import Fraction

import pytest

from packbench import InputError
from packbench.problems.cutting import Piece, Stock
from packbench.problems.cutting.instance import MAX_PIECE_ENTRIES, MAX_STOCKS


def piece(length, quantity=1, name="a"):
    return {"id": name, "length": length, "quantity": quantity}


def test_defaults(load):
    instance = load(kerf=None, pieces=[{"id": "a", "length": 0.1}, piece(5, 0, "none")]).data
    assert (instance.kerf, instance.goal, instance.scale) == (0, "remnant", 10)
    assert instance.stock == {"bar": Stock("bar", 1000, None, 1000)}
    assert instance.pieces == {"a": Piece("a", Fraction(1, 10), 1)}


def test_stock_that_just_suffices_is_taken(load):
    instance = load(stock=[piece(1000, 2, "bar")], pieces=[piece(498.5, 4)]).data
    assert instance.offcut("bar", {"a": 2}) == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"pieces": [piece(400), piece(1001, 1, "b")]},
            "piece 'b' is 1,001 long and fits no stock",
        ),
        ({"stock": [piece(1000, 1, "bar")]}, r"stock 'bar' \(1\) runs out: .* piece 'post'"),
        ({"stock": [piece(500, 1, "bar"), piece(300, None)]}, r"'bar' \(1\) runs out.*'rail'"),
        ({"stock": [piece(1000, 0, "bar")]}, r"stock 'bar' \(0\) runs out"),
        ({"stock": []}, "stock is empty"),
        ({"stock": [{"id": "bar", "length": 900, "cost": -1}]}, "'bar': cost must be at least 0"),
        ({"pieces": [piece(0)]}, "piece 'a': length must be above 0"),
        ({"pieces": [piece(float("nan"))]}, "piece 'a': length must be finite"),
        ({"pieces": [piece("9")]}, "piece 'a': length must be a number"),
        ({"pieces": [piece(9, 1.5)]}, "piece 'a': quantity must be a whole number"),
        ({"pieces": [piece(9, 0)]}, "nothing to cut"),
        ({"pieces": [piece(9), piece(8)]}, "piece 'a': this id is used twice"),
        ({"kerf": -1}, "kerf must be at least 0"),
        ({"goal": "costs"}, "did you mean 'cost'"),
        ({"pieces": [piece(1, 10**12 + 1)]}, "pieces; the limit is 1,000,000,000,000"),
        ({"pieces": [piece(9000, 10**12)]}, "total length is above the limit"),
        ({"pieces": [piece(0.1 + 0.2)]}, "piece 'a': 0.30000000000000004 has too many decimals"),
        ({"stock": [{}] * (MAX_STOCKS + 1)}, "stock has 1,001 entries"),
        ({"pieces": [{}] * (MAX_PIECE_ENTRIES + 1)}, "pieces has 100,001 entries"),
    ],
)
def test_refuses_by_name(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(**changes)
