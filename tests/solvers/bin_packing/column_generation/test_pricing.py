"""The compiled knapsacks, against a list of every filling."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.bin_packing.column_generation import pricing
from packbench.solvers.bin_packing.column_generation.pricing import ItemArrays, Pricer
from packbench.solvers.bin_packing.model import BinKind, BinPacking, contents_of

ITEMS = st.lists(
    st.tuples(st.integers(1, 100), st.integers(1, 3), st.integers(0, 50)), min_size=1, max_size=5
)
pytestmark = pytest.mark.parametrize("cells", [16_384, 7], ids=["exact table", "coarse table"])


class Case:
    def __init__(self, items, capacity, cells):
        self.sizes, self.demand, self.values = zip(*sorted(items, reverse=True), strict=True)
        self.packing = BinPacking(self.sizes, self.demand, (BinKind(capacity, 1),))
        self.pricer = Pricer(ItemArrays(self.packing), np.array(self.values), 1)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(pricing, "_TABLE_WIDTH", cells)
            patch.setattr(pricing, "_CURVE_WIDTH", cells)
            self.pricer.best(capacity, 1, 1)
            self.pricer.max_value(capacity)
        every = product(*(range(count + 1) for count in self.demand))
        fillings = (contents_of(dict(enumerate(copies))) for copies in every)
        self.fillings = [each for each in fillings if self.packing.load(each) <= capacity]

    def worth(self, contents):
        return sum(self.values[item] * copies for item, copies in contents)


@given(ITEMS, st.integers(100, 300), st.integers(1, 20))
def test_finds_the_best_filling_or_bounds_it(cells, items, capacity, steps):
    case = Case(items, capacity, cells)
    best = max(map(case.worth, case.fillings))
    found, most = case.pricer.best(capacity, 1, 10**6)
    assert most == best
    assert [case.worth(each) for each in found] == ([best] if best else [])
    assert case.pricer.best(capacity, 1, steps)[1] >= best
    assert case.pricer.max_value(capacity) >= best


@given(ITEMS, st.integers(100, 300), st.integers(1, 100))
def test_varied_fillings_fit_and_gain(cells, items, capacity, least):
    case = Case(items, capacity, cells)
    found = case.pricer.varied(capacity, least, 10)
    assert all(each in case.fillings and case.worth(each) >= least for each in found)
    assert bool(found) == (max(map(case.worth, case.fillings)) >= least)


@given(ITEMS, st.integers(100, 300), st.integers(0, 100), st.integers(0, 300))
def test_lists_every_full_filling(cells, items, capacity, least, max_room):
    case = Case(items, capacity, cells)

    def qualifies(contents):
        room, held = capacity - case.packing.load(contents), dict(contents)
        spare = [s for item, s in enumerate(case.sizes) if held.get(item, 0) < case.demand[item]]
        return case.worth(contents) >= least and room <= max_room and all(s > room for s in spare)

    expected = sorted(filter(qualifies, case.fillings))
    assert sorted(case.pricer.every(capacity, least, max_room, 2000, 10**6)) == expected
    if len(expected) > 1:
        assert case.pricer.every(capacity, least, max_room, len(expected) - 1, 10**6) is None


@given(ITEMS, st.integers(100, 300), st.integers(0, 200))
def test_no_lighter_filling_is_worth_as_much(cells, items, capacity, value):
    case = Case(items, capacity, cells)
    loads = [case.packing.load(each) for each in case.fillings if case.worth(each) >= value]
    (least,) = case.pricer.min_loads(np.array([value]))
    if loads:
        assert least == min(loads) if cells > capacity else least <= min(loads)
    elif cells > capacity:
        assert least > capacity
