from collections import Counter
from functools import cache
from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench.solvers.bin_packing import dominance
from packbench.solvers.bin_packing.model import BinKind, BinPacking
from packbench.solvers.contract import Budget, Context

CAPACITY = 40


def fewest_bins(packing):
    @cache
    def rest(demand):
        if not any(demand):
            return 0
        first = next(item for item, count in enumerate(demand) if count)
        fills = [((), CAPACITY)]
        for item, (size, count) in enumerate(zip(packing.sizes, demand, strict=True)):
            fills = [
                ((*left, count - n), room - n * size)
                for left, room in fills
                for n in range(item == first, min(count, room // size) + 1)
            ]
        return 1 + min(rest(left) for left, _ in fills)

    return rest(packing.demand)


def tight_packing(random):
    """Returns four nearly full bins, between which a little length may have moved."""
    sizes = []
    for _ in range(4):
        large = random.randint(20, 30)
        small = random.randint(3, CAPACITY - large - 3)
        sizes += [large, small, CAPACITY - large - small]
    for _ in range(random.randint(0, 2)):
        sizes[random.randrange(12)] -= 1
        sizes[random.randrange(12)] += random.random() < 0.8
    counts = Counter(sizes)
    return BinPacking(tuple(counts), tuple(counts.values()), (BinKind(CAPACITY, 1),))


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_an_exact_reduction_keeps_the_answer(random):
    packing = tight_packing(random)
    if reduction := dominance.reduced(packing, 4, 0, Context(Budget(evaluations=1000))):
        assert all(packing.room(pattern) == 0 for pattern in reduction.fixed)
        if reduction.exact:
            fits = reduction.fixed.total() + fewest_bins(reduction.rest) <= 4
            assert fits == (fewest_bins(packing) <= 4)


@given(st.lists(st.integers(0, 3), min_size=5, max_size=5), st.integers(0, 20))
def test_the_polynomial_counts_the_multisets_up_to_a_length(demand, length):
    sizes = np.array([9, 7, 4, 3, 1])
    items = dominance._Items(sizes, np.zeros(5, np.int64), np.ones(21, np.uint64))
    for place, count in [*enumerate([2] * 5), *enumerate(demand)]:
        dominance._set_demand(items, place, count)
    counts = product(*(range(count + 1) for count in demand))
    assert items.sums[length] == sum(sizes @ each <= length for each in counts)


def test_it_proves_the_hard_public_instances_of_a_thousand_pieces(mirror):
    for name, bins in (("ai#1002_80000_DI_0", 332), ("ani#1002_80000_NR_0", 333)):
        solution = packbench.solve(f"cutting/{name}", evaluations=1000)
        assert (solution.objective, solution.optimal) == (bins, True)
