from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.pallets.exact.overload_kernels import MAX_SUBSETS, Allocation, exchange


def subsets(counts):
    boxes = np.repeat(np.arange(len(counts)), counts).tolist()
    picks = {pick for size in range(3) for pick in combinations(boxes, size)}
    return [np.bincount(np.array(pick, int), minlength=len(counts)) for pick in picks]


def random_allocation(rng, pallets):
    sizes, counts = rng.integers(1, 30, (5, 2)), rng.integers(0, 3, (pallets, 5)).astype(np.int32)
    limits = (counts @ sizes).mean(axis=0).astype(int) + rng.integers(0, 9, (pallets, 2))
    return Allocation(
        counts, counts @ sizes - limits, rng.uniform(0.5, 2, (pallets, 2)), sizes
    ), limits


def run(allocation, draws):
    return exchange(allocation, draws, 1.0, *np.empty((2, MAX_SUBSETS, 4), np.int64))


@given(st.integers(0, 10**6))
def test_a_step_makes_the_best_exchange(seed):
    rng = np.random.default_rng(seed)
    allocation, limits = random_allocation(rng, 2)

    def penalty(counts):
        return (allocation.penalties * np.maximum(0, counts @ allocation.sizes - limits)).sum()

    one = 0 if (allocation.excess[0] > 0).any() else 1
    penalties = [penalty(allocation.counts)]
    for outgoing, incoming in product(
        subsets(allocation.counts[one]), subsets(allocation.counts[1 - one])
    ):
        if outgoing.any():
            penalties.append(
                penalty(allocation.counts + np.outer((-1, 1), outgoing - incoming) * (1 - 2 * one))
            )
    run(allocation, np.array([[0, *rng.random(3)]]))
    assert penalty(allocation.counts) == pytest.approx(min(penalties))


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_the_books_stay_right(seed, pallets):
    rng = np.random.default_rng(seed)
    allocation, limits = random_allocation(rng, pallets)
    quantities = allocation.counts.sum(axis=0)
    steps = run(allocation, rng.random((50, 4)))
    assert allocation.counts.min() >= 0
    assert (allocation.counts.sum(axis=0) == quantities).all()
    assert (allocation.excess == allocation.counts @ allocation.sizes - limits).all()
    assert steps == 50 or allocation.excess.max() <= 0
