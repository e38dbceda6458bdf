"""Defines the items to pack, the kinds of bin that hold them, and plans made of patterns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

Contents = tuple[tuple[int, int], ...]
"""A bin's contents are pairs of an item and its number of copies, in the order of the items."""


class BinKind(NamedTuple):
    capacity: int
    cost: int
    limit: int | None = None
    """The number of such bins, or None if there are any number."""


class Pattern(NamedTuple):
    kind: int
    contents: Contents


BinPlan = Counter[Pattern]
"""A plan counts the bins that follow each pattern."""


@dataclass(frozen=True)
class BinPacking:
    """Asks to pack `demand[i]` items of each positive `sizes[i]` into bins of the least cost."""

    sizes: tuple[int, ...]
    demand: tuple[int, ...]
    kinds: tuple[BinKind, ...]

    @cached_property
    def volume(self) -> int:
        return sum(size * count for size, count in zip(self.sizes, self.demand, strict=True))

    @cached_property
    def largest_first(self) -> list[int]:
        """Returns the items that have demand, in descending size."""
        wanted = (item for item, count in enumerate(self.demand) if count)
        return sorted(wanted, key=self.sizes.__getitem__, reverse=True)

    @cached_property
    def largest_capacity(self) -> int:
        return max(kind.capacity for kind in self.kinds)

    def load(self, contents: Contents) -> int:
        return sum(self.sizes[item] * copies for item, copies in contents)

    def room(self, pattern: Pattern) -> int:
        return self.kinds[pattern.kind].capacity - self.load(pattern.contents)

    def cost(self, plan: BinPlan) -> int:
        return sum(self.kinds[pattern.kind].cost * bins for pattern, bins in plan.items())

    def has_bins_for(self, plan: BinPlan) -> bool:
        limits = ((self.kinds[kind].limit, bins) for kind, bins in bins_by_kind(plan).items())
        return all(limit is None or bins <= limit for limit, bins in limits)

    def trimmed(self, pattern: Pattern) -> Pattern:
        """Returns the pattern without surplus items, and without its last ones until it fits."""
        contents = list(clipped(pattern.contents, self.demand))
        excess = self.load(tuple(contents)) - self.kinds[pattern.kind].capacity
        while excess > 0:
            item, copies = contents.pop()
            removed = min(copies, -(-excess // self.sizes[item]))
            excess -= removed * self.sizes[item]
            if removed < copies:
                contents.append((item, copies - removed))
        return Pattern(pattern.kind, tuple(contents))

    def take(self, wanted: Iterable[tuple[Pattern, int]]) -> tuple[BinPlan, BinPacking]:
        """Uses each pattern that often, as far as items and bins last.

        Returns those bins, and the problem that remains.
        """
        plan: BinPlan = Counter()
        demand, kinds = list(self.demand), list(self.kinds)
        for (kind, contents), count in wanted:
            capacity, cost, limit = kinds[kind]
            allowed = left = count if limit is None else min(count, limit)
            while left and (contents := clipped(contents, demand)):
                bins = min(left, *(demand[item] // copies for item, copies in contents))
                for item, copies in contents:
                    demand[item] -= bins * copies
                plan[Pattern(kind, contents)] += bins
                left -= bins
            if limit is not None:
                kinds[kind] = BinKind(capacity, cost, limit - allowed + left)
        return plan, replace(self, demand=tuple(demand), kinds=tuple(kinds))


def contents_of(copies: Mapping[int, int]) -> Contents:
    return tuple(sorted(pair for pair in copies.items() if pair[1]))


def clipped(contents: Contents, demand: list[int] | tuple[int, ...]) -> Contents:
    return tuple((item, min(copies, demand[item])) for item, copies in contents if demand[item])


def bins_by_kind(plan: BinPlan) -> Counter[int]:
    used: Counter[int] = Counter()
    for pattern, bins in plan.items():
        used[pattern.kind] += bins
    return used
