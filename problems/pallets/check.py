"""Checks and scores a plan. All is exact, but for the weight that rests on each box."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product

from packbench.problems.contract import Verdict
from packbench.problems.fields import as_plain
from packbench.problems.pallets.instance import Instance, Pallet, size_label
from packbench.problems.pallets.load_figures import (
    LoadFigures,
    left_behind,
    loaded_counts,
    plan_figures,
)
from packbench.problems.pallets.plan import Load, Placement, Plan

Cuboid = tuple[int, ...]
"""The low x, y and z, then the high ones, in steps of the instance's resolution."""

# A heap of n boxes breaks n² rules; nobody reads more than the first few.
_MAX_NAMED = 100
# Neighbours are found through a grid. Finer cells hold fewer boxes, but each box visits more.
_CELLS_PER_BOX = 30
# Exact shares of a weight grow without bound down a stack, so they are floats with this slack.
_LOAD_TOLERANCE = 1e-9


def check(instance: Instance, plan: Plan) -> Verdict:
    rules, figures = _Rules(instance), plan_figures(instance, plan)
    violations = tuple(islice(rules.violations(plan, figures), _MAX_NAMED))
    used = Counter(load.pallet for load in plan)
    if (not plan and instance.goal == "cost") or used.keys() - rules.pallets.keys():
        return Verdict(violations)
    room = sum(rules.pallets[name].volume * count for name, count in used.items())
    behind = [(rules.boxes[name], count) for name, count in left_behind(instance, plan).items()]
    volume = sum((box.volume * box.quantity for box in instance.boxes), Fraction(0))
    volume -= sum(box.volume * count for box, count in behind)
    metrics = {"pallets": float(len(plan)), "fill": float(100 * volume / room) if plan else 0.0}
    if centres := [load.centre_of_gravity[2] for load in figures if load.centre_of_gravity]:
        metrics["height"] = max(load.height or 0 for load in figures)
        metrics["centre_of_gravity"] = max(centres)
    if instance.goal == "cost":
        objective = float(sum(rules.pallets[name].cost * count for name, count in used.items()))
    else:
        objective = float(sum(box.value * count for box, count in behind))
        metrics["left_behind"] = float(sum(count for _, count in behind))
    return Verdict(violations, objective, metrics)


class _Rules:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.pallets = {pallet.id: pallet for pallet in instance.pallets}
        self.boxes = {box.id: box for box in instance.boxes}
        self._has_load_limits = instance.has_load_limits
        self._scale = float(1 / instance.resolution)
        self._poses: dict[str, set[tuple[int, ...]]] = {}

    def violations(self, plan: Plan, figures: Sequence[LoadFigures]) -> Iterator[str]:
        loaded, may_stay = loaded_counts(plan), self.instance.goal == "fill"
        for box in self.instance.boxes:
            if loaded[box.id] > box.quantity or (loaded[box.id] < box.quantity and not may_stay):
                yield f"box {box.id!r} is loaded {loaded[box.id]} times, not {box.quantity}"
        for name, count in loaded.items():
            if count and name not in self.boxes:
                yield f"{name!r} is no box of the instance"
        used = Counter(load.pallet for load in plan)
        for pallet in self.instance.pallets:
            if pallet.quantity is not None and (count := used[pallet.id]) > pallet.quantity:
                yield f"pallet {pallet.id!r} is used {count} times, of {pallet.quantity} in all"
        sound = set()  # Large orders repeat a few loads many times.
        for number, load in enumerate(plan, 1):
            if (key := load.key) not in sound:
                sound.add(key)
                for violation in self._load_violations(load, figures[number - 1]):
                    sound.discard(key)
                    yield f"pallet {number} ({load.pallet!r}): {violation}"

    def _load_violations(self, load: Load, figures: LoadFigures) -> Iterator[str]:
        if (pallet := self.pallets.get(load.pallet)) is None:
            yield "the instance has no such pallet"
            return
        volume, weight = figures.volume, figures.weight
        if not pallet.bears(weight):
            limit = as_plain(pallet.max_weight or 0)
            yield f"its load weighs {as_plain(weight)}; the limit is {limit}"
        if self.instance.mode == "volume":
            if volume > (capacity := self.instance.capacity(pallet)):
                yield f"its load's volume is {as_plain(volume)}; the limit is {as_plain(capacity)}"
        elif load.placements is None:
            yield "it gives no placements, which stacked mode needs"
        else:
            yield from self._stack_violations(pallet, load.placements)

    def _stack_violations(self, pallet: Pallet, placements: Sequence[Placement]) -> Iterator[str]:
        def name(index: int) -> str:
            return f"placement {index + 1} ({placements[index].box!r})"

        limits = self._steps(pallet.size)
        cuboids: dict[int, Cuboid] = {}
        for index, (box_id, x, y, z, size) in enumerate(placements):
            low, sides = self._steps((x, y, z)), self._steps(size)
            high = tuple(start + side for start, side in zip(low, sides, strict=True))
            if box_id not in self.boxes:
                continue
            if sides not in self._poses_of(box_id):
                yield f"{name(index)} is {size_label(size)}, which is no allowed pose of that box"
            elif min(low) < 0 or any(end > limit for end, limit in zip(high, limits, strict=True)):
                yield f"{name(index)} sticks out of the pallet's {size_label(pallet.size)}"
            else:
                cuboids[index] = low + high

        support = self.instance.support
        contacts: defaultdict[int, dict[int, int]] = defaultdict(dict)  # By upper and lower box.
        for index, earlier in _earlier_neighbours(cuboids):
            x1, y1, z1, x2, y2, z2 = cuboids[index]
            carried = 0
            for other in earlier:
                left, front, bottom, right, back, top = cuboids[other]
                if left < x2 and x1 < right and front < y2 and y1 < back:
                    area = (min(x2, right) - max(x1, left)) * (min(y2, back) - max(y1, front))
                    if top == z1:
                        carried += area
                        contacts[index][other] = area
                    elif bottom == z2:
                        contacts[other][index] = area
                    elif bottom < z2 and z1 < top:
                        yield f"{name(other)} and {name(index)} overlap"
            base = (x2 - x1) * (y2 - y1)
            if z1 and carried * support.denominator < base * support.numerator:
                yield (
                    f"{name(index)} has {100 * carried / base:.6g}% of its base on boxes listed "
                    f"before it; support asks for {float(100 * support):g}%"
                )

        if self._has_load_limits:
            resting: defaultdict[int, float] = defaultdict(float)
            for index in sorted(cuboids, key=lambda index: -cuboids[index][2]):
                box, beneath = self.boxes[placements[index].box], contacts[index]
                limit = math.inf if box.max_load is None else box.max_load
                if resting[index] > limit * (1 + _LOAD_TOLERANCE):
                    yield (
                        f"{name(index)} carries {resting[index]:.10g}; "
                        f"its max_load is {as_plain(limit)}"
                    )
                weight, whole = float(box.weight) + resting[index], sum(beneath.values())
                for other, area in beneath.items():
                    resting[other] += weight * (area / whole)
                    if not self.boxes[placements[other].box].stackable:
                        yield f"{name(index)} stands on {name(other)}, which is not stackable"

    def _steps(self, lengths: Sequence[float | Fraction]) -> tuple[int, ...]:
        return tuple(round(length * self._scale) for length in lengths)

    def _poses_of(self, box: str) -> set[tuple[int, ...]]:
        if box not in self._poses:
            self._poses[box] = set(map(self._steps, self.boxes[box].poses))
        return self._poses[box]


def _earlier_neighbours(cuboids: Mapping[int, Cuboid]) -> Iterator[tuple[int, list[int]]]:
    """Yields each cuboid, with at least those before it that it cuts, stands on or carries."""
    if not cuboids:
        return
    cell = [
        sum(each[axis + 3] - each[axis] for each in cuboids.values()) // len(cuboids)
        for axis in range(3)
    ]

    def spans(each: Cuboid) -> tuple[range, range, range]:
        x1, y1, z1, x2, y2, z2 = each
        return (
            range(x1 // cell[0], (x2 - 1) // cell[0] + 1),
            range(y1 // cell[1], (y2 - 1) // cell[1] + 1),
            range(z1 // cell[2], z2 // cell[2] + 1),  # The top face too: boxes stand on it.
        )

    max_cells = _CELLS_PER_BOX * len(cuboids)
    while sum(math.prod(map(len, spans(each))) for each in cuboids.values()) > max_cells:
        cell = [2 * side for side in cell]
    grid: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for index, each in cuboids.items():
        near: set[int] = set()
        for key in product(*spans(each)):
            near.update(grid[key])
            grid[key].append(index)
        yield index, sorted(near)
