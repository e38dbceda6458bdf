"""Packs by first fit decreasing, a pattern at a time, and repairs and cheapens plans."""

from bisect import bisect_left
from collections import Counter

from packbench.solvers.bin_packing.model import BinPacking, BinPlan, Pattern, bins_by_kind


def first_fit_decreasing(packing: BinPacking) -> BinPlan:
    """Returns a plan that, if the bins run out, uses the largest kind beyond its limit.

    Filling one bin at a time with the largest items that fit gives the same bins as placing one
    item at a time, and lets a pattern repeat at no cost. Of several kinds of bin, it opens the one
    that holds the largest item at the least cost per load.
    """
    unpacked = _Unpacked(packing)
    left = [kind.limit for kind in packing.kinds]
    widest = [kind.capacity for kind in packing.kinds].index(packing.largest_capacity)
    plan: BinPlan = Counter()
    while (largest := unpacked.largest_within(packing.largest_capacity)) is not None:
        fills = [
            (kind, *unpacked.fill(capacity))
            for kind, (capacity, _, _) in enumerate(packing.kinds)
            if left[kind] != 0 and capacity >= unpacked.sizes[largest]
        ]
        if not fills:
            left[widest] = None
            continue
        kind, _, taken = min(fills, key=lambda fill: packing.kinds[fill[0]].cost / fill[1])
        bins = min(unpacked.counts[place] // copies for place, copies in taken)
        if (limit := left[kind]) is not None:
            bins = min(bins, limit)
            left[kind] = limit - bins
        for place, copies in taken:
            unpacked.remove(place, bins * copies)
        contents = sorted((packing.largest_first[place], copies) for place, copies in taken)
        plan[Pattern(kind, tuple(contents))] += bins
    return plan


def completed(plan: BinPlan, rest: BinPacking) -> BinPlan:
    """Returns a partial plan with the remaining items added by first fit decreasing."""
    return plan + first_fit_decreasing(rest)


def repaired(packing: BinPacking, plan: BinPlan) -> BinPlan:
    """Returns the plan with what overflows, or lies in bins that do not exist, packed anew."""
    known = {pattern: bins for pattern, bins in plan.items() if pattern.kind < len(packing.kinds)}
    overfull = {pattern for pattern in known if packing.room(pattern) < 0}
    if len(known) == len(plan) and not overfull and packing.has_bins_for(plan):
        return plan
    kept = ((packing.trimmed(p) if p in overfull else p, bins) for p, bins in known.items())
    return completed(*packing.take(kept))


def in_cheapest_bins(packing: BinPacking, plan: BinPlan) -> BinPlan:
    """Moves each bin's contents to a spare bin that is cheaper, or as cheap and smaller."""
    kinds = packing.kinds
    if len(kinds) == 1:
        return plan
    by_cost = sorted(range(len(kinds)), key=lambda kind: (kinds[kind].cost, kinds[kind].capacity))
    used = bins_by_kind(plan)
    moved: BinPlan = Counter()
    for (own, contents), bins in plan.items():
        load = packing.load(contents)
        used[own] -= bins
        for kind in by_cost:
            capacity, _, limit = kinds[kind]
            spare = bins if limit is None else min(bins, limit - used[kind])
            if spare and load <= capacity:
                moved[Pattern(kind, contents)] += spare
                used[kind] += spare
                bins -= spare
    return moved


class _Unpacked:
    """Holds the unpacked items in descending size. A search skips those that have run out."""

    def __init__(self, packing: BinPacking) -> None:
        self.sizes = [packing.sizes[item] for item in packing.largest_first]
        self.counts = [packing.demand[item] for item in packing.largest_first]
        self._negated = [-size for size in self.sizes]
        self._next = list(range(len(self.sizes) + 1))

    def largest_within(self, room: int, start: int = 0) -> int | None:
        place, following = bisect_left(self._negated, -room, start), self._next
        while following[place] != place:
            following[place] = following[following[place]]
            place = following[place]
        return place if place < len(self.sizes) else None

    def fill(self, capacity: int) -> tuple[int, list[tuple[int, int]]]:
        """Returns the load of one more bin, and how many copies it takes from each place."""
        room, start, taken = capacity, 0, []
        while (place := self.largest_within(room, start)) is not None:
            copies = min(self.counts[place], room // self.sizes[place])
            taken.append((place, copies))
            room, start = room - copies * self.sizes[place], place + 1
        return capacity - room, taken

    def remove(self, place: int, copies: int) -> None:
        self.counts[place] -= copies
        if not self.counts[place]:
            self._next[place] = place + 1
