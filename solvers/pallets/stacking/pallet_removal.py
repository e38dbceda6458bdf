"""Squeezes an order onto a cheaper mix of pallets than the best plan's.

The boxes of the pallets that are given up wait outside. Again and again one or two pallets are
loaded anew, from their own boxes and those that wait. A box gains value while it waits, so
awkward ones get in and leave handier ones out, until none is left.
"""

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.pallets.model import Cargo
from packbench.solvers.pallets.multi_pallet.next_mix import Targets
from packbench.solvers.pallets.multi_pallet.state import Planner

# A turn makes this many steps, and one more per pallet, up to the second number.
_STEPS, _MAX_STEPS = 8, 200
# The share of its value that a waiting box may gain in a step, and of all gains that last.
_GAIN, _FADE = 0.1, 0.98
# The share of steps that load two pallets, and so move boxes between them.
_PAIR = 0.5
# Large boxes are worth more than their bulk, by this power, so that those outside get smaller.
_LEAN = 0.2


class Squeeze:
    """Boxes on a fixed mix of pallets, of which some may be empty, and the rest outside."""

    def __init__(self, planner: Planner, mix: IntArray) -> None:
        self._planner, order = planner, planner.order
        loads = planner.best_on(mix)
        empty = np.repeat(np.arange(len(mix)), mix - order.mix(loads)).tolist()
        nothing = np.zeros_like(order.quantities)
        self.loads = [*loads, *(Cargo.of(pallet, nothing) for pallet in empty)]
        self.waiting = order.quantities - order.loaded(loads)
        self._base = order.bulk * (order.bulk / order.bulk.max()) ** _LEAN
        self._urgency = np.zeros(len(order.bulk))
        self._unfilled = sorted(
            range(len(loads), len(self.loads)),
            key=lambda place: order.capacities[0, self.loads[place].pallet],
        )

    def press(self, effort: int, steps: int) -> bool:
        """Try so many times to load more. Offers the plan and returns True once nothing waits."""
        planner, rng = self._planner, self._planner.run.rng
        for _ in range(steps):
            if not self.waiting.any() or not planner.active:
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
            planner.offer([load for load in self.loads if len(load.boxes)])
        return not self.waiting.any()

    def _reload(self, places: list[int], effort: int) -> None:
        planner, values = self._planner, self._base * (1 + self._urgency)
        before = [self.loads[place] for place in places]
        left, after = self.waiting + planner.order.loaded(before), []
        for load in before:
            intact = len(load.boxes) and (left[load.boxes] >= load.counts).all()
            answer = planner.fill(load.pallet, left, values, effort, start=load if intact else None)
            after.append(answer.cargoes[0] if answer.cargoes else Cargo.of(load.pallet, 0 * left))
            left[after[-1].boxes] -= after[-1].counts
        if left @ values <= self.waiting @ values:
            self.waiting = left
            for place, load in zip(places, after, strict=True):
                self.loads[place] = load


class Squeezing:
    """Squeezes onto one cheaper mix after another. A squeeze that fails goes on another time."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._targets = planner, Targets(planner)
        self._squeezes: dict[bytes, Squeeze] = {}
        self._cost = planner.cost

    def improve(self, effort: int) -> None:
        planner = self._planner
        while planner.active and (mix := self._targets.near(planner.mix, planner.cost)) is not None:
            if planner.cost < self._cost:
                self._cost, self._squeezes = planner.cost, {}
            key = mix.tobytes()
            if key not in self._squeezes:
                self._squeezes[key] = Squeeze(planner, mix)
            if not self._squeezes[key].press(effort, min(_MAX_STEPS, _STEPS + len(planner.best))):
                self._targets.fail(mix)
                return
