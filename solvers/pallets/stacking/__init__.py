"""`pallets/stacking`: loads that can be built."""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.pallets import Instance, Plan
from packbench.solvers.contract import Budget, Context
from packbench.solvers.pallets.model import (
    PalletOrder,
    refuse_for_now,
    require_mode,
    smallest_instance,
)
from packbench.solvers.pallets.multi_pallet.column_generation import (
    LoadGeneration,
    load_generation_weight,
)
from packbench.solvers.pallets.multi_pallet.pallet_mixes import basic_requirements, least_cost
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState
from packbench.solvers.pallets.multi_pallet.time_sharing import ScheduledSearch, take_turns
from packbench.solvers.pallets.multi_pallet.value_correction import ValueCorrection
from packbench.solvers.pallets.stacking.conservative_scales import scaled_requirement
from packbench.solvers.pallets.stacking.five_block import best_layer
from packbench.solvers.pallets.stacking.load_builder import LoadBuilder
from packbench.solvers.pallets.stacking.pallet_removal import PalletRemoval
from packbench.solvers.parameters import in_range

# Steps of the search for the cheapest mix that could hold the order: some tens of milliseconds.
_BOUND_STEPS = 5000


@dataclass(frozen=True)
class Stacking:
    """Beam search over blocks of boxes, inside searches over all pallets (stacked mode)."""

    problem: ClassVar[str] = "pallets"
    searches: int | None = None

    def __post_init__(self) -> None:
        in_range(self, "searches", 1, 1024)

    def validate(self, instance: Instance) -> None:
        require_mode(instance, "stacked")
        refuse_for_now(instance)

    def warm_up(self) -> None:
        Stacking().solve(smallest_instance("stacked"), Context(Budget(evaluations=1)))
        best_layer(3, 3, 1, 2)

    def solve(self, instance: Instance, run: Context) -> Plan:
        order = PalletOrder(instance)
        builder = LoadBuilder(order)
        state = MultiPalletState(order, builder, run, self.searches)
        correction = ValueCorrection(state)
        correction.improve(1)
        state.requirements = basic_requirements(order, builder.fits)
        if state.seconds_left() > 0:
            state.requirements = state.requirements.also(*scaled_requirement(builder))
        state.prove(
            least_cost(order, state.requirements, _BOUND_STEPS if state.seconds_left() else 0)
        )
        # PalletRemoval pays on a few pallets; on more, the time is better spent on whole passes.
        pallets = len(state.best)
        searches = [
            ScheduledSearch(correction.improve, 1.0 if pallets > 2 else 0.3),
            ScheduledSearch(PalletRemoval(state).improve, max(0.1, 6 / pallets**2)),
        ]
        if weight := load_generation_weight(state, 2.0):
            searches.append(ScheduledSearch(LoadGeneration(state).improve, weight))
        take_turns(state, searches)
        return state.plan
