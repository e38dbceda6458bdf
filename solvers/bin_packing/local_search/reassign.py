"""Puts a plan's loads into the bins that a problem allows, whether or not they fit there."""

from collections import Counter
from collections.abc import Iterator
from operator import mul

import numpy as np

from packbench.solvers.bin_packing.model import BinPacking, BinPlan, Pattern, bins_by_kind

# A cheap enough mix of bins is drawn at random this many times.
_TRIES = 8


def rebinned(
    packing: BinPacking, start: BinPlan, cutoff: int, rng: np.random.Generator
) -> Iterator[BinPlan]:
    """Yields plans within the cutoff and the limits. The last kind stands for no bin at all."""
    *kinds, _ = packing.kinds
    limits = [kind.limit for kind in kinds if kind.limit is not None]
    if len(limits) == len(kinds) and sum(map(mul, limits, (k.cost for k in kinds))) <= cutoff:
        yield _in_every_bin(packing, start)
    else:
        for _ in range(_TRIES if len(kinds) > 1 else 1):
            yield _within_cost(packing, start, cutoff, rng)


def _in_every_bin(packing: BinPacking, start: BinPlan) -> BinPlan:
    """Uses every bin, with the heaviest loads in the largest."""
    loads = sorted(start.items(), key=lambda pair: packing.load(pair[0].contents))
    plan: BinPlan = Counter()
    for kind in sorted(range(len(packing.kinds)), key=lambda k: (-packing.kinds[k].capacity, k)):
        limit = packing.kinds[kind].limit
        left = sum(bins for _, bins in loads) if limit is None else limit
        while left:
            pattern, bins = loads.pop() if loads else (Pattern(kind, ()), left)
            if bins > left:
                loads.append((pattern, bins - left))
            plan[Pattern(kind, pattern.contents)] += min(bins, left)
            left -= min(bins, left)
    return plan


def _within_cost(
    packing: BinPacking, start: BinPlan, cutoff: int, rng: np.random.Generator
) -> BinPlan:
    """Moves the lightest loads to cheaper bins or to none, and spends the rest on larger ones."""
    kinds, plan = packing.kinds, Counter(start)
    used = bins_by_kind(plan)

    def spare(kind: int) -> float:
        limit = kinds[kind].limit
        return np.inf if limit is None else limit - used[kind]

    def move(pattern: Pattern, kind: int, count: int) -> int:
        bins = int(min(count, plan[pattern], spare(kind)))
        plan[pattern] -= bins
        plan[Pattern(kind, pattern.contents)] += bins
        used.update({pattern.kind: -bins, kind: bins})
        return bins * (kinds[pattern.kind].cost - kinds[kind].cost)

    for pattern in sorted(plan, key=packing.room, reverse=True):
        if (excess := -spare(pattern.kind)) > 0:
            bins = int(min(excess, plan[pattern]))
            plan[pattern] -= bins
            plan[Pattern(len(kinds) - 1, pattern.contents)] += bins
            used[pattern.kind] -= bins
    surplus = packing.cost(plan) - cutoff
    while surplus > 0:
        for pattern in sorted(+plan, key=packing.room, reverse=True):
            own = kinds[pattern.kind].cost
            if surplus > 0 and own:
                cheaper = [k for k, kind in enumerate(kinds) if kind.cost < own and spare(k)]
                kind = cheaper[rng.integers(len(cheaper))]
                surplus -= move(pattern, kind, -(-surplus // (own - kinds[kind].cost)))
    if surplus and len(kinds) > 2:
        extra = int(rng.integers(len(kinds)))
        if 0 < kinds[extra].cost <= -surplus and spare(extra):
            plan[Pattern(extra, ())] += 1
            used[extra] += 1
            surplus += kinds[extra].cost
        for pattern in sorted(+plan, key=packing.room):
            room, own, _ = kinds[pattern.kind]
            affordable = [k for k, kind in enumerate(kinds) if kind.cost - own <= -surplus]
            larger = [k for k in affordable if kinds[k].capacity > room and spare(k)]
            if not larger:
                break
            surplus -= move(pattern, max(larger, key=lambda k: kinds[k].capacity), 1)
    return +plan
