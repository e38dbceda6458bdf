"""The paper's worked examples, and what the three COIN solvers must do."""

from collections import Counter
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench import Budget, Context, InputError
from packbench.solvers.sequencing.coin_e import CoinE
from packbench.solvers.sequencing.coin_f import CoinF, memberships, progress
from packbench.solvers.sequencing.population.coincidence_matrix import CoincidenceMatrix


def orders(*texts):
    return np.array([text.split() for text in texts], dtype=np.uint32) - np.uint32(1)


def test_the_worked_example_of_learning():
    matrix = CoincidenceMatrix(12, floor=0.01)
    good = orders("11 12 3 6 5 2 1 7 9 10 8 4", "1 2 8 7 12 10 6 3 9 11 4 5")
    matrix.learn(good, orders("11 2 12 4 8 6 1 9 3 10 7 5"), step=0.1)
    for row, rewarded, punished in ((1, (2, 7), 9), (5, (1, 2), 11)):
        entries = {row: 0, punished: 0.08099} | dict.fromkeys(rewarded, 0.09917)
        expected = [entries.get(column, 0.09008) for column in range(1, 13)]
        assert matrix.follows[row - 1] == pytest.approx(expected, abs=6e-6)


def test_the_worked_example_of_the_controller():
    solver = CoinF()
    assert memberships(0.4937, solver.progress_corners) == pytest.approx(
        (0, 0.7365, 0.2635), abs=1e-3
    )
    assert solver.controlled_step(0.4937, stalls=0) == pytest.approx(0.1736, abs=1e-3)


def test_each_rule_alone_gives_its_level():
    solver = CoinF(period=10)
    table = [solver.controlled_step(pc, nc) for pc in (0, 0.35, 0.9) for nc in (0, 5, 10)]
    assert table == pytest.approx([0.2, 0.3, 0.3, 0.2, 0.2, 0.2, 0.1, 0.1, 0.2])


def test_progress_is_the_mean_scaled_distance_to_the_earlier_front():
    earlier, front = np.array([[0.0, 100], [10, 0]]), np.array([[0.0, 100], [5, 50], [8, 0]])
    assert progress(front, earlier) == pytest.approx((0 + 0.5**0.5 + 0.2) / 3)


def test_the_worked_example_of_progress():
    front = np.array([[8, 71.4375, 4], [10, 65.71875, 5], [10, 63.0625, 7]])
    earlier = np.array([[10, 65.375, 5], [8, 69.1875, 6]])
    assert progress(front, earlier) == pytest.approx(0.4937, abs=1e-4)


def test_progress_is_of_each_generations_own_first_rank(monkeypatch):
    """The archive never gets worse, but the first rank of a random sample often does."""
    fronts = []
    monkeypatch.setattr(
        "packbench.solvers.sequencing.coin_f.progress", lambda *pair: fronts.append(pair) or 0.0
    )
    blind = {"step": 0, "levels": [0, 0, 0], "generations": 51}
    packbench.solve("sequencing/samples#van-shift", "coin-f", evaluations=10**6, params=blind)
    assert len(fronts) == 10
    assert all((later[1] == now[0]).all() for now, later in pairwise(fronts))
    assert any((front.min(axis=0) > earlier.min(axis=0)).any() for front, earlier in fronts)


def test_the_step_is_set_once_a_period():
    stalled = SimpleNamespace(first_rank=lambda: np.ones((1, 2)), improved=False)
    steps = CoinF(period=3).steps(stalled)
    assert [next(steps) for _ in range(5)] == pytest.approx([0.1, 0.1, 0.1, 0.3, 0.3])


@given(st.integers(3, 9), st.floats(0, 100), st.integers(0, 99))
def test_rows_stay_probabilities_above_the_floor(cars, step, seed):
    matrix, run = CoincidenceMatrix(cars, floor=0.1), Context(Budget(evaluations=1), seed)
    for _ in range(5):
        sample = matrix.sample(8, run)
        assert (np.sort(sample) == np.arange(cars)).all()
        matrix.learn(sample[:2], sample[2:], step)
    assert matrix.follows.sum(axis=1) == pytest.approx(1)
    assert not matrix.follows.diagonal().any()
    assert (matrix.follows + np.eye(cars) >= 0.1 / (cars - 1)).all()


def test_sampling_follows_the_rows_over_the_unused_cars():
    matrix = CoincidenceMatrix(4, floor=0.01)
    rows = matrix.follows
    rows[:] = [[0, 0.7, 0.2, 0.1], [0.5, 0, 0.1, 0.4], [0.1, 0.1, 0, 0.8], [0.3, 0.3, 0.4, 0]]
    counts = Counter(map(tuple, matrix.sample(40_000, Context(Budget(evaluations=1))).tolist()))
    assert len(counts) == 24
    for (a, b, c, d), count in counts.items():
        chance = rows[a, b] * rows[b, c] / (rows[b, c] + rows[b, d]) / 4
        assert count / 40_000 == pytest.approx(chance, abs=0.006)


def test_coin_e_samples_in_the_papers_ratio():
    assert CoinE().counts(3) == [70, 10, 10, 10]
    assert sum(CoinE(population=7).counts(4)) == 7


@pytest.mark.parametrize("solver", ["coin", "coin-e", "coin-f"])
def test_learning_beats_blind_sampling(solver):
    def fewest_changes(**params):
        params["generations"] = 150
        solution = packbench.solve(
            "sequencing/samples#van-shift", solver, evaluations=10**6, params=params
        )
        assert solution.evaluations == 15_000
        return solution.verdict.metrics["least_colour_changes"]

    blind = {"step": 0} | ({"levels": [0, 0, 0]} if solver == "coin-f" else {})
    assert fewest_changes() < fewest_changes(**blind)


def test_the_matrix_has_a_limit(make_day):
    day = make_day(objectives=["colour_changes"], cars=[{"id": "a", "quantity": 2001}])
    with pytest.raises(InputError, match=r"2,001 cars.*at most 2,000"):
        packbench.solve(day, "coin-f")


def test_corners_must_rise():
    with pytest.raises(InputError, match="stall_corners must rise"):
        CoinF(stall_corners=(0, 0.7, 0.6, 1))


def test_sampling_follows_a_row_across_blocks():
    matrix = CoincidenceMatrix(20, floor=0.01)
    matrix.follows[:] *= np.arange(1, 21) / 20
    sample = matrix.sample(20_000, Context(Budget(evaluations=1)))
    chances = (matrix.follows / matrix.follows.sum(axis=1, keepdims=True)).mean(axis=0)
    assert np.bincount(sample[:, 1]) / 20_000 == pytest.approx(chances, abs=0.006)
    assert (np.sort(sample) == np.arange(20)).all()
