"""Lower bounds in exact arithmetic, so that no rounding error can prove a false one."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from packbench.solvers.bin_packing.column_generation.pricing import Items, Pricer
from packbench.solvers.bin_packing.model import Kind, Packing
from packbench.solvers.kernels.arrays import FloatArray, IntArray

# Totals of bin costs are listed up to this many steps of their divisor, and assumed beyond.
_MAX_TOTALS = 1 << 21


class Certificate:
    """Farley's bound, for several kinds of bin in limited supply.

    Give the items any whole values, such that a bin of kind k holds at most `most[k]`. The bins
    of a plan hold the value of all demand, so it costs at least as much as the cheapest
    fractional choice of bins that could.
    """

    def __init__(self, items: Items, values: IntArray, most: Sequence[int]) -> None:
        self.items, self.values, self.most = items, values, most
        self.kinds = items.packing.kinds
        self.value: int = sum(map(operator.mul, values.tolist(), items.demand.tolist()))
        self.rate = Fraction(0)
        """The cost per value of the dearest bin that is needed."""
        self.cost: Fraction | float = self._cheapest_cover()
        """The bound. Infinite when the bins cannot hold the items."""

    @classmethod
    def by_volume(cls, packing: Packing) -> Certificate:
        pricer = Items(packing).priced_by_size()
        most = [pricer.most_value(kind.capacity) for kind in packing.kinds]
        return cls(pricer.items, pricer.values, most)

    def of_valued_items(self) -> Certificate:
        """The same bound, for the packing without its items of no value."""
        packing, demand = self.items.packing, list(self.items.packing.demand)
        for item in self.items.order[self.values == 0].tolist():
            demand[item] = 0
        items = Items(replace(packing, demand=tuple(demand)))
        return Certificate(items, self.values[self.values > 0], self.most)

    def premium(self, kind: int) -> Fraction:
        """What a bin that is in short supply is worth above its cost."""
        return max(Fraction(0), self.rate * self.most[kind] - self.kinds[kind].cost)

    def least_value(self, kind: int, cutoff: int) -> Fraction:
        """What each bin of that kind is worth, at least, in a plan that costs at most `cutoff`."""
        if not self.rate:
            return Fraction(0)
        gap = cutoff - Fraction(self.cost)
        return (self.kinds[kind].cost + self.premium(kind) - gap) / self.rate

    def most_by_kind(self, kinds: int) -> list[int]:
        """`most` for the first so many kinds, also where the packing has no bin of one."""
        return [
            self.pricer.most_value(capacity) if limit == 0 else most
            for (capacity, _, limit), most in zip(self.kinds[:kinds], self.most, strict=False)
        ]

    @cached_property
    def pricer(self) -> Pricer:
        return Pricer(self.items, self.values, 1 / float(self.rate or 1))

    @cached_property
    def duals(self) -> FloatArray:
        """A feasible dual solution: the items' prices, then the kinds' premiums."""
        prices = np.zeros(len(self.items.packing.sizes))
        prices[self.items.order] = self.values * float(self.rate)
        return np.append(prices, [float(self.premium(kind)) for kind in range(len(self.kinds))])

    def _cheapest_cover(self) -> Fraction | float:
        offers = [
            (Fraction(kind.cost, most), most, kind.limit)
            for kind, most in zip(self.kinds, self.most, strict=True)
            if most
        ]
        cost, left = Fraction(0), self.value
        for rate, most, limit in sorted(offers, key=operator.itemgetter(0)):
            if left:
                held = left if limit is None else min(left, most * limit)
                cost, left, self.rate = cost + rate * held, left - held, rate
        return math.inf if left else cost


class Totals:
    """The total costs that whole bins can have. It may admit too many, never too few."""

    def __init__(self, kinds: Sequence[Kind], highest: int) -> None:
        """Totals above `highest` are of no interest."""
        self.step = math.gcd(*(kind.cost for kind in kinds)) or 1
        self._listed = min(highest // self.step + 1, _MAX_TOTALS // len(kinds))
        reached, mask = 1, (1 << self._listed) - 1
        for _, cost, limit in kinds:
            steps, lot = cost // self.step, 1
            left = self._listed if limit is None else limit
            while left and 0 < steps * min(lot, left) < self._listed:
                reached = (reached | reached << steps * min(lot, left)) & mask
                left, lot = left - min(lot, left), 2 * lot
        # The first total beyond the list ends every search.
        reached |= 1 << self._listed
        bits = np.frombuffer(reached.to_bytes(self._listed // 8 + 1, "little"), np.uint8)
        self._reached = np.flatnonzero(np.unpackbits(bits, bitorder="little"))

    def at_least(self, cost: Fraction | float) -> int:
        steps = max(0, -(-math.ceil(cost) // self.step))
        if steps < self._listed:
            steps = int(self._reached[np.searchsorted(self._reached, steps)])
        return steps * self.step

    def at_most(self, cost: int) -> int:
        steps = cost // self.step
        if 0 <= steps < self._listed:
            steps = int(self._reached[np.searchsorted(self._reached, steps, "right") - 1])
        return steps * self.step
