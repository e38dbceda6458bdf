"""Items to pack, the kinds of bin that hold them, and plans made of patterns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

Contents = tuple[tuple[int, int], ...]
"""Pairs of an item and its number of copies, in the order of the items."""


class Kind(NamedTuple):
    capacity: int
    cost: int
    limit: int | None = None
    """How many such bins there are; None for any number."""


class Pattern(NamedTuple):
    kind: int
    contents: Contents


Plan = Counter[Pattern]
"""How many bins follow each pattern."""


@dataclass(frozen=True)
class Packing:
    """Pack `demand[i]` items of `sizes[i]`, each positive, into bins of the least total cost."""

    sizes: tuple[int, ...]
    demand: tuple[int, ...]
    kinds: tuple[Kind, ...]

    @cached_property
    def volume(self) -> int:
        return sum(size * count for size, count in zip(self.sizes, self.demand, strict=True))

    @cached_property
    def largest_first(self) -> list[int]:
        """The items that have demand."""
        wanted = (item for item, count in enumerate(self.demand) if count)
        return sorted(wanted, key=self.sizes.__getitem__, reverse=True)

    @cached_property
    def largest_capacity(self) -> int:
        return max(kind.capacity for kind in self.kinds)

    def load(self, contents: Contents) -> int:
        return sum(self.sizes[item] * copies for item, copies in contents)

    def room(self, pattern: Pattern) -> int:
        return self.kinds[pattern.kind].capacity - self.load(pattern.contents)

    def cost(self, plan: Plan) -> int:
        return sum(self.kinds[pattern.kind].cost * bins for pattern, bins in plan.items())

    def has_bins_for(self, plan: Plan) -> bool:
        limits = ((self.kinds[kind].limit, bins) for kind, bins in bins_by_kind(plan).items())
        return all(limit is None or bins <= limit for limit, bins in limits)

    def trimmed(self, pattern: Pattern) -> Pattern:
        """The pattern less what there is no demand for, and less its last items until it fits."""
        contents = list(clipped(pattern.contents, self.demand))
        excess = self.load(tuple(contents)) - self.kinds[pattern.kind].capacity
        while excess > 0:
            item, copies = contents.pop()
            removed = min(copies, -(-excess // self.sizes[item]))
            excess -= removed * self.sizes[item]
            if removed < copies:
                contents.append((item, copies - removed))
        return Pattern(pattern.kind, tuple(contents))

    def take(self, wishes: Iterable[tuple[Pattern, int]]) -> tuple[Plan, Packing]:
        """Use each pattern that often, less surplus items and missing bins; and what remains."""
        plan: Plan = Counter()
        demand, kinds = list(self.demand), list(self.kinds)
        for (kind, contents), wished in wishes:
            capacity, cost, limit = kinds[kind]
            allowed = left = wished if limit is None else min(wished, limit)
            while left and (contents := clipped(contents, demand)):
                bins = min(left, *(demand[item] // copies for item, copies in contents))
                for item, copies in contents:
                    demand[item] -= bins * copies
                plan[Pattern(kind, contents)] += bins
                left -= bins
            if limit is not None:
                kinds[kind] = Kind(capacity, cost, limit - allowed + left)
        return plan, replace(self, demand=tuple(demand), kinds=tuple(kinds))


def contents_of(copies: Mapping[int, int]) -> Contents:
    return tuple(sorted(pair for pair in copies.items() if pair[1]))


def clipped(contents: Contents, demand: list[int] | tuple[int, ...]) -> Contents:
    return tuple((item, min(copies, demand[item])) for item, copies in contents if demand[item])


def bins_by_kind(plan: Plan) -> Counter[int]:
    used: Counter[int] = Counter()
    for pattern, bins in plan.items():
        used[pattern.kind] += bins
    return used
