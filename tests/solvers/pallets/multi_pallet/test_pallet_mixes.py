from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.pallets.model import PalletOrder
from packbench.solvers.pallets.multi_pallet.pallet_mixes import basic_requirements, cheapest_mixes


@given(st.data())
def test_mixes_come_in_order_of_cost_and_none_is_skipped(orders, data):
    order = PalletOrder(data.draw(orders("volume", max_types=3, max_each=6)).data)
    requirements = basic_requirements(order, order.fits)
    order.supply[:] = 100
    steps = cheapest_mixes(order, requirements)
    listed = [step.mix for step in islice((each for each in steps if each.mix), 8)]
    costs = [order.price(mix) for mix in listed]
    assert costs == pytest.approx(sorted(costs))
    mixes = np.array(list(product(*(range(int(costs[-1] / cost) + 1) for cost in order.costs))))
    cheaper = mixes[requirements.met_by(mixes) & (mixes @ order.costs < costs[-1] * (1 - 1e-9))]
    assert set(map(tuple, cheaper.tolist())) <= set(listed)


def test_boxes_that_only_one_pallet_takes_need_that_pallet(order_of):
    pallets, boxes = [(10, 10, 10, None, 9), (9, 9, 9, None, 1)], [(9, 9, 8, 0, 2), (1, 1, 1)]
    order = PalletOrder(order_of(pallets, boxes, mode="volume").data)
    assert basic_requirements(order, order.fits).met_by(np.array([[1, 9], [2, 0]])).tolist() == [
        0,
        1,
    ]
