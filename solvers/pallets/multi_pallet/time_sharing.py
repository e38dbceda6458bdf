"""Shares the budget between the searches, each of which works harder at every turn."""

from collections.abc import Callable
from dataclasses import dataclass

from packbench.solvers.pallets.multi_pallet.filler import Filler

_FIRST_EFFORT, _MAX_EFFORT = 16, 30_000
# The effort grows by this factor from turn to turn. Higher skips cheap turns that might suffice.
_GROWTH = 2.5
# A turn that is cut short is mostly wasted, so it plans for this share of what is left.
_MARGIN = 0.8


@dataclass
class ScheduledSearch:
    improve: Callable[[int], None]
    """Takes the evaluations to spend on each fill."""
    weight: float
    """Its share of the budget, against the others'. At 0 it is left out."""
    effort: float = _FIRST_EFFORT
    max_effort: float = _MAX_EFFORT
    used: float = 0.0
    """The share of the budget that all its turns took, and that the last one did."""
    last: float = 0.0


def take_turns(state: Filler, searches: list[ScheduledSearch]) -> None:
    """Runs the searches until the plan is proven or the budget ends, the weightiest first."""
    run, searches = state.run, [search for search in searches if search.weight]
    while state.active:
        search = min(searches, key=lambda each: (each.used / each.weight, -each.weight))
        start, spent = run.progress(), run.evaluations
        if search.last:
            growth = min(_GROWTH, _MARGIN * (state.share - start) / search.last)
            search.effort = min(max(1, growth * search.effort), search.max_effort)
        search.improve(round(search.effort))
        if run.evaluations == spent:  # It found nothing to do.
            run.spend()
            search.weight = max(search.weight / 2, 1e-9)
        search.last = run.progress() - start
        search.used += search.last
