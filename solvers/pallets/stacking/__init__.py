"""Builds loads with real positions, by beam search over blocks of boxes (Araya and Riff, 2014).

The beam search fills one pallet, and the searches of `multi_pallet` decide what goes on which.

- `beam/` is the compiled search, and `load_builder.py` sets it up for each fill.
- `geometry.py` holds the boxes in whole numbers, and `five_block.py` finds layers of one box.
- `pallet_removal.py` tries to do without a pallet, and `low_loads.py` builds the last loads low.
- `conservative_scales.py` bounds the cost, and `fallback.py` makes a plan without search.
"""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.pallets import Instance, Plan
from packbench.solvers.contract import Budget, Context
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
from packbench.solvers.pallets.multi_pallet.pallet_mixes import basic_requirements, least_cost
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState
from packbench.solvers.pallets.multi_pallet.time_sharing import ScheduledSearch, take_turns
from packbench.solvers.pallets.multi_pallet.value_correction import ValueCorrection
from packbench.solvers.pallets.stacking import load_builder
from packbench.solvers.pallets.stacking.conservative_scales import scaled_requirement
from packbench.solvers.pallets.stacking.five_block import best_layer
from packbench.solvers.pallets.stacking.load_builder import LoadBuilder
from packbench.solvers.pallets.stacking.low_loads import built_low
from packbench.solvers.pallets.stacking.pallet_removal import PalletRemoval
from packbench.solvers.parameters import in_range

# Steps of the search for the cheapest mix that could hold the order: some tens of milliseconds.
_BOUND_STEPS = 5000
# The search for the objective may take this share of the budget. The rest builds the loads low.
_SEARCH_SHARE = 0.96


@dataclass(frozen=True)
class Stacking:
    """Beam search over blocks of boxes, inside searches over all pallets (stacked mode)."""

    problem: ClassVar[str] = "pallets"
    searches: int | None = None

    def __post_init__(self) -> None:
        in_range(self, "searches", 1, 1024)

    def validate(self, instance: Instance) -> None:
        require_mode(instance, "stacked")

    def warm_up(self) -> None:
        Stacking().solve(smallest_instance("stacked"), Context(Budget(evaluations=1)))
        best_layer(3, 3, 1, 2)
        load_builder.warm_up()

    def solve(self, instance: Instance, run: Context) -> Plan | None:
        builder = LoadBuilder(order := PalletOrder(instance))
        kind = MostValue if instance.goal == "fill" else MultiPalletState
        state = kind(order, builder, run, self.searches)
        state.share = _SEARCH_SHARE
        if isinstance(state, MostValue):
            state.search()
        else:
            _minimise_cost(state, builder)
        if not state.plan:
            return state.plan
        state.share = 1.0
        plan = built_low(state, builder, state.best) or state.plan
        run.report(plan, state.cost)
        return plan


def _minimise_cost(state: MultiPalletState, builder: LoadBuilder) -> None:
    order, correction = state.order, ValueCorrection(state)
    correction.improve(1)
    state.requirements = basic_requirements(order, builder.fits)
    if state.seconds_left() > 0:
        state.requirements = state.requirements.also(*scaled_requirement(builder))
    state.prove(least_cost(order, state.requirements, _BOUND_STEPS if state.seconds_left() else 0))
    # PalletRemoval pays on a few pallets; on more, the time is better spent on whole passes.
    pallets = len(state.best)
    searches = [
        ScheduledSearch(correction.improve, 1.0 if pallets > 2 else 0.3),
        ScheduledSearch(PalletRemoval(state).improve, max(0.1, 6 / pallets**2)),
    ]
    if weight := load_generation_weight(state, 2.0):
        searches.append(ScheduledSearch(LoadGeneration(state).improve, weight))
    take_turns(state, searches)
