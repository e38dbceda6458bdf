"""Turns an instance into arrays of whole numbers, and defines the loads that solvers make."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Fields
from packbench.problems.pallets import DEFAULT_SOLVERS, PROBLEM, Instance, Load
from packbench.solvers.kernels.arrays import FloatArray, IntArray

# The greatest capacity: exact in a float, with room for CP-SAT to add up a row of such terms.
_CEILING = 2**48
# The dearest pallet's cost as a whole number.
_MAX_COST = 2**32


def require_mode(instance: Instance, mode: str) -> None:
    if instance.mode != mode:
        raise InputError(
            f"it solves {mode} mode, and this instance is in {instance.mode} mode; use "
            f"{DEFAULT_SOLVERS[instance.mode]}, or change the instance with --with mode={mode}"
        )


def refuse_extensions(instance: Instance) -> None:
    """Refuses the rules that the paper's model does not have."""
    cure = f"use {DEFAULT_SOLVERS[instance.mode]}"
    if instance.goal == "fill":
        raise InputError(f"it loads every box, and cannot take goal fill; {cure}")
    for pallet in instance.pallets:
        if pallet.quantity is not None:
            raise InputError(f"it cannot keep to the quantity of pallet {shown(pallet.id)}; {cure}")


def smallest_instance(mode: str) -> Instance:
    """Returns an order of one box, on which a solver can warm up."""
    pallet, box = ({"id": "1", "length": side, "width": side, "height": side} for side in (2, 1))
    return PROBLEM.read_instance(Fields({"mode": mode, "pallets": [pallet], "boxes": [box]}, None))


def common_step(values: Iterable[Fraction]) -> Fraction:
    """Returns the greatest number of which all are whole multiples, or 1 if all are 0."""
    distinct = set(values)
    top = math.gcd(*(value.numerator for value in distinct))
    return Fraction(top or 1, math.lcm(*(value.denominator for value in distinct)))


@dataclass(frozen=True, eq=False)
class LoadPattern:
    """Is one pallet's load, with types given by their positions in the instance's lists."""

    pallet: int
    boxes: IntArray
    """Distinct box types, in rising order."""
    counts: IntArray
    blocks: FloatArray | None = None
    """Where they stand, in stacked mode."""

    @classmethod
    def of(cls, pallet: int, counts: IntArray) -> "LoadPattern":
        """Makes a load from a count for every box type."""
        boxes = np.flatnonzero(counts)
        return cls(pallet, boxes, counts[boxes])

    @property
    def contents(self) -> tuple[tuple[int, int], ...]:
        """Returns pairs of a box type and its count."""
        return tuple(zip(self.boxes.tolist(), self.counts.tolist(), strict=True))

    def value(self, values: FloatArray) -> float:
        return float((values[self.boxes] * self.counts).sum())


class PalletOrder:
    """Volume and weight are the rows of `sizes` (per box type) and `capacities` (per pallet)."""

    def __init__(self, instance: Instance) -> None:
        boxes, pallets = instance.boxes, instance.pallets
        self.instance = instance
        self.quantities = np.array([box.quantity for box in boxes], np.int64)
        self.costs = np.array([float(pallet.cost) for pallet in pallets])
        count = int(self.quantities.sum())
        self.supply = np.array([min(pallet.quantity or count, count) for pallet in pallets])
        """How many pallets of each type exist, or could be of any use."""
        self.is_limited = bool((self.supply < count).any())
        self.cost_step = common_step(pallet.cost for pallet in pallets)
        self.cost_unit = max(self.cost_step, max(pallet.cost for pallet in pallets) / _MAX_COST)
        self.whole_costs = [pallet.cost // self.cost_unit for pallet in pallets]
        """The costs in that unit. Finer costs are rounded down, so that bounds stay true."""
        self.rounded = False
        """Whether sizes were rounded up, so that loads are valid but refutations are not."""
        volumes, room = self._scaled(
            [box.volume for box in boxes], [instance.capacity(pallet) for pallet in pallets]
        )
        weights, limits = self._scaled(
            [box.weight for box in boxes], [pallet.max_weight for pallet in pallets]
        )
        self.sizes = np.array([volumes, weights], np.int64)
        self.capacities = np.array([room, limits], np.int64)
        self.fits = np.all(self.sizes[:, None, :] <= self.capacities[:, :, None], axis=0)
        """Whether a pallet type takes a box type, judged by volume and weight alone."""
        needs = (self.sizes / self.capacities.max(axis=1, keepdims=True)) * self.quantities
        tightness = (needs.sum(axis=1) / needs.sum(axis=1).max()) ** 4
        self.relative_sizes: FloatArray = tightness @ needs / self.quantities
        """The share of a large pallet that a box takes, mostly by the scarcer of the two."""

    def _scaled(
        self, sizes: Sequence[Fraction], limits: Sequence[Fraction | None]
    ) -> tuple[list[int], list[int]]:
        if all(limit is None for limit in limits):
            return [0] * len(sizes), [1] * len(limits)
        boxes = self.instance.boxes
        total = sum(
            (size * box.quantity for size, box in zip(sizes, boxes, strict=True)), Fraction()
        )
        finite = [total if limit is None else limit for limit in limits]
        step = common_step(sizes)
        # Under the goal `fill`, a box may be far too large for every pallet.
        sizes = [min(size, 2 * max(finite) + step) for size in sizes]
        if max(finite) <= _CEILING * step:
            return [int(size / step) for size in sizes], [int(limit / step) for limit in finite]
        self.rounded, step = True, max(finite) / _CEILING
        # A box that fits by less than a step must still fit.
        room = [
            max(
                [
                    limit // step,
                    *(-(-size // step) for size in sizes if limit - step < size <= limit),
                ]
            )
            for limit in finite
        ]
        return [math.ceil(size / step) for size in sizes], room

    def max_counts(self, pallet: int, counts: IntArray) -> IntArray:
        """Returns how many of each type's `counts` the pallet could take, by volume and weight."""
        room = self.capacities[:, pallet, None] // np.maximum(self.sizes, 1)
        most: IntArray = np.where(self.sizes > 0, np.minimum(room, counts), counts).min(axis=0)
        return most

    def mix(self, patterns: Iterable[LoadPattern]) -> IntArray:
        """Returns how many pallets of each type the loads take."""
        pallets = np.array([each.pallet for each in patterns], np.int64)
        return np.bincount(pallets, minlength=len(self.costs))

    def cost(self, patterns: Iterable[LoadPattern]) -> float:
        return self.price(self.mix(patterns))

    def price(self, mix: Iterable[int]) -> float:
        """Returns the cost of so many pallets of each type: the exact sum, rounded once."""
        pairs = zip(self.instance.pallets, mix, strict=True)
        return float(sum(pallet.cost * int(count) for pallet, count in pairs if count))

    def rounded_up(self, bound: float) -> float:
        """Returns the least multiple of the costs' common step that a rounded bound allows."""
        return float(math.ceil(bound * (1 - 1e-9) / self.cost_step) * self.cost_step)

    def loaded(self, patterns: Iterable[LoadPattern]) -> IntArray:
        counts = np.zeros_like(self.quantities)
        for pattern, copies in Counter(patterns).items():
            counts[pattern.boxes] += copies * pattern.counts
        return counts

    def volume_load(self, pattern: LoadPattern) -> Load:
        names = (self.instance.boxes[box].id for box in pattern.boxes.tolist())
        counts = dict(zip(names, pattern.counts.tolist(), strict=True))
        return Load(self.instance.pallets[pattern.pallet].id, boxes=counts)
