from collections import Counter
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.bin_packing.bin_mixes import BinMixes
from packbench.solvers.bin_packing.column_generation.bounds import CostTotals, DualCertificate
from packbench.solvers.bin_packing.ffd import first_fit_decreasing, repaired
from packbench.solvers.bin_packing.item_names import ItemNames
from packbench.solvers.bin_packing.model import BinKind, BinPacking, BinPlan, Pattern

ITEMS = st.lists(st.tuples(st.integers(1, 30), st.integers(1, 12)), min_size=1, max_size=6)
KINDS = st.lists(
    st.builds(BinKind, st.integers(30, 60), st.integers(3, 20), st.none() | st.integers(1, 5)),
    min_size=2,
    max_size=3,
).map(tuple)


def packing_of(items, kinds):
    return BinPacking(*zip(*sorted(items, reverse=True), strict=True), kinds)


def every_mix(kinds, highest):
    """With its cost."""
    max_counts = (highest // cost if limit is None else limit for _, cost, limit in kinds)
    for counts in product(*(range(top + 1) for top in max_counts)):
        if (cost := sum(n * kind.cost for n, kind in zip(counts, kinds, strict=True))) <= highest:
            yield counts, cost


@given(ITEMS)
def test_first_fit_decreasing_by_patterns_is_that_by_items(items):
    packing, loads = packing_of(items, (BinKind(40, 1),)), []
    for size, count in zip(packing.sizes, packing.demand, strict=True):
        for _ in range(count):
            if all(load + size > 40 for load in loads):
                loads.append(0)
            loads[next(j for j, load in enumerate(loads) if load + size <= 40)] += size
    plan = first_fit_decreasing(packing)
    assert sorted(packing.load(held) for _, held in plan.elements()) == sorted(loads)


@given(ITEMS, st.integers(0, 1))
def test_a_repair_keeps_every_item(items, kind):
    packing = packing_of(items, (BinKind(40, 1),))
    plan = repaired(packing, BinPlan([Pattern(kind, tuple(enumerate(packing.demand)))]))
    held = sum((Counter(dict(contents)) for _, contents in plan.elements()), Counter())
    assert held == dict(enumerate(packing.demand))
    assert min(map(packing.room, plan)) >= 0


def test_trimming_takes_from_the_last_items_first():
    packing = BinPacking((9, 5, 2), (5, 5, 5), (BinKind(24, 1),))
    assert packing.trimmed(Pattern(0, ((0, 2), (1, 2), (2, 3)))).contents == ((0, 2), (1, 1))


@given(st.lists(st.tuples(st.integers(5, 9), st.integers(1, 40)), min_size=1, max_size=6))
def test_things_of_one_size_get_their_names_back(named_items):
    labels = ItemNames((f"t{n}", size, count) for n, (size, count) in enumerate(named_items))
    plan = first_fit_decreasing(BinPacking(labels.sizes, labels.demand, (BinKind(30, 1),)))
    named = Counter()
    for _, bins, held in labels.named(plan):
        assert sum(named_items[int(name[1:])][0] * copies for name, copies in held.items()) <= 30
        named.update({name: bins * copies for name, copies in held.items()})
    assert named == {f"t{n}": count for n, (_, count) in enumerate(named_items)}


@given(KINDS, st.integers(0, 60))
def test_totals_are_those_of_whole_bins(kinds, cost):
    totals, reached = CostTotals(kinds, 100), {total for _, total in every_mix(kinds, 100)}
    assert totals.at_most(cost) == max(total for total in reached if total <= cost)
    if above := [total for total in reached if total >= cost]:
        assert totals.at_least(cost) == min(above)


@given(ITEMS, KINDS, st.integers(10, 120))
def test_lists_every_mix_that_holds_the_value(items, kinds, best):
    packing = packing_of(items, kinds)
    certificate = DualCertificate.by_volume(packing)
    mixes = BinMixes.listed(packing, certificate, best)
    expected = {
        counts
        for counts, _ in every_mix(kinds, best)
        if sum(n * most for n, most in zip(counts, certificate.max_values, strict=True))
        >= certificate.value
        and max(counts) <= sum(packing.demand)
    }
    mixes.bound(best)
    assert {tuple(kind.limit for kind in mix) for mix, _, _ in mixes.within(best)} == expected
