"""Splits a job of very many parts into batches that are nested alone and laid end to end."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from packbench.problems.nesting.instance import Instance, Part
from packbench.problems.nesting.layout import Layout
from packbench.solvers.contract import Budget, Context

# A move looks at every part's box, so beyond some size the waste at the joints costs less.
MAX_PARTS_AT_ONCE = 1500
_BATCH_PARTS = 600


def count_of(parts: Sequence[Part]) -> int:
    return sum(part.quantity for part in parts)


def batches(instance: Instance) -> list[tuple[Instance, int]]:
    """Returns each batch and how often it repeats. All get a like mix of large and small parts."""
    repeats = -(-count_of(instance.parts) // _BATCH_PARTS)
    common = [replace(part, quantity=part.quantity // repeats) for part in instance.parts]
    rest = [
        part
        for part in sorted(instance.parts, key=lambda part: -part.area)
        for _ in range(part.quantity % repeats)
    ]
    others = -(-len(rest) // _BATCH_PARTS)
    found = [(tuple(part for part in common if part.quantity), repeats)]
    for batch in range(others):
        counts: dict[Part, int] = {}
        for part in rest[batch::others]:
            counts[part] = counts.get(part, 0) + 1
        found.append((tuple(replace(part, quantity=count) for part, count in counts.items()), 1))
    return [(replace(instance, parts=parts), times) for parts, times in found if parts]


def nest_in_batches(
    instance: Instance, clearance: float, run: Context, solve: Callable[[Instance, Context], Any]
) -> None:
    """Reports the whole layout, unless the time ends with batches still to come."""
    layout: Layout = ()
    start, parts_left = 0.0, count_of(instance.parts)
    for batch, times in batches(instance):
        if not run.seconds_left():
            return
        parts = times * count_of(batch.parts)
        share = share_of(run, parts / parts_left)
        solve(batch, share)
        run.spend(run.evaluations_left(share.evaluations))
        parts_left -= parts
        assert share.best is not None and share.best.objective is not None
        pitch = share.best.objective - 2 * instance.margin + clearance
        layout += tuple(
            placement._replace(x=placement.x + start + pitch * copy)
            for copy in range(times)
            for placement in share.best.plan
        )
        start += pitch * times
    run.report(layout, start - clearance + 2 * instance.margin)


def share_of(run: Context, share: float) -> Context:
    """Returns a run with this share of what is left, which ends when the whole one does."""
    seconds, evaluations = run.budget.seconds, run.budget.evaluations
    budget = Budget(
        # Some time is kept back to put the layout together.
        seconds and max(1e-6, run.seconds_left() * (1 if run.repeatable else 0.97 * share)),
        evaluations and max(1, round(run.evaluations_left(evaluations) * share)),
    )

    def mapper(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        outcomes = run.map(function, items)
        if not run.seconds_left():
            own.stop()
        return outcomes

    own = Context(budget, int(run.rng.integers(2**63)), run.workers, mapper)
    return own
