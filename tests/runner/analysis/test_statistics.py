"""The tests' p-values against enumeration, and the sentences that rest on them."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from packbench.runner.analysis import statistics
from packbench.runner.analysis.comparison import compare_settings
from packbench.runner.analysis.headline import answer
from packbench.runner.analysis.loading import load_results


def verdict(path):
    (comparison,) = compare_settings(load_results([path]).runs)
    return answer(comparison)


@given(st.lists(st.integers(-3, 3).filter(bool), min_size=1, max_size=9))
def test_the_signed_rank_p_counts_all_changes_of_sign(differences):
    ranks = rankdata(np.abs(differences))
    sums = np.array(list(itertools.product((-1, 1), repeat=len(ranks)))) @ ranks
    expected = np.mean(np.abs(sums) >= abs(np.sign(differences) @ ranks) - 1e-9)
    assert statistics.signed_rank(np.array(differences, float)).p == pytest.approx(expected)


@given(*[st.lists(st.integers(0, 3), min_size=2, max_size=5)] * 2)
def test_the_mann_whitney_p_counts_all_divisions(first, second):
    ranks = rankdata(first + second) - (len(first + second) + 1) / 2
    sums = np.array([sum(each) for each in itertools.combinations(ranks, len(first))])
    expected = np.mean(np.abs(sums) >= abs(ranks[: len(first)].sum()) - 1e-9)
    found = statistics.mann_whitney(np.array(first, float), np.array(second, float))
    assert found.p == pytest.approx(expected)


def test_three_runs_against_three_prove_nothing(tmp_path):
    runs = pd.DataFrame({"instance": "i", "solver": [*"AAABBB"], "objective": [10] * 3 + [11] * 3})
    runs.to_csv(tmp_path / "runs.csv", index=False)
    assert verdict(tmp_path / "runs.csv").endswith(
        "not significant (p = 0.1): there are too few replications to tell, "
        "and it takes at least 4."
    )


def test_fifteen_wins_against_five_equal_losses_are_significant(table):
    text = verdict(table({"A": [100] * 15 + [101] * 5, "B": [101] * 15 + [100] * 5}))
    assert "15 wins, 0 ties and 5 losses" in text
    assert text.endswith("the difference is significant (p = 0.041).")


def test_a_mean_that_the_ranks_contradict_crowns_nobody(table):
    narrow_wins, wide_losses = 100.1 + np.arange(50) / 1000, 101 + np.arange(49) / 100
    text = verdict(table({"A": [100] * 51 + [*wide_losses], "B": [*narrow_wins, 250] + [100] * 49}))
    assert "favour B" in text and "neither can be called better" in text
    assert "is best" not in text


@pytest.mark.parametrize(("solvers", "values"), [(2, 2), (3, 3)])
def test_equal_solvers_differ_in_at_most_one_report_of_twenty(table, solvers, values):
    """Objectives take only a few `values`, so ties are common."""
    rng, reports, different = np.random.default_rng(values), 100, 0
    for _ in range(reports):
        objectives = {f"s{n}": 100 + rng.integers(values, size=14) for n in range(solvers)}
        (found,) = compare_settings(load_results([table(objectives)]).runs)
        different += any(found.is_significant(pair) for pair in found.pairs)
    assert different <= 0.05 * reports
