"""Finds the patterns that are worth most at given prices of the items."""

from __future__ import annotations

import math
from bisect import bisect_left
from functools import cached_property
from itertools import pairwise

import numpy as np

from packbench.solvers.bin_packing.column_generation import knapsack as kernels
from packbench.solvers.bin_packing.column_generation.knapsack import BEST, Found, Knapsack
from packbench.solvers.bin_packing.model import Contents, Packing, contents_of
from packbench.solvers.kernels.arrays import FloatArray, IntArray

# A larger table prunes the walk better, and takes longer to fill in every round.
_TABLE_CELLS, _TABLE_WIDTH = 2_000_000, 16_384
# The curve of worth against load keeps two rows and is made seldom, so it can be finer.
_CURVE_CELLS, _CURVE_WIDTH = 32_000_000, 131_072
# Steps of a walk from one leading item: more find better patterns, and slow every round.
_STEPS_PER_LEAD = 3000
# One round's patterns may together hold an item's demand this many times.
_REUSE = 2
# Prices become whole numbers that sum to this over any bin, so sums of them are exact.
_VALUE_RANGE = 2.0**52
# Room in a list of patterns, in entries per pattern.
_ENTRIES = 24
_ROUNDING = 1e-15


class Items:
    """The items of a packing that have demand, largest first, as arrays."""

    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        self.capacity = packing.largest_capacity
        self.order = np.array(packing.largest_first, np.int64)
        self.sizes = np.array(packing.sizes, np.int64)[self.order]
        self.demand = np.array(packing.demand, np.int64)[self.order]
        self.counts = np.minimum(self.demand, self.capacity // self.sizes)
        self.divisor = int(np.gcd.reduce(self.sizes))
        self._negated = (-self.sizes).tolist()

    def priced(self, prices: FloatArray) -> Pricer:
        """`prices` has an entry for each of the packing's items. Negative ones count as 0."""
        own = np.maximum(prices[self.order], 0)
        scale = _VALUE_RANGE / (max(float(own @ self.counts), float(own.max())) or 1)
        return Pricer(self, (own * scale).astype(np.int64), scale)

    def priced_by_size(self) -> Pricer:
        """Exactly so, unless the sums would overflow."""
        if self.sizes.astype(float) @ self.counts > 2.0**61:
            return self.priced(np.array(self.packing.sizes, float))
        return Pricer(self, self.sizes // self.divisor, 1 / self.divisor)

    def topped_up(self, contents: Contents, capacity: int) -> Contents:
        """With the largest other items that still fit."""
        packing = self.packing
        room, place = capacity - packing.load(contents), -1
        if room < -self._negated[-1]:
            return contents
        copies = dict(contents)
        while (place := bisect_left(self._negated, -room, place + 1)) < len(self._negated):
            item = packing.largest_first[place]
            more = min(packing.demand[item] - copies.get(item, 0), room // packing.sizes[item])
            copies[item] = copies.get(item, 0) + more
            room -= more * packing.sizes[item]
        return contents_of(copies)


class Pricer:
    """The knapsacks on one set of whole values, which are `scale` times the prices."""

    def __init__(self, items: Items, values: IntArray, scale: float) -> None:
        self.items, self.values, self.scale = items, values, scale
        densities = np.append(values / (items.sizes // items.divisor), 0.0) * (1 + _ROUNDING)
        self._densities = np.maximum.accumulate(densities[::-1])[::-1].copy()

    def best(self, capacity: int, least: int, steps: int) -> tuple[list[Contents], int]:
        """The best filling found that is worth `least` or more, and a value that none exceeds."""
        knapsack, room = self._knapsack, capacity // self.items.divisor
        most = self._ceiling(knapsack.table[0], knapsack.shift, room)
        if most < least:
            return [], most
        if knapsack.shift == 0:
            least = most
        found, leads = self._found(1), (0, len(self.values))
        fillings, complete = kernels.walk(knapsack, room, leads, least, BEST, steps, found, 0)
        if complete:
            end = found.starts[fillings]
            most = max(least - 1, int(self.values[found.items[:end]] @ found.copies[:end]))
        return self._listed(found, fillings), most

    def varied(self, capacity: int, least: int, most: int) -> list[Contents]:
        """Up to `most` fillings worth `least` or more that share few items."""
        knapsack, room = self._knapsack, capacity // self.items.divisor
        leads = np.flatnonzero(knapsack.sizes <= room)
        rest = (room - knapsack.sizes[leads]) >> knapsack.shift
        promise = self.values[leads] + knapsack.table[leads, rest]
        leads = leads[np.argsort(-promise, kind="stable")[: np.count_nonzero(promise >= least)]]
        found = self._found(most)
        own = knapsack._replace(counts=knapsack.counts.copy())
        allowance = _REUSE * knapsack.counts
        fillings = kernels.walk_from_each(
            own, room, leads, least, _STEPS_PER_LEAD, allowance, found
        )
        return self._listed(found, fillings)

    def every(
        self, capacity: int, least: int, most_room: int, most: int, steps: int
    ) -> list[Contents] | None:
        """All full fillings worth `least` or more; None if `most` or `steps` are too few."""
        room, spare = divmod(capacity, self.items.divisor)
        if most_room < spare:
            return []
        most_room = min((most_room - spare) // self.items.divisor, room)
        found, leads = self._found(most), (0, len(self.values))
        fillings, complete = kernels.walk(
            self._knapsack, room, leads, least, most_room, steps, found, 0
        )
        return self._listed(found, fillings) if complete else None

    def most_value(self, capacity: int) -> int:
        """No filling of that capacity is worth more."""
        return self._ceiling(*self._curve, capacity // self.items.divisor)

    def least_loads(self, values: IntArray) -> IntArray:
        """No lighter filling is worth that much. Above the largest capacity if none is."""
        curve, shift = self._curve
        divisor = self.items.divisor
        beyond = self.items.capacity // divisor + 1
        linear = np.minimum(np.ceil(values / (self._densities[0] or 1)), 2.0 * beyond)
        loads = np.maximum(np.searchsorted(curve, values) << shift, linear.astype(np.int64))
        return np.minimum(loads, beyond) * divisor

    def _ceiling(self, row: IntArray, shift: int, room: int) -> int:
        return min(int(row[room >> shift]), math.floor(room * self._densities[0]))

    @cached_property
    def _knapsack(self) -> Knapsack:
        rows = len(self.values) + 1
        return self._tabulated(rows, min(_TABLE_WIDTH, _TABLE_CELLS // rows))

    @cached_property
    def _curve(self) -> tuple[IntArray, int]:
        knapsack = self._tabulated(2, min(_CURVE_WIDTH, _CURVE_CELLS // len(self.values)))
        return knapsack.table[0], knapsack.shift

    def _tabulated(self, rows: int, widest: int) -> Knapsack:
        items = self.items
        room = items.capacity // items.divisor
        shift = (room // max(widest, 1)).bit_length()
        table = np.empty((rows, (room >> shift) + 1), np.int64)
        sizes = items.sizes // items.divisor
        knapsack = Knapsack(sizes, items.counts, self.values, self._densities, table, shift)
        kernels.tabulate(knapsack)
        return knapsack

    def _found(self, fillings: int) -> Found:
        entries = np.empty((2, fillings * _ENTRIES + len(self.values)), np.int64)
        return Found(np.zeros(fillings + 1, np.int64), *entries)

    def _listed(self, found: Found, fillings: int) -> list[Contents]:
        starts = found.starts[: fillings + 1].tolist()
        items = self.items.order[found.items[: starts[-1]]].tolist()
        pairs = list(zip(items, found.copies[: starts[-1]].tolist(), strict=True))
        return [tuple(sorted(pairs[start:end])) for start, end in pairwise(starts)]
