import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench.solvers.sequencing.nsga2 import crowding, fittest_first
from packbench.solvers.sequencing.nsga2.operators import breed


def test_crowding_is_measured_within_each_rank():
    values = np.array([[0.0, 10], [1, 6], [4, 2], [10, 0], [5, 9], [6, 8], [9, 5]])
    distances = crowding(values, np.array([0, 0, 0, 0, 1, 1, 1]))
    assert distances == pytest.approx([np.inf, 1.2, 1.5, np.inf, np.inf, 2, np.inf])


def test_survival_goes_by_rank_then_crowding_and_copies_come_last():
    values = np.array([[9.0, 9], [0, 10], [1, 6], [4, 2], [10, 0], [1, 6]])
    assert fittest_first(values).tolist() == [4, 1, 3, 2, 0, 5]


@given(st.permutations(range(9)), st.integers(0, 999))
def test_a_child_has_a_stretch_of_its_mother_and_the_rest_in_its_fathers_order(father, seed):
    mothers, fathers = np.array([[range(9)], [father]], dtype=np.uint32)
    child = breed(mothers, fathers, 1, 0, np.random.default_rng(seed))[0].tolist()
    rests = {
        (a, b): [car for car in father if not a <= car < b] for b in range(10) for a in range(b)
    }
    assert child in [[*rest[:a], *range(a, b), *rest[a:]] for (a, b), rest in rests.items()]


@pytest.mark.parametrize("solver", ["nsga2", "coin", "coin-e", "coin-f"])
@given(st.data(), st.booleans(), st.integers(1, 60))
def test_population_methods_take_any_day_and_keep_their_budget(
    any_day, solver, data, ranked, budget
):
    day = data.draw(any_day(most_cars=12, ranked=ranked))
    solution = packbench.solve(day, solver, evaluations=budget, params={"population": 7})
    assert solution.evaluations == min(budget, 7 if day.data.size == 1 else budget)


def test_evolving_beats_the_first_generation():
    first, later = (
        packbench.solve(
            "sequencing/samples#van-shift", "nsga2", evaluations=evaluations
        ).verdict.metrics
        for evaluations in (100, 10_000)
    )
    assert all(later[name] < first[name] for name in first if name.startswith("least_"))
