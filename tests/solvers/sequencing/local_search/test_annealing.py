"""The kernels against the check's plain definitions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from packbench.problems.sequencing.objectives import objective_values, paint_runs
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.evaluator import evaluate
from packbench.solvers.sequencing.evaluation.repair import keep_paint_limit
from packbench.solvers.sequencing.local_search.bounds import lower_bounds
from packbench.solvers.sequencing.local_search.initial import fewest_batches
from packbench.solvers.sequencing.local_search.worker import (
    AnnealingRun,
    AnnealingWorker,
    WorkerTask,
)

many = settings(max_examples=150)


def plain(encoding, order):
    """The objectives in the kernels' units, of an order that must be feasible."""
    instance = encoding.instance
    assert sorted(order) == list(range(instance.size))
    day = [instance.by_id[name] for name in encoding.ids[order]]
    assert max(length for _, length, _ in paint_runs(day)) <= (
        instance.hard_paint_limit or len(day)
    )
    values = zip(objective_values(instance, day), encoding.units, strict=True)
    return [value * int(unit) for value, unit in values]


def random_orders(encoding, seed, count):
    cars = np.tile(np.arange(encoding.size, dtype=np.uint32), (count, 1))
    orders = np.random.default_rng(seed).permuted(cars, axis=1)
    keep_paint_limit(encoding.arrays.paint, orders)
    return orders


@many
@given(st.data(), st.integers(0, 1000))
def test_whole_orders_score_as_the_check_says(any_day, data, seed):
    encoding = DayEncoding(data.draw(any_day()).data)
    orders = random_orders(encoding, seed, 2)
    values = evaluate(encoding, orders)
    assert values.tolist() == [plain(encoding, order) for order in orders]
    assert (values >= lower_bounds(encoding)).all()


@given(st.data(), st.integers(0, 1000))
def test_mending_leaves_a_feasible_order_alone(any_day, data, seed):
    encoding = DayEncoding(data.draw(any_day()).data)
    orders = random_orders(encoding, seed, 5)
    again = orders.copy()
    keep_paint_limit(encoding.arrays.paint, again)
    assert (again == orders).all()


@many
@given(st.data(), st.integers(0, 1000))
def test_the_first_order_is_feasible_and_within_one_change_of_the_bound(any_day, data, seed):
    encoding = DayEncoding(data.draw(any_day()).data)
    values = plain(encoding, fewest_batches(encoding, np.random.default_rng(seed)))
    if (paint := encoding.arrays.paint.objective) >= 0:
        assert 0 <= values[paint] - lower_bounds(encoding)[paint] <= 1


@pytest.mark.parametrize("temperature", [0.1, 3.0])
@many
@given(st.data(), st.integers(0, 1000), st.booleans())
def test_a_walk_keeps_exact_count(any_day, temperature, data, seed, explore):
    encoding = DayEncoding(data.draw(any_day(most_cars=90)).data)
    worker, count = AnnealingWorker(encoding, max_found=50), len(encoding.units)
    order = random_orders(encoding, seed, 1)[0]
    annealing = AnnealingRun(
        order, 3000, 1 / worker.steps, seed, (temperature, temperature), explore=explore
    )
    result = worker(WorkerTask([annealing], np.eye(count), evaluate(encoding, order[np.newaxis])))
    assert result.values.tolist() == plain(encoding, result.order)
    for found, values in list(zip(result.found, result.found_values, strict=True))[:3]:
        assert values.tolist() == plain(encoding, found)
    covered = (result.found_values[:, np.newaxis] <= result.found_values).all(axis=2)
    assert covered.sum() == len(result.found), "finds are mutually non-dominated"
    if explore:
        assert (result.values <= plain(encoding, order)).all()
