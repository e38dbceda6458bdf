from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.bin_packing.local_search.exchange import BinArrays, best_exchange, exchange
from packbench.solvers.kernels.rng import new_state

SUMS = st.lists(st.integers(1, 60), max_size=8, unique=True).map(lambda sums: [0, *sorted(sums)])


@given(SUMS, SUMS, st.integers(1, 40), st.integers(-40, -1), st.booleans())
def test_one_pass_finds_the_least_overflow(given_sums, taken_sums, first, second, empties):
    def overflow(moved):
        return max(first - moved, 0) + max(second + moved, 0)

    target = first if empties else -second
    give, take = best_exchange(np.array(given_sums), np.array(taken_sums), first, second, target)
    moved = given_sums[give] - taken_sums[take] if give >= 0 else 0
    assert overflow(moved) == min(overflow(a - b) for a in given_sums for b in taken_sums)


@given(
    st.lists(st.lists(st.integers(0, 9), max_size=20), min_size=2, max_size=6), st.integers(0, 99)
)
def test_keeps_every_item_and_adds_no_overflow(contents, seed):
    sizes = np.random.default_rng(seed).integers(1, 1000, 10)
    loads = np.array([sizes[row].sum() for row in contents])
    capacity = loads.sum() // len(loads) + 1
    items = np.array([row + [0] * (22 - len(row)) for row in contents])
    bins = BinArrays(items, np.array([len(row) for row in contents]), loads - capacity)
    exchange(bins, sizes, 20_000, new_state(seed))
    rows = [row[:held].tolist() for row, held in zip(bins.items, bins.held, strict=True)]
    assert sum(map(Counter, rows), Counter()) == sum(map(Counter, contents), Counter())
    assert bins.excess.tolist() == [sizes[row].sum() - capacity for row in rows]
    assert np.maximum(bins.excess, 0).sum() <= np.maximum(loads - capacity, 0).sum()
