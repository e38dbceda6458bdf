"""Proves optima in volume mode, by deciding mixes of pallets in order of their cost.

The first mix that can hold the order is optimal. The searches of `multi_pallet` find plans beside
that proof.

- `knapsack.py` fills one pallet by volume and weight.
- `overload_repair.py` and `overload_kernels.py` try to load the order on a given mix.
- `as_bin_packing.py` takes over where only one of the two limits matters.
"""

from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

import numpy as np

from packbench.problems.pallets import Instance, Plan
from packbench.solvers.bin_packing import bisection
from packbench.solvers.contract import Budget, Context
from packbench.solvers.pallets.exact import overload_kernels
from packbench.solvers.pallets.exact.as_bin_packing import only_limit, solve_as_bars
from packbench.solvers.pallets.exact.knapsack import TwoLimitKnapsack
from packbench.solvers.pallets.exact.overload_repair import OverloadRepair, repair_overloads
from packbench.solvers.pallets.mip.assignment_model import AssignmentModel
from packbench.solvers.pallets.model import (
    PalletOrder,
    require_mode,
    smallest_instance,
)
from packbench.solvers.pallets.multi_pallet.column_generation import (
    LoadGeneration,
    load_generation_weight,
)
from packbench.solvers.pallets.multi_pallet.most_value import MostValue
from packbench.solvers.pallets.multi_pallet.pallet_mixes import basic_requirements, cheapest_mixes
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState
from packbench.solvers.pallets.multi_pallet.time_sharing import ScheduledSearch, take_turns
from packbench.solvers.pallets.multi_pallet.value_correction import ValueCorrection

# One turn of the proof gets this much of each of its parts, per unit of effort.
_LISTING_STEPS, _CP_SAT_EVALUATIONS = 250, 5
_STEPS_PER_EVALUATION = 20
# The listing stops here, since its queue grows with every step.
_MAX_LISTING_STEPS = 1_000_000
# CP-SAT does not decide larger assignments in useful time.
_MAX_VARIABLES = 5000
# Past this many pallets the cheapest mix is too tight, and a single try at it too slow.
_MAX_PALLETS = 1000
# The effort of the one try that comes before an order goes to the solver of bars.
_FIRST_TRY = 4


@dataclass(frozen=True)
class Exact:
    """Decides pallet mixes in order of cost; the first that fits is optimal (volume mode)."""

    problem: ClassVar[str] = "pallets"

    def validate(self, instance: Instance) -> None:
        require_mode(instance, "volume")

    def warm_up(self) -> None:
        order = PalletOrder(smallest_instance("volume"))
        state = MultiPalletState(order, TwoLimitKnapsack(order), Context(Budget(evaluations=5)))
        ValueCorrection(state).improve(1)
        overload_kernels.warm_up()
        bisection.warm_up()

    def solve(self, instance: Instance, run: Context) -> Plan | None:
        order = PalletOrder(instance)
        if instance.goal == "fill":
            filling = MostValue(order, TwoLimitKnapsack(order), run)
            filling.search()
            return filling.plan
        state = MultiPalletState(order, TwoLimitKnapsack(order), run)
        state.requirements = basic_requirements(order, order.fits)
        proof, correction = _MixEnumeration(state), ValueCorrection(state)
        correction.improve(1)
        if (row := only_limit(order)) is not None:
            proof.improve(_FIRST_TRY)
            if state.active:
                solve_as_bars(state, row)
            return state.plan
        searches = [
            ScheduledSearch(proof.improve, 2.0, _FIRST_TRY),
            ScheduledSearch(OverloadRepair(state).improve, 1.5, _FIRST_TRY),
            ScheduledSearch(correction.improve, 0.2),
        ]
        if weight := load_generation_weight(state, 3.0):
            searches.append(ScheduledSearch(LoadGeneration(state).improve, weight))
        take_turns(state, searches)
        return state.plan


class _MixEnumeration:
    """Raises the bound by refuting the cheapest mix that is still open, or ends by loading it."""

    def __init__(self, state: MultiPalletState) -> None:
        self._state = state
        self._listing = islice(cheapest_mixes(state.order, state.requirements), _MAX_LISTING_STEPS)
        self._open: np.ndarray | None = None
        state.prove(next(self._listing).bound)

    def improve(self, effort: int) -> None:
        state, steps = self._state, 0
        while state.active and steps < effort * _LISTING_STEPS:
            if self._open is None:
                if (step := next(self._listing, None)) is None:
                    return
                self._open = None if step.mix is None else np.array(step.mix)
                steps += 1
                if step.mix or steps % _STEPS_PER_EVALUATION == 0:
                    state.run.spend()
                    state.prove(step.bound)
            elif self._refuted(self._open, effort):
                self._open, steps = None, steps + 1
            else:
                return

    def _refuted(self, mix: np.ndarray, effort: int) -> bool:
        state, order, run = self._state, self._state.order, self._state.run
        cost = order.price(mix)
        if cost < (run.bound or 0) or not state.requirements.met_by(mix):
            return True
        run.prove(min(cost, state.cost))
        if not state.active or mix.sum() > _MAX_PALLETS:
            return False
        if repair_overloads(state, mix, effort) or not state.active:
            return False
        if mix.sum() * len(order.quantities) > _MAX_VARIABLES:
            return False
        model = AssignmentModel(order, np.repeat(np.arange(len(mix)), mix).tolist(), priced=False)
        ending = model.solve(run, state.offer, effort * _CP_SAT_EVALUATIONS)
        return ending.complete and state.cost > cost and not order.rounded
