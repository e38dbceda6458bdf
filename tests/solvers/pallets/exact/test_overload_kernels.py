from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.pallets.exact.overload_kernels import MAX_BUNDLES, Spread, exchange


def bundles(counts):
    boxes = np.repeat(np.arange(len(counts)), counts).tolist()
    picks = {pick for size in range(3) for pick in combinations(boxes, size)}
    return [np.bincount(np.array(pick, int), minlength=len(counts)) for pick in picks]


def random_spread(rng, pallets):
    sizes, counts = rng.integers(1, 30, (5, 2)), rng.integers(0, 3, (pallets, 5)).astype(np.int32)
    limits = (counts @ sizes).mean(axis=0).astype(int) + rng.integers(0, 9, (pallets, 2))
    return Spread(counts, counts @ sizes - limits, rng.uniform(0.5, 2, (pallets, 2)), sizes), limits


def run(spread, draws):
    return exchange(spread, draws, 1.0, *np.empty((2, MAX_BUNDLES, 4), np.int64))


@given(st.integers(0, 10**6))
def test_a_step_makes_the_best_exchange(seed):
    rng = np.random.default_rng(seed)
    spread, limits = random_spread(rng, 2)

    def fine(counts):
        return (spread.fines * np.maximum(0, counts @ spread.sizes - limits)).sum()

    one = 0 if (spread.excess[0] > 0).any() else 1
    fines = [fine(spread.counts)]
    for gift, answer in product(bundles(spread.counts[one]), bundles(spread.counts[1 - one])):
        if gift.any():
            fines.append(fine(spread.counts + np.outer((-1, 1), gift - answer) * (1 - 2 * one)))
    run(spread, np.array([[0, *rng.random(3)]]))
    assert fine(spread.counts) == pytest.approx(min(fines))


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_the_books_stay_right(seed, pallets):
    rng = np.random.default_rng(seed)
    spread, limits = random_spread(rng, pallets)
    quantities = spread.counts.sum(axis=0)
    steps = run(spread, rng.random((50, 4)))
    assert spread.counts.min() >= 0
    assert (spread.counts.sum(axis=0) == quantities).all()
    assert (spread.excess == spread.counts @ spread.sizes - limits).all()
    assert steps == 50 or spread.excess.max() <= 0
