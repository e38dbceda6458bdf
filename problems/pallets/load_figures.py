"""Works out what a load holds and weighs, how high it stands, and what a plan leaves behind."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from packbench.problems.pallets.instance import Box, Instance
from packbench.problems.pallets.plan import Load, Plan

# Sums of floats are rounded to this many digits, so that 0.1 + 0.2 is reported as 0.3.
_DIGITS = 12


class LoadFigures(NamedTuple):
    boxes: int
    volume: Fraction
    weight: Fraction
    height: float | None
    """The top of the highest box, or None if the load has no placements."""
    centre_of_gravity: tuple[float, ...] | None
    """Its x, y and z. If the load weighs nothing, the boxes count by their volumes."""


def load_figures(boxes: Mapping[str, Box], load: Load) -> LoadFigures:
    """Returns the figures of the load, leaving out any box that the instance does not have."""
    held = [(boxes[name], count) for name, count in load.counts.items() if name in boxes]
    count = sum(count for _, count in held)
    volume = sum((box.volume * count for box, count in held), Fraction(0))
    weight = sum((box.weight * count for box, count in held), Fraction(0))
    if not count or not load.placements:
        return LoadFigures(count, volume, weight, None, None)
    masses = {box.id: float(box.weight if weight else box.volume) for box, _ in held}
    rows = np.array(
        [
            (x, y, z, *size, masses[name])
            for name, x, y, z, size in load.placements
            if name in masses
        ]
    )
    centre = np.average(rows[:, :3] + rows[:, 3:6] / 2, axis=0, weights=rows[:, 6])
    height = (rows[:, 2] + rows[:, 5]).max()
    return LoadFigures(count, volume, weight, _rounded(height), tuple(map(_rounded, centre)))


def plan_figures(instance: Instance, plan: Plan) -> list[LoadFigures]:
    """Returns the figures of each load. Large orders repeat a few loads, which are done once."""
    boxes, keys = {box.id: box for box in instance.boxes}, [load.key for load in plan]
    distinct = dict(zip(keys, plan, strict=True))
    figures = {key: load_figures(boxes, load) for key, load in distinct.items()}
    return [figures[key] for key in keys]


def loaded_counts(plan: Plan) -> Counter[str]:
    loaded: Counter[str] = Counter()
    for load in plan:
        loaded.update(load.counts)
    return loaded


def left_behind(instance: Instance, plan: Plan) -> dict[str, int]:
    """Returns how many boxes of each type are on no pallet, for the types that have any."""
    loaded = loaded_counts(plan)
    return {
        box.id: box.quantity - loaded[box.id]
        for box in instance.boxes
        if loaded[box.id] < box.quantity
    }


def _rounded(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}")
