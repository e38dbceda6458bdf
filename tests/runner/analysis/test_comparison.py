import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import packbench
from packbench.runner.analysis import statistics
from packbench.runner.analysis.comparison import compare_settings
from packbench.runner.analysis.headline import answer
from packbench.runner.analysis.loading import load_results
from packbench.runner.results.outcome import TracePoint
from packbench.runner.results.record import Record
from packbench.runner.results.store import Store


@pytest.fixture
def comparison(table):
    def of(**objectives):
        (found,) = compare_settings(load_results([table(objectives)]).runs)
        return found

    return of


def test_a_clear_winner(comparison):
    found = comparison(good=[100] * 8, fair=range(101, 109), poor=range(110, 118))
    assert found.labels == ["good", "fair", "poor"]
    assert answer(found) == (
        "good is best, 4.50 points of gap ahead of fair "
        "(8 wins, 0 ties and 0 losses on 8 instances); the difference is significant (p = 0.023)."
    )
    assert found.pairs[0].p == pytest.approx(3 * 2 / 2**8)


@pytest.mark.parametrize(
    ("objectives", "words"),
    [
        ({"a": [1, 1, 1], "b": [2, 2, 2]}, "too few instances to tell"),
        ({"a": [10, 10, 10, 10, 11, 11, 10], "b": [11, 11, 11, 10, 10, 10, 10]}, "not significant"),
        ({"a": [3, 4]}, "a is the only solver"),
        ({"a": [3, 4], "b": [3, 4], "c": [3, 4]}, "All 3 solvers tie on 2 instances"),
        ({"a": [3, 4], "b": [3, 4], "c": [3, 5]}, "a and b tie for first place"),
        ({"a": [None, None], "b": [None, None]}, "all 4 runs failed"),
        ({"a": [None, None], "b": [5, 5]}, "b is first, and a, the next, has no result"),
        ({"a": [0, 0], "b": [0, 1]}, "50.00 points of gap ahead of b"),
        ({"a": [-10, -10], "b": [-9, -9]}, "a is first, 10.00 points"),
    ],
)
def test_the_answer_claims_no_more_than_the_results_show(comparison, objectives, words):
    assert words in answer(comparison(**objectives))


def test_failing_where_it_is_hard_wins_nothing(comparison):
    found = comparison(fragile=[100, None, None], steady=[101, 150, 150])
    assert found.labels == ["steady", "fragile"]
    assert "2 runs failed; they rank last" in answer(found)


def test_only_instances_that_all_solvers_met_are_compared(comparison):
    found = comparison(a=[5, 5, 5], b=[4, 4])
    assert (found.instances, found.left_out) == (2, ("i2",))


def test_one_instance_is_judged_by_its_replications(tmp_path):
    frame = pd.DataFrame(
        {"instance": "x", "solver": list("aaaaabbbbb"), "objective": range(50, 60)}
    )
    frame.to_csv(tmp_path / "t.csv", index=False)
    (found,) = compare_settings(load_results([tmp_path / "t.csv"]).runs)
    assert found.pairs[0].a12 == 1
    assert found.pairs[0].p == pytest.approx(2 / 252)


def test_the_primal_integral_is_the_mean_gap_over_the_budget(tmp_path):
    names = dict.fromkeys(("problem", "instance", "instance_digest", "setting", "solver"), "x")
    names["params"] = "{}"
    row = names | {"run_id": "r", "status": "ok", "objective": 100, "best_known": 80, "workers": 1}
    trace = [TracePoint(1, 1, 160, None), TracePoint(5, 2, 100, None)]
    with Store(tmp_path) as store:
        store.commit([Record(row | {"seconds": 6, "budget_seconds": 10}, trace)])
    run = load_results([tmp_path]).runs.iloc[0]
    assert run["gap_to_best"] == 25
    assert run["primal_integral"] == pytest.approx((1 * 100 + 4 * 50 + 5 * 20) / 10)
    assert list(packbench.traces(tmp_path)["objective"]) == [160, 100]


@given(st.lists(st.floats(0, 1), min_size=1, max_size=8))
def test_holm_lies_between_the_false_discovery_rate_and_bonferroni(ps):
    adjusted = statistics.holm(ps)
    assert (adjusted >= stats.false_discovery_control(ps) - 1e-12).all()
    assert (adjusted <= np.minimum(1, len(ps) * np.array(ps))).all()


def test_the_critical_difference_matches_the_tabulated_one():
    assert statistics.critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)
