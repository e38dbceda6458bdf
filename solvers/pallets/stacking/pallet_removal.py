"""Squeezes an order onto a cheaper mix of pallets than the best plan's.

The boxes of the pallets that are given up wait outside. Again and again one or two pallets are
loaded anew, from their own boxes and those that wait. A box gains value while it waits, so
awkward ones get in and leave handier ones out, until none is left.
"""

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.pallets.model import LoadPattern
from packbench.solvers.pallets.multi_pallet.next_mix import MixChooser
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState

# A turn makes this many steps, and one more per pallet, up to the second number.
_STEPS, _MAX_STEPS = 8, 200
# The share of its value that a waiting box may gain in a step, and of all gains that last.
_GAIN, _FADE = 0.1, 0.98
# The share of steps that load two pallets, and so move boxes between them.
_PAIR = 0.5
# Large boxes are worth more than their size, by this power, so that those outside get smaller.
_SIZE_BIAS = 0.2


class MixLoading:
    """Boxes on a fixed mix of pallets, of which some may be empty, and the rest outside."""

    def __init__(self, state: MultiPalletState, mix: IntArray) -> None:
        self._state, order = state, state.order
        loads = state.best_on(mix)
        empty = np.repeat(np.arange(len(mix)), mix - order.mix(loads)).tolist()
        nothing = np.zeros_like(order.quantities)
        self.loads = [*loads, *(LoadPattern.of(pallet, nothing) for pallet in empty)]
        self.waiting = order.quantities - order.loaded(loads)
        self._base = (
            order.relative_sizes * (order.relative_sizes / order.relative_sizes.max()) ** _SIZE_BIAS
        )
        self._urgency = np.zeros(len(order.relative_sizes))
        self._unfilled = sorted(
            range(len(loads), len(self.loads)),
            key=lambda place: order.capacities[0, self.loads[place].pallet],
        )

    def load_more(self, effort: int, steps: int) -> bool:
        """Tries so many times to load more.

        It offers the plan and returns True once nothing waits.
        """
        state, rng = self._state, self._state.run.rng
        for _ in range(steps):
            if not self.waiting.any() or not state.active:
                break
            if self._unfilled:
                self._reload([self._unfilled.pop()], effort)
                continue
            count = 2 if rng.random() < _PAIR else 1
            self._reload(rng.permutation(len(self.loads))[:count].tolist(), effort)
            self._urgency *= _FADE ** (1 / len(self.loads))
            outside = np.flatnonzero(self.waiting)
            self._urgency[outside] += _GAIN * rng.random(len(outside)) / len(self.loads) ** 0.5
        if not self.waiting.any():
            state.offer([load for load in self.loads if len(load.boxes)])
        return not self.waiting.any()

    def _reload(self, places: list[int], effort: int) -> None:
        state, values = self._state, self._base * (1 + self._urgency)
        before = [self.loads[place] for place in places]
        left, after = self.waiting + state.order.loaded(before), []
        for load in before:
            intact = len(load.boxes) and (left[load.boxes] >= load.counts).all()
            answer = state.fill(load.pallet, left, values, effort, start=load if intact else None)
            after.append(
                answer.patterns[0] if answer.patterns else LoadPattern.of(load.pallet, 0 * left)
            )
            left[after[-1].boxes] -= after[-1].counts
        if left @ values <= self.waiting @ values:
            self.waiting = left
            for place, load in zip(places, after, strict=True):
                self.loads[place] = load


class PalletRemoval:
    """Squeezes onto one cheaper mix after another. A squeeze that fails goes on another time."""

    def __init__(self, state: MultiPalletState) -> None:
        self._state, self._chooser = state, MixChooser(state)
        self._attempts: dict[bytes, MixLoading] = {}
        self._cost = state.cost

    def improve(self, effort: int) -> None:
        state = self._state
        while state.active and (mix := self._chooser.near(state.mix, state.cost)) is not None:
            if state.cost < self._cost:
                self._cost, self._attempts = state.cost, {}
            key = mix.tobytes()
            if key not in self._attempts:
                self._attempts[key] = MixLoading(state, mix)
            if not self._attempts[key].load_more(effort, min(_MAX_STEPS, _STEPS + len(state.best))):
                self._chooser.fail(mix)
                return
