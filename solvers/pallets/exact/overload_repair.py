"""Deals the boxes onto a mix of pallets, then exchanges them until none is overloaded."""

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.pallets.exact.overload_kernels import MAX_SUBSETS, Allocation, exchange
from packbench.solvers.pallets.model import LoadPattern
from packbench.solvers.pallets.multi_pallet.next_mix import MixChooser
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState

MAX_CELLS = 20_000_000
"""Pallets times box types: an allocation keeps a count for each."""

# Steps in an evaluation, and between two looks at the clock.
_STEPS_PER_EVALUATION, _STEPS_PER_CALL = 10, 1000
# Steps per pallet and unit of effort.
_PATIENCE = 10
# What a fruitless step adds to a penalty, and the power of it that outlasts a call.
_GROWTH, _MEMORY = 1.02, 0.5


def repair_overloads(state: MultiPalletState, mix: IntArray, effort: int) -> bool:
    """Tries to load the order on this mix. It offers the plan and returns True if that succeeds."""
    order, run = state.order, state.run
    if mix.sum() * len(order.quantities) > MAX_CELLS:
        return False
    pallets = np.repeat(np.arange(len(mix)), mix)
    counts = _initial_counts(state, mix, pallets)
    sizes = np.ascontiguousarray(order.sizes.T)
    plain = np.tile(1 / np.maximum(1, order.capacities.max(axis=1)), (len(pallets), 1))
    allocation = Allocation(
        counts, counts @ sizes - order.capacities.T[pallets], plain.copy(), sizes
    )
    given, taken = np.empty((2, MAX_SUBSETS, 4), np.int64)
    steps = _PATIENCE * effort * len(pallets)
    while (allocation.excess > 0).any():
        if steps <= 0 or not state.active:
            return False
        allowed = _STEPS_PER_EVALUATION * run.evaluations_left(_STEPS_PER_CALL)
        draws = run.rng.random((min(steps, allowed, _STEPS_PER_CALL), 4))
        made = exchange(allocation, draws, _GROWTH, given, taken)
        run.spend(-(-made // _STEPS_PER_EVALUATION))
        steps -= made
        allocation.penalties[:] = plain * (allocation.penalties / plain) ** _MEMORY
    loads = zip(pallets.tolist(), counts, strict=True)
    state.offer(
        [LoadPattern.of(pallet, held.astype(np.int64)) for pallet, held in loads if held.any()]
    )
    return True


def _initial_counts(state: MultiPalletState, mix: IntArray, pallets: IntArray) -> np.ndarray:
    """Returns the best plan's loads where the mix has their pallets, and the rest by room."""
    order, rng = state.order, state.run.rng
    counts = np.zeros((len(pallets), len(order.quantities)), np.int32)
    places = (np.cumsum(mix) - mix).tolist()
    for load in state.best_on(mix):
        counts[places[load.pallet], load.boxes] = load.counts
        places[load.pallet] += 1
    room = order.capacities[0, pallets] - counts @ order.sizes[0] + 1.0
    shares = np.cumsum(room) / room.sum()
    shares[-1] = 1
    left = order.quantities - counts.sum(axis=0)
    for box in np.flatnonzero(left).tolist():
        ends = np.minimum(left[box], shares * left[box] + rng.random()).astype(np.int32)
        counts[:, box] += np.diff(ends, prepend=0)
    return counts


class OverloadRepair:
    """Aims between the bound and the best plan: boldly after a success, less so after a failure."""

    def __init__(self, state: MultiPalletState) -> None:
        self._state, self._chooser = state, MixChooser(state)

    def improve(self, effort: int) -> None:
        state, order = self._state, self._state.order
        ideal = state.requirements.cheapest_fractions(order.costs)[0]
        for reach in (0.75, 0.25, 0.0):
            while state.active:
                aim = state.cost - reach * (state.cost - (state.run.bound or 0))
                start = (ideal * aim / (ideal @ order.costs)).astype(np.int64)
                if (mix := self._chooser.near(start if reach else state.mix, aim)) is None:
                    break
                if not repair_overloads(state, mix, effort):
                    self._chooser.fail(mix)
                    break
