from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.pallets.exact.knapsack import Knapsack
from packbench.solvers.pallets.model import Order
from packbench.solvers.pallets.multi_pallet.single_pallet import Request


@given(st.data(), st.integers(0, 99), st.sampled_from((1, 1000)))
def test_the_best_load_lies_between_its_load_and_its_ceiling(orders, data, seed, effort):
    order = Order(data.draw(orders("volume", most_types=5, most_each=5)).data)
    boxes = np.arange(len(order.quantities))
    values = order.bulk * np.random.default_rng(seed).uniform(0.5, 1.5, len(boxes))
    loads = np.array(list(product(*map(range, order.quantities + 1))))
    best = (loads[(loads @ order.sizes.T <= order.capacities[:, 0]).all(axis=1)] @ values).max()

    request = Request(0, boxes, order.quantities, values, effort, effort, 9.0, seed, 1, None)
    (cargo,), _, ceiling = Knapsack(order)(request)
    assert (order.sizes @ order.loaded([cargo]) <= order.capacities[:, 0]).all()
    assert ceiling >= best
    if effort > 1:
        assert cargo.worth(values) == pytest.approx(best) == ceiling
