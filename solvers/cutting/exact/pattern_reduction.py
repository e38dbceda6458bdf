"""Lowers the number of distinct patterns in a plan, each of which costs the saw a setup.

A few patterns at a time are cut anew from the same bars, by the sequential heuristic of Haessler
(1975): it takes a pattern that can be repeated as often as possible, and goes on with the rest.
"""

from collections import Counter

from packbench.solvers.bin_packing.model import (
    BinPacking,
    BinPlan,
    Contents,
    Pattern,
    bins_by_kind,
    contents_of,
)
from packbench.solvers.contract import Context

# The search ends after so many failures in a row, or a few for each pattern of a small plan.
_MAX_FAILURES, _FAILURES_PER_PATTERN = 40, 4
_MAX_POOLED = 6
# Subset sums are bits of one integer, which gets slow for longer bars than this.
_MAX_CAPACITY = 2**20
_TRIES_PER_EVALUATION = 4


def with_fewer_patterns(
    packing: BinPacking, plan: BinPlan, fixed: BinPlan, run: Context
) -> BinPlan:
    """Returns a plan of the same items in the same bars. The bars of `fixed` stay beside it."""
    # Two bars can share a pattern only if each of its items is wanted twice.
    repeated = sum(size * n for size, n in zip(packing.sizes, packing.demand, strict=True) if n > 1)
    if packing.largest_capacity > _MAX_CAPACITY or 2 * repeated < packing.volume:
        return plan
    failures = tries = 0
    while len(plan) > 1 and run.has_budget():
        if failures >= min(_MAX_FAILURES, _FAILURES_PER_PATTERN * len(plan)):
            break
        tries += 1
        run.spend(tries % _TRIES_PER_EVALUATION == 0)
        pooled = _related_patterns(plan, run)
        found = _cut_anew(packing, pooled, run)
        failures += 1
        if found and len((other := plan - pooled + found) | fixed) <= len(plan | fixed):
            failures *= len(other) >= len(plan)
            plan = other
    return plan


def _related_patterns(plan: BinPlan, run: Context) -> BinPlan:
    """Returns a random pattern, and a few others that tend to share items with it."""
    patterns = list(plan)
    items = {item for item, _ in patterns[run.rng.integers(len(patterns))].contents}
    noise = run.rng.random(len(patterns)).tolist()
    scores = [
        any(item in items for item, _ in pattern.contents) + 1.5 * draw
        for pattern, draw in zip(patterns, noise, strict=True)
    ]
    ranked = sorted(range(len(patterns)), key=scores.__getitem__, reverse=True)
    chosen = ranked[: run.rng.integers(2, _MAX_POOLED + 1)]
    return BinPlan({patterns[place]: plan[patterns[place]] for place in chosen})


def _cut_anew(packing: BinPacking, pooled: BinPlan, run: Context) -> BinPlan | None:
    """Returns the same items in the same bars with no more patterns, or None if it fails."""
    demand: Counter[int] = Counter()
    for (_, contents), count in pooled.items():
        demand.update({item: copies * count for item, copies in contents})
    items = run.rng.permutation(list(demand)).tolist()
    bars, found = bins_by_kind(pooled), BinPlan()
    slack = sum(packing.room(pattern) * count for pattern, count in pooled.items())
    for _ in pooled:
        kind = max(bars, key=bars.__getitem__)
        capacity = packing.kinds[kind].capacity
        # A pattern may take more than its share of the waste, by a random factor.
        allowed = slack * (1 + 2 * run.rng.random()) / bars.total()
        counts = {min(bars[kind], n // copies) for n in demand.values() for copies in (1, 2, 3)}
        for count in sorted((counts | {1}) - {0}, reverse=True):
            supply = {item: demand[item] // count for item in items if demand[item] >= count}
            contents = _fullest(packing, supply, capacity)
            waste = capacity - packing.load(contents)
            if contents and waste * count <= slack and (waste <= allowed or count == 1):
                break
        else:
            return None
        found[Pattern(kind, contents)] += count
        slack -= waste * count
        bars -= Counter({kind: count})
        demand -= Counter({item: copies * count for item, copies in contents})
        if not demand:
            return found
    return None


def _fullest(packing: BinPacking, supply: dict[int, int], capacity: int) -> Contents:
    """Solves the subset sum problem. Among equal sums it prefers the items that come first."""
    mask, sums = (2 << capacity) - 1, 1
    lots = []
    for item, left in supply.items():
        left, lot = min(left, capacity // packing.sizes[item]), 1
        while left:
            lot = min(lot, left)
            lots.append((item, lot, sums))
            sums = (sums | sums << lot * packing.sizes[item]) & mask
            left, lot = left - lot, 2 * lot
    load = sums.bit_length() - 1
    taken: Counter[int] = Counter()
    for item, lot, before in reversed(lots):
        if not before >> load & 1:
            taken[item] += lot
            load -= lot * packing.sizes[item]
    return contents_of(taken)
