"""Checks that a sequencing plan is feasible, and scores it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from packbench.problems.contract import Verdict
from packbench.problems.errors import shown
from packbench.problems.sequencing.instance import Instance
from packbench.problems.sequencing.objectives import objective_values, paint_runs
from packbench.problems.sequencing.plan import Plan, Point

# A stated objective may be rounded this much.
_STATED_TOLERANCE = 1e-6
_MAX_VIOLATIONS = 100


def check(instance: Instance, plan: Plan) -> Verdict:
    if not plan:
        return Verdict(("the front has no point",))
    if instance.ranked and len(plan) > 1:
        return Verdict((f"a ranked instance takes one sequence, not {len(plan)}",))
    violations = [
        f"point {number}: {fault}"
        for number, point in enumerate(plan, 1)
        for fault in _wrong_cars(instance, point.sequence)
    ]
    if violations:
        return Verdict(tuple(violations[:_MAX_VIOLATIONS]))
    values = []
    for number, point in enumerate(plan, 1):
        values.append(objective_values(instance, [instance.by_id[car] for car in point.sequence]))
        faults = (*_long_runs(instance, point), *_false_claims(instance, point, values[-1]))
        violations += [f"point {number}: {fault}" for fault in faults]
    violations += _dominated(values)
    return _scored(instance, values, tuple(violations[:_MAX_VIOLATIONS]))


def _scored(
    instance: Instance, values: Sequence[Sequence[Fraction]], violations: tuple[str, ...]
) -> Verdict:
    front = tuple(sorted({tuple(map(float, point)) for point in values}))
    least = zip(instance.objectives, map(min, zip(*front, strict=True)), strict=True)
    if instance.ranked:
        terms = zip(instance.rank_weights, values[0], strict=True)
        objective = float(sum(weight * value for weight, value in terms))
        return Verdict(violations, objective, {name.value: value for name, value in least})
    metrics = {"front_size": len(front)} | {f"least_{name}": value for name, value in least}
    return Verdict(violations, None, metrics, front)


def _wrong_cars(instance: Instance, sequence: Sequence[str]) -> Iterator[str]:
    counts = Counter(sequence)
    for name in counts:
        if name not in instance.by_id:
            yield f"there is no car {shown(name)}"
    for car in instance.cars:
        if counts[car.id] != car.quantity:
            yield f"car {shown(car.id)} is built {counts[car.id]} times, not {car.quantity}"


def _long_runs(instance: Instance, point: Point) -> Iterator[str]:
    if limit := instance.hard_paint_limit:
        for start, length, colour in paint_runs([instance.by_id[car] for car in point.sequence]):
            if length > limit:
                yield (
                    f"positions {start + 1} to {start + length} are {length} cars of colour "
                    f"{shown(colour)}, above the hard paint_batch_limit of {limit}"
                )


def _false_claims(instance: Instance, point: Point, values: Sequence[Fraction]) -> Iterator[str]:
    if point.objectives is None:
        return
    if len(point.objectives) != len(values):
        yield f"it states {len(point.objectives)} objectives, but the instance has {len(values)}"
        return
    for name, stated, value in zip(instance.objectives, point.objectives, values, strict=True):
        if not math.isclose(stated, value, rel_tol=_STATED_TOLERANCE, abs_tol=_STATED_TOLERANCE):
            yield f"the stated {name} is {stated:.12g}, but it is {float(value):.12g}"


def _dominated(values: Sequence[Sequence[Fraction]]) -> Iterator[str]:
    # Each value's place in its objective's order compares exactly, which a float may not.
    places = np.column_stack(
        [np.unique(column, return_inverse=True)[1] for column in np.array(values, dtype=object).T]
    )
    for number, point in enumerate(places, 1):
        better = (places <= point).all(axis=1) & (places < point).any(axis=1)
        if better.any():
            yield f"point {number} is dominated by point {better.argmax() + 1}"
