"""Checks and scores a plan in exact arithmetic."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product

from packbench.problems.contract import Verdict
from packbench.problems.fields import as_plain
from packbench.problems.pallets.instance import Box, Instance, Pallet, size_label
from packbench.problems.pallets.plan import Load, Placement, Plan

Cuboid = tuple[int, ...]
"""The low x, y and z, then the high ones, in steps of the instance's resolution."""

# A heap of n boxes breaks n² rules; nobody reads more than the first few.
_MAX_NAMED = 100
# Neighbours are found through a grid. Finer cells hold fewer boxes, but each box visits more.
_CELLS_PER_BOX = 30


def check(instance: Instance, plan: Plan) -> Verdict:
    rules = _Rules(instance)
    violations = tuple(islice(rules.violations(plan), _MAX_NAMED))
    if not plan or any(load.pallet not in rules.pallets for load in plan):
        return Verdict(violations)
    used = Counter(load.pallet for load in plan)
    cost = sum(rules.pallets[name].cost * count for name, count in used.items())
    room = sum(rules.pallets[name].volume * count for name, count in used.items())
    volume = sum(box.volume * box.quantity for box in instance.boxes)
    metrics = {"pallets": float(len(plan)), "fill": float(100 * volume / room)}
    return Verdict(violations, float(cost), metrics)


def totals(boxes: Mapping[str, Box], load: Load) -> tuple[Fraction, Fraction]:
    """The volume and the weight of the load's known boxes."""
    held = [(boxes[name], count) for name, count in load.counts.items() if name in boxes]
    return (
        sum((box.volume * count for box, count in held), Fraction(0)),
        sum((box.weight * count for box, count in held), Fraction(0)),
    )


class _Rules:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.pallets = {pallet.id: pallet for pallet in instance.pallets}
        self.boxes = {box.id: box for box in instance.boxes}
        self._scale = float(1 / instance.resolution)
        self._poses: dict[str, set[tuple[int, ...]]] = {}

    def violations(self, plan: Plan) -> Iterator[str]:
        loaded: Counter[str] = Counter()
        for load in plan:
            loaded.update(load.counts)
        for box in self.instance.boxes:
            if loaded[box.id] != box.quantity:
                yield f"box {box.id!r} is loaded {loaded[box.id]} times, not {box.quantity}"
        for name, count in loaded.items():
            if count and name not in self.boxes:
                yield f"{name!r} is no box of the instance"
        sound = set()  # Large orders repeat a few loads many times.
        for number, load in enumerate(plan, 1):
            if (key := load.key) not in sound:
                sound.add(key)
                for violation in self._load_violations(load):
                    sound.discard(key)
                    yield f"pallet {number} ({load.pallet!r}): {violation}"

    def _load_violations(self, load: Load) -> Iterator[str]:
        if (pallet := self.pallets.get(load.pallet)) is None:
            yield "the instance has no such pallet"
            return
        volume, weight = totals(self.boxes, load)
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
        for index, (box, x, y, z, size) in enumerate(placements):
            low, sides = self._steps((x, y, z)), self._steps(size)
            high = tuple(start + side for start, side in zip(low, sides, strict=True))
            if box not in self.boxes:
                continue
            if sides not in self._poses_of(box):
                yield f"{name(index)} is {size_label(size)}, which is no allowed pose of that box"
            elif min(low) < 0 or any(end > limit for end, limit in zip(high, limits, strict=True)):
                yield f"{name(index)} sticks out of the pallet's {size_label(pallet.size)}"
            else:
                cuboids[index] = low + high

        support = self.instance.support
        for index, earlier in _earlier_neighbours(cuboids):
            x1, y1, z1, x2, y2, z2 = cuboids[index]
            carried = 0
            for other in earlier:
                left, front, bottom, right, back, top = cuboids[other]
                if left < x2 and x1 < right and front < y2 and y1 < back:
                    if top == z1:
                        carried += (min(x2, right) - max(x1, left)) * (
                            min(y2, back) - max(y1, front)
                        )
                    elif bottom < z2 and z1 < top:
                        yield f"{name(other)} and {name(index)} overlap"
            base = (x2 - x1) * (y2 - y1)
            if z1 and carried * support.denominator < base * support.numerator:
                yield (
                    f"{name(index)} has {100 * carried / base:.6g}% of its base on boxes listed "
                    f"before it; support asks for {float(100 * support):g}%"
                )

    def _steps(self, lengths: Sequence[float | Fraction]) -> tuple[int, ...]:
        return tuple(round(length * self._scale) for length in lengths)

    def _poses_of(self, box: str) -> set[tuple[int, ...]]:
        if box not in self._poses:
            self._poses[box] = set(map(self._steps, self.boxes[box].poses))
        return self._poses[box]


def _earlier_neighbours(cuboids: Mapping[int, Cuboid]) -> Iterator[tuple[int, list[int]]]:
    """Each cuboid, with at least those before it that it cuts or stands on."""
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

    most = _CELLS_PER_BOX * len(cuboids)
    while sum(math.prod(map(len, spans(each))) for each in cuboids.values()) > most:
        cell = [2 * side for side in cell]
    grid: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for index, each in cuboids.items():
        near: set[int] = set()
        for key in product(*spans(each)):
            near.update(grid[key])
            grid[key].append(index)
        yield index, sorted(near)
