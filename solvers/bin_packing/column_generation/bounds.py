"""Computes lower bounds in exact arithmetic, so that no rounding error can prove a false one."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from packbench.solvers.bin_packing.column_generation.pricing import ItemArrays, Pricer
from packbench.solvers.bin_packing.model import BinKind, BinPacking
from packbench.solvers.kernels.arrays import FloatArray, IntArray

# Totals of bin costs are listed up to this many steps of their divisor, and assumed beyond.
_MAX_TOTALS = 1 << 21


class DualCertificate:
    """Gives Farley's bound, for several kinds of bin in limited supply.

    Give the items any whole values, such that a bin of kind k holds at most `max_values[k]`. The
    bins of a plan hold the value of all demand, so it costs at least as much as the cheapest
    fractional choice of bins that could.
    """

    def __init__(self, items: ItemArrays, values: IntArray, max_values: Sequence[int]) -> None:
        self.items, self.values, self.max_values = items, values, max_values
        self.kinds = items.packing.kinds
        self.value: int = sum(map(operator.mul, values.tolist(), items.demand.tolist()))
        self.rate = Fraction(0)
        """The cost per value of the dearest bin that is needed."""
        self.cost: Fraction | float = self._cheapest_cover()
        """The lower bound, which is infinite when the bins cannot hold the items."""

    @classmethod
    def by_volume(cls, packing: BinPacking) -> DualCertificate:
        pricer = ItemArrays(packing).priced_by_size()
        max_values = [pricer.max_value(kind.capacity) for kind in packing.kinds]
        return cls(pricer.items, pricer.values, max_values)

    def of_valued_items(self) -> DualCertificate:
        """Returns the same bound for the problem without its items of no value."""
        packing, demand = self.items.packing, list(self.items.packing.demand)
        for item in self.items.order[self.values == 0].tolist():
            demand[item] = 0
        items = ItemArrays(replace(packing, demand=tuple(demand)))
        return DualCertificate(items, self.values[self.values > 0], self.max_values)

    def premium(self, kind: int) -> Fraction:
        """Returns what a bin that is in short supply is worth above its cost."""
        return max(Fraction(0), self.rate * self.max_values[kind] - self.kinds[kind].cost)

    def min_value(self, kind: int, cutoff: int) -> Fraction:
        """Returns the least value in a bin of that kind, in any plan within the cutoff."""
        if not self.rate:
            return Fraction(0)
        gap = cutoff - Fraction(self.cost)
        return (self.kinds[kind].cost + self.premium(kind) - gap) / self.rate

    def max_values_by_kind(self, kinds: int) -> list[int]:
        """Returns `max_values` for the first so many kinds, also for those with no bins."""
        return [
            self.pricer.max_value(capacity) if limit == 0 else value
            for (capacity, _, limit), value in zip(
                self.kinds[:kinds], self.max_values, strict=False
            )
        ]

    @cached_property
    def pricer(self) -> Pricer:
        return Pricer(self.items, self.values, 1 / float(self.rate or 1))

    @cached_property
    def duals(self) -> FloatArray:
        """Returns a feasible dual solution: the items' prices, then the kinds' premiums."""
        prices = np.zeros(len(self.items.packing.sizes))
        prices[self.items.order] = self.values * float(self.rate)
        return np.append(prices, [float(self.premium(kind)) for kind in range(len(self.kinds))])

    def _cheapest_cover(self) -> Fraction | float:
        offers = [
            (Fraction(kind.cost, value), value, kind.limit)
            for kind, value in zip(self.kinds, self.max_values, strict=True)
            if value
        ]
        cost, left = Fraction(0), self.value
        for rate, value, limit in sorted(offers, key=operator.itemgetter(0)):
            if left:
                held = left if limit is None else min(left, value * limit)
                cost, left, self.rate = cost + rate * held, left - held, rate
        return math.inf if left else cost


class CostTotals:
    """Lists the total costs that whole bins can have. It may admit too many, never too few."""

    def __init__(self, kinds: Sequence[BinKind], highest: int) -> None:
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
