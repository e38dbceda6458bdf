"""Fills one pallet after another, and corrects the boxes' values between passes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState

# Large boxes are worth more than their size, by this power, so that small ones are left for last.
_SIZE_BIAS = 0.1
# The power of a box's rate in its new value, and the greatest rate. Higher learns less steadily.
_LEARNING, _MAX_RATE = 0.5, 1.2
# Pallet types are compared with this fraction of the effort.
_TRIAL_FRACTION = 8
# With less effort than that, they are compared only for one load in so many, and for the last few.
_LOADS_PER_COMPARISON, _LAST_LOADS = 8, 4


def complete(
    state: MultiPalletState, loads: Sequence[LoadPattern], values: FloatArray, effort: int
) -> list[LoadPattern]:
    """Adds loads for the other boxes, each the best value for its cost, and offers the plan.

    Only the clock cuts this short: a plan half made would waste the evaluations spent on it.
    """
    order, plan = state.order, list(loads)
    left, made = order.quantities - order.loaded(plan), 0
    spare = order.supply - order.mix(plan)
    while left.any() and state.seconds_left() > 0:
        pallets = state.pallets_for(left, spare)
        hasty = (
            effort < _TRIAL_FRACTION and made % _LOADS_PER_COMPARISON and plan[-1].pallet in pallets
        )
        if hasty and left @ order.relative_sizes > _LAST_LOADS:
            pallets = [plan[-1].pallet]
        best = _next_load(state, plan, pallets, left, values, effort)
        repeats = int((left[best.boxes] // best.counts).min())
        if spare[best.pallet] > 0:
            repeats = min(repeats, int(spare[best.pallet]))
        spare[best.pallet] -= repeats
        plan += [best] * repeats
        left[best.boxes] -= repeats * best.counts
        made += 1
    if left.any():
        plan += state.loader.quick_loads(left)
    state.offer(plan)
    return plan


def _next_load(
    state: MultiPalletState,
    plan: list[LoadPattern],
    pallets: list[int],
    left: IntArray,
    values: FloatArray,
    effort: int,
) -> LoadPattern:
    """Tries each pallet type briefly and the best fully, and offers any plan that they finish."""
    order = state.order

    def fill(pallet: int, effort: int) -> LoadPattern:
        load = state.fill(pallet, left, values, effort).patterns[0]
        if load.counts.sum() == left.sum():
            state.offer([*plan, load])
        return load

    def rate(load: LoadPattern) -> float:
        return load.value(values) / float(order.costs[load.pallet])

    if len(pallets) == 1 or effort < _TRIAL_FRACTION:
        return max((fill(pallet, effort) for pallet in pallets), key=rate)
    brief = max((fill(pallet, effort // _TRIAL_FRACTION) for pallet in pallets), key=rate)
    last = (order.sizes @ left.astype(float) <= order.capacities.T).all(axis=1)
    earnest = [pallet for pallet in pallets if pallet == brief.pallet or last[pallet]]
    return max((brief, *(fill(pallet, effort) for pallet in earnest)), key=rate)


def trimmed(
    state: MultiPalletState,
    loads: Sequence[LoadPattern],
    wanted: IntArray,
    values: FloatArray,
    effort: int,
) -> list[LoadPattern]:
    """Returns the loads in turn, less the boxes beyond those `wanted`."""
    left, kept = wanted.copy(), []
    for load, copies in Counter(loads).items():
        while copies and left[load.boxes].any():
            if (load.counts > left[load.boxes]).any():
                held = state.order.loaded([load])
                surplus = np.maximum(0, held - left)
                load = state.loader.without(load, surplus)
                if surplus.any():  # They carry other boxes, so the load is built again.
                    boxes = np.minimum(held, left)
                    load = state.fill(load.pallet, boxes, values, 4 * effort).patterns[0]
            repeats = min(copies, int((left[load.boxes] // load.counts).min()))
            kept += [load] * repeats
            left[load.boxes] -= repeats * load.counts
            copies -= repeats
    return kept


class ValueCorrection:
    """Sequential value correction: boxes that ended in poor loads are worth more next time."""

    def __init__(self, state: MultiPalletState) -> None:
        self._state = state
        relative_sizes = state.order.relative_sizes
        self._values: FloatArray = (
            relative_sizes * (relative_sizes / relative_sizes.max()) ** _SIZE_BIAS
        )

    def improve(self, effort: int) -> None:
        order, values = self._state.order, self._values
        paid = np.zeros(len(order.relative_sizes))
        for load, copies in Counter(complete(self._state, [], values, effort)).items():
            paid[load.boxes] += copies * load.counts * order.costs[load.pallet] / load.value(values)
        rates = paid / order.quantities
        values = values * np.clip(rates / np.median(rates), 1 / _MAX_RATE, _MAX_RATE) ** _LEARNING
        self._values = np.maximum(
            values / (values / order.relative_sizes).max(), 0.05 * order.relative_sizes
        )
