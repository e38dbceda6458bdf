"""Finds the patterns that are worth most at given prices of the items."""

from __future__ import annotations

import math
from bisect import bisect_left
from functools import cached_property
from itertools import pairwise

import numpy as np

from packbench.solvers.bin_packing.column_generation import knapsack as kernels
from packbench.solvers.bin_packing.column_generation.knapsack import (
    BEST,
    BoundedKnapsack,
    PatternBuffer,
)
from packbench.solvers.bin_packing.model import BinPacking, Contents, contents_of
from packbench.solvers.kernels.arrays import FloatArray, IntArray

# A larger table prunes the search better, and takes longer to fill in every round.
_TABLE_CELLS, _TABLE_WIDTH = 2_000_000, 16_384
# The curve of worth against load keeps two rows and is made seldom, so it can be finer.
_CURVE_CELLS, _CURVE_WIDTH = 32_000_000, 131_072
# More steps of the search from one leading item find better patterns, and slow every round.
_STEPS_PER_LEAD = 3000
# One round's patterns may together hold an item's demand this many times.
_REUSE = 2
# Prices become whole numbers that sum to this over any bin, so sums of them are exact.
_VALUE_RANGE = 2.0**52
# A buffer of patterns has this many entries for each.
_ENTRIES = 24
_ROUNDING = 1e-15


class ItemArrays:
    """Holds the items that have demand as arrays, largest first."""

    def __init__(self, packing: BinPacking) -> None:
        self.packing = packing
        self.capacity = packing.largest_capacity
        self.order = np.array(packing.largest_first, np.int64)
        self.sizes = np.array(packing.sizes, np.int64)[self.order]
        self.demand = np.array(packing.demand, np.int64)[self.order]
        self.counts = np.minimum(self.demand, self.capacity // self.sizes)
        self.divisor = int(np.gcd.reduce(self.sizes))
        self._negated = (-self.sizes).tolist()

    def priced(self, prices: FloatArray) -> Pricer:
        """Returns the pricer for one price per item of the problem. Negative ones count as 0."""
        own = np.maximum(prices[self.order], 0)
        scale = _VALUE_RANGE / (max(float(own @ self.counts), float(own.max())) or 1)
        return Pricer(self, (own * scale).astype(np.int64), scale)

    def priced_by_size(self) -> Pricer:
        """Returns the pricer whose values are the sizes, exactly so unless sums overflow."""
        if self.sizes.astype(float) @ self.counts > 2.0**61:
            return self.priced(np.array(self.packing.sizes, float))
        return Pricer(self, self.sizes // self.divisor, 1 / self.divisor)

    def topped_up(self, contents: Contents, capacity: int) -> Contents:
        """Returns the contents with the largest other items that still fit."""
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
    """Solves the knapsacks on one set of whole values, which are `scale` times the prices."""

    def __init__(self, items: ItemArrays, values: IntArray, scale: float) -> None:
        self.items, self.values, self.scale = items, values, scale
        densities = np.append(values / (items.sizes // items.divisor), 0.0) * (1 + _ROUNDING)
        self._densities = np.maximum.accumulate(densities[::-1])[::-1].copy()

    def best(self, capacity: int, min_value: int, steps: int) -> tuple[list[Contents], int]:
        """Returns the best filling found worth `min_value` or more, and a bound on all."""
        knapsack, room = self._knapsack, capacity // self.items.divisor
        max_value = self._upper_bound(knapsack.table[0], knapsack.shift, room)
        if max_value < min_value:
            return [], max_value
        if knapsack.shift == 0:
            min_value = max_value
        found, leads = self._found(1), (0, len(self.values))
        fillings, complete = kernels.search(knapsack, room, leads, min_value, BEST, steps, found, 0)
        if complete:
            end = found.starts[fillings]
            max_value = max(min_value - 1, int(self.values[found.items[:end]] @ found.copies[:end]))
        return self._listed(found, fillings), max_value

    def varied(self, capacity: int, min_value: int, max_patterns: int) -> list[Contents]:
        """Returns fillings that are worth `min_value` or more and share few items."""
        knapsack, room = self._knapsack, capacity // self.items.divisor
        leads = np.flatnonzero(knapsack.sizes <= room)
        rest = (room - knapsack.sizes[leads]) >> knapsack.shift
        promise = self.values[leads] + knapsack.table[leads, rest]
        leads = leads[np.argsort(-promise, kind="stable")[: np.count_nonzero(promise >= min_value)]]
        found = self._found(max_patterns)
        own = knapsack._replace(counts=knapsack.counts.copy())
        allowance = _REUSE * knapsack.counts
        fillings = kernels.search_from_each(
            own, room, leads, min_value, _STEPS_PER_LEAD, allowance, found
        )
        return self._listed(found, fillings)

    def every(
        self, capacity: int, min_value: int, max_room: int, max_patterns: int, steps: int
    ) -> list[Contents] | None:
        """Returns all full fillings worth `min_value` or more, or None if a limit is hit."""
        room, spare = divmod(capacity, self.items.divisor)
        if max_room < spare:
            return []
        max_room = min((max_room - spare) // self.items.divisor, room)
        found, leads = self._found(max_patterns), (0, len(self.values))
        fillings, complete = kernels.search(
            self._knapsack, room, leads, min_value, max_room, steps, found, 0
        )
        return self._listed(found, fillings) if complete else None

    def max_value(self, capacity: int) -> int:
        """Returns a value that no filling of that capacity exceeds."""
        return self._upper_bound(*self._curve, capacity // self.items.divisor)

    def min_loads(self, values: IntArray) -> IntArray:
        """Returns for each value a load below which no filling is worth that much.

        The load is above the largest capacity if no filling is.
        """
        curve, shift = self._curve
        divisor = self.items.divisor
        beyond = self.items.capacity // divisor + 1
        linear = np.minimum(np.ceil(values / (self._densities[0] or 1)), 2.0 * beyond)
        loads = np.maximum(np.searchsorted(curve, values) << shift, linear.astype(np.int64))
        return np.minimum(loads, beyond) * divisor

    def _upper_bound(self, row: IntArray, shift: int, room: int) -> int:
        return min(int(row[room >> shift]), math.floor(room * self._densities[0]))

    @cached_property
    def _knapsack(self) -> BoundedKnapsack:
        rows = len(self.values) + 1
        return self._tabulated(rows, min(_TABLE_WIDTH, _TABLE_CELLS // rows))

    @cached_property
    def _curve(self) -> tuple[IntArray, int]:
        knapsack = self._tabulated(2, min(_CURVE_WIDTH, _CURVE_CELLS // len(self.values)))
        return knapsack.table[0], knapsack.shift

    def _tabulated(self, rows: int, widest: int) -> BoundedKnapsack:
        items = self.items
        room = items.capacity // items.divisor
        shift = (room // max(widest, 1)).bit_length()
        table = np.empty((rows, (room >> shift) + 1), np.int64)
        sizes = items.sizes // items.divisor
        knapsack = BoundedKnapsack(sizes, items.counts, self.values, self._densities, table, shift)
        kernels.tabulate(knapsack)
        return knapsack

    def _found(self, fillings: int) -> PatternBuffer:
        entries = np.empty((2, fillings * _ENTRIES + len(self.values)), np.int64)
        return PatternBuffer(np.zeros(fillings + 1, np.int64), *entries)

    def _listed(self, found: PatternBuffer, fillings: int) -> list[Contents]:
        starts = found.starts[: fillings + 1].tolist()
        items = self.items.order[found.items[: starts[-1]]].tolist()
        pairs = list(zip(items, found.copies[: starts[-1]].tolist(), strict=True))
        return [tuple(sorted(pairs[start:end])) for start, end in pairwise(starts)]
