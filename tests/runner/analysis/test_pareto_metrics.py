import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.runner.analysis.pareto_metrics import front_measures, reference_front

REFERENCE = ((10, 400), (20, 200), (30, 0))


def fronts(objectives):
    point = st.tuples(*[st.integers(-3, 8)] * objectives)
    return st.lists(st.lists(point, min_size=1, max_size=8), min_size=1, max_size=4)


def test_the_reference_keeps_each_non_dominated_point_once():
    runs = [((30, 0), (20, 300)), ((10, 400), (20, 200), (30, 0)), ()]
    assert reference_front(runs) == REFERENCE
    assert reference_front([]) == ()


def test_the_reference_itself_is_perfect():
    assert front_measures(REFERENCE, REFERENCE) == pytest.approx(
        {
            "hypervolume": 0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1,
            "hypervolume_ratio": 1,
            "igd_plus": 0,
            "convergence": 0,
            "spread": 0,
            "found_on_reference": 1,
            "reference_found": 1,
        }
    )


def test_a_worked_example():
    # Scaled, the reference is (0, 1), (0.5, 0.5), (1, 0), and the front (0, 1), (1, 0.5).
    assert front_measures(((10, 400), (30, 200)), REFERENCE) == pytest.approx(
        {
            "hypervolume": 1 * 0.1 + 0.1 * 0.6,
            "hypervolume_ratio": 0.16 / 0.46,
            "igd_plus": 1 / 3,
            "convergence": 1 / 3,
            "spread": 0.5 / (0.5 + 2 * math.hypot(1, 0.5)),
            "found_on_reference": 1 / 2,
            "reference_found": 1 / 3,
        }
    )


def test_igd_plus_ignores_the_objectives_in_which_a_point_is_better():
    measures = front_measures(((0, 1),), ((0, 1), (1, 0)))
    assert measures["igd_plus"] == pytest.approx(1 / 2)
    assert measures["convergence"] == pytest.approx(math.sqrt(2) / 2)


@pytest.mark.parametrize("reference", [REFERENCE, ((0, 0),), ((5, 7),), ((0, 1e-300), (1e-300, 0))])
def test_a_front_far_outside_has_no_volume_and_finite_measures(reference):
    measures = front_measures(((1e15, 1e15),), reference)
    assert measures["hypervolume"] == measures["reference_found"] == 0
    assert all(map(math.isfinite, measures.values()))


def test_an_objective_without_a_range_is_scaled_by_its_size():
    assert front_measures(((110, 0),), ((100, 0),))["convergence"] == pytest.approx(0.1)


def test_an_empty_front_is_refused():
    with pytest.raises(ValueError, match="at least one point"):
        front_measures((), REFERENCE)


@given(st.integers(1, 5).flatmap(fronts))
def test_no_run_beats_the_union_and_units_do_not_matter(runs):
    reference = reference_front(runs)
    for point in (point for run in runs for point in run):
        assert any(all(map(float.__le__, kept, map(float, point))) for kept in reference)
    front = reference_front(runs[:1])
    measures = front_measures(front, reference)
    assert all(map(math.isfinite, measures.values()))
    assert 0 <= measures["hypervolume_ratio"] <= 1 + 1e-9
    assert measures["igd_plus"] <= measures["convergence"] + 1e-9
    assert (measures["reference_found"] == 1) == (front == reference)
    if all(len(set(values)) > 1 for values in zip(*reference, strict=True)):
        moved = [[[8 * x + 5 for x in point] for point in each] for each in (front, reference)]
        assert front_measures(*moved) == pytest.approx(measures)
