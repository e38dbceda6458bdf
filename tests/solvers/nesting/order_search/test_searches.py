"""Tabu search, annealing and the genetic algorithm."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench import Budget, Context, InputError
from packbench.problems.nesting import check
from packbench.solvers.nesting.annealing import Annealing
from packbench.solvers.nesting.genetic import GeneticAlgorithm, order_crossover
from packbench.solvers.nesting.order_search.base import Orders
from packbench.solvers.nesting.order_search.criteria import Criterion
from packbench.solvers.nesting.order_search.shapes import CoveredPoses
from packbench.solvers.nesting.tabu import TabuSearch, draw_swaps

CONVEX = packbench.load("nesting/convex#convex26").data


class Displacement(Orders):
    """Scores an order by how far it is from sorted, and keeps what it was asked."""

    def __init__(self, evaluations):
        self.run, self.calls = Context(Budget(evaluations=evaluations)), []
        poses = CoveredPoses(CONVEX)
        super().__init__(poses, poses.shapes(list(poses.covers())), Criterion.HYBRID, self.run)

    def lengths(self, orders):
        self.run.spend(len(orders))
        lengths = [500.0 + np.abs(order // 2 - np.arange(26) // 2).sum() for order in orders]
        self.calls.append((orders, lengths))
        return lengths


@pytest.mark.parametrize("solver", [TabuSearch(), Annealing(), GeneticAlgorithm()])
def test_each_search_does_far_better_than_drawing_orders(solver):
    orders = Displacement(1500)
    solver.search(orders, orders.run)
    found = min(min(lengths) for _, lengths in orders.calls)
    drawn = min(orders.lengths([orders.random() for _ in range(1500)]))
    assert found - 500 < (drawn - 500) / 2


def test_tabu_search_moves_to_the_best_neighbour_and_forbids_that_swap_for_its_tenure():
    orders = Displacement(3000)
    TabuSearch(neighbours=15, tenure=30).search(orders, orders.run)
    ([order], [length]), *iterations = orders.calls
    moves, worsened, returned = [], False, False
    for neighbours, lengths in iterations:
        swaps = [frozenset(order[order != neighbour].tolist()) for neighbour in neighbours]
        assert len(set(swaps)) == 15
        assert all(len({copy // 2 for copy in swap}) == len(swap) == 2 for swap in swaps)
        assert not set(swaps) & set(moves[-30:])
        returned |= len(moves) > 30 and moves[-31] in swaps
        best = int(np.argmin(lengths))
        worsened |= lengths[best] > length
        order, length = neighbours[best], lengths[best]
        moves.append(swaps[best])
    assert worsened
    assert returned


def test_swaps_of_unlike_parts_are_equally_likely_and_can_run_out():
    orders = Displacement(1)
    unlike = [(a, b) for a, b in combinations(range(26), 2) if a // 2 != b // 2]
    counts = Counter(orders.random_swaps(200 * len(unlike)))
    assert sorted(counts) == unlike
    assert 140 < min(counts.values()) < max(counts.values()) < 260
    assert sorted(draw_swaps(orders, unlike[3:], 20)) == unlike[:3]


@given(st.permutations(range(9)), st.permutations(range(9)), st.integers(0, 4), st.integers(4, 9))
def test_crossover_reorders_one_stretch_like_the_father(mother, father, start, stop):
    middle = sorted(mother[start:stop], key=father.index)
    child = order_crossover(np.array(mother), np.array(father), start, stop)
    assert child.tolist() == mother[:start] + middle + mother[stop:]


@pytest.mark.parametrize("name", ["blouses", "brackets", "furniture"])
def test_the_samples_are_nested_within_their_evaluations(name):
    solution = packbench.solve(f"nesting/samples#{name}", "tabu", evaluations=25, workers=1)
    assert solution.evaluations == 25
    assert solution.bound < solution.objective
    assert solution.metrics["density"] > 45


def test_a_run_with_no_time_still_gives_a_layout():
    run = Context(Budget(seconds=1))
    run.stop()
    assert check(CONVEX, TabuSearch().solve(CONVEX, run)).feasible


@pytest.mark.parametrize(
    ("solver", "params", "message"),
    [
        ("tabu", {"criterion": "min_lenght"}, "did you mean 'min_length'"),
        ("tabu", {"neighbours": 0}, "neighbours must be between 1 and 1000"),
        ("annealing", {"end_temperature": 0.5}, "end_temperature must be between"),
        ("genetic", {"population": 1}, "population must be between 2"),
    ],
)
def test_bad_parameters_are_refused(solver, params, message):
    with pytest.raises(InputError, match=message):
        packbench.solve("nesting/samples#blouses", solver, params=params)
