from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.pallets.exact.knapsack import TwoLimitKnapsack
from packbench.solvers.pallets.model import PalletOrder
from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest


@given(st.data(), st.integers(0, 99), st.sampled_from((1, 1000)))
def test_the_best_load_lies_between_its_load_and_its_ceiling(orders, data, seed, effort):
    order = PalletOrder(data.draw(orders("volume", max_types=5, max_each=5)).data)
    boxes = np.arange(len(order.quantities))
    values = order.relative_sizes * np.random.default_rng(seed).uniform(0.5, 1.5, len(boxes))
    loads = np.array(list(product(*map(range, order.quantities + 1))))
    best = (loads[(loads @ order.sizes.T <= order.capacities[:, 0]).all(axis=1)] @ values).max()

    request = FillRequest(0, boxes, order.quantities, values, effort, effort, 9.0, seed, 1, None)
    (pattern,), _, upper_bound, _ = TwoLimitKnapsack(order)(request)
    assert (order.sizes @ order.loaded([pattern]) <= order.capacities[:, 0]).all()
    assert upper_bound >= best
    if effort > 1:
        assert pattern.value(values) == pytest.approx(best) == upper_bound
