from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.pallets.stacking.five_block import best_layer


def boxes_in(length, width, dx, dy):
    """The layer's count, once it is seen to lie on the deck without overlap."""
    deck, count = np.zeros((length, width), int), 0
    for x, y, along, across, columns, lines in best_layer(length, width, dx, dy):
        assert sorted((along, across)) == sorted((dx, dy))
        deck[x : x + columns * along, y : y + lines * across] += 1
        count += columns * lines
    assert np.count_nonzero(deck) == count * dx * dy
    return count


@given(st.integers(1, 30), st.integers(1, 30), st.integers(2, 9), st.integers(2, 9))
def test_no_straight_cuts_do_better(length, width, dx, dy):
    @cache
    def by_cuts(x, y):
        return max(
            (x // dx) * (y // dy),
            (x // dy) * (y // dx),
            *(by_cuts(cut, y) + by_cuts(x - cut, y) for cut in range(1, x // 2 + 1)),
            *(by_cuts(x, cut) + by_cuts(x, y - cut) for cut in range(1, y // 2 + 1)),
        )

    assert boxes_in(length, width, dx, dy) >= by_cuts(length, width)


@pytest.mark.parametrize(
    "sizes", [(22, 16, 5, 3), (86, 82, 15, 11), (87, 47, 7, 6), (40, 25, 7, 3)]
)
def test_pinwheels_waste_less_than_one_box(sizes):
    length, width, dx, dy = sizes
    assert boxes_in(*sizes) == length * width // (dx * dy)


def test_tiny_boxes_are_left_to_the_beam():
    assert best_layer(1200, 800, 7, 11) == ()
