"""Local search: take bins away until a plan is cheap enough, then wear away the overflow."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from packbench.solvers.bin_packing.local_search.exchange import Bins, exchange
from packbench.solvers.bin_packing.local_search.reassign import rebinned
from packbench.solvers.bin_packing.model import (
    Contents,
    Kind,
    Packing,
    Pattern,
    Plan,
    contents_of,
)
from packbench.solvers.contract import Context

# The kernel's work in one evaluation: about a millisecond.
_WORK = 150_000
# Only so many bins, and items in each, take part. That keeps the cost free of the quantities.
_BINS, _BINS_PER_PATTERN, _ITEMS = 2000, 16, 40
# The overflow must fall to this share to count as progress.
_PROGRESS = 0.8
# Slow progress must not keep the other methods waiting for more than so many times the patience.
_LONGEST = 12


class Squeezed(NamedTuple):
    plan: Plan
    fits: bool
    """If not, some bins are overfull, or of a kind beyond the packing's last."""


def squeezed(
    packing: Packing, start: Plan, cutoff: int, patience: int, run: Context
) -> Squeezed | None:
    """A plan that costs at most `cutoff`, made from one that may be dearer or overfull.

    It gives up after `patience` evaluations without progress, or `_LONGEST` times as many in all.
    None if it finds no bins with room enough.
    """
    run.spend()
    # A bin that is given up stays as one that holds nothing and costs nothing.
    packing = replace(packing, kinds=(*packing.kinds, Kind(0, 0)))
    for plan in rebinned(packing, start, cutoff, run.rng):
        if sum(packing.kinds[kind].capacity * n for (kind, _), n in plan.items()) >= packing.volume:
            return _without_overflow(packing, plan, patience, run)
    return None


def _without_overflow(packing: Packing, plan: Plan, patience: int, run: Context) -> Squeezed | None:
    excesses = {pattern: -packing.room(pattern) for pattern in plan}
    most = _BINS + _BINS_PER_PATTERN * len(plan)
    share = most if plan.total() <= most else most // len(plan)
    thawed = {p: bins if excesses[p] > 0 else min(bins, share) for p, bins in plan.items()}
    if sum(thawed.values()) > 2 * most or sum(excesses[p] * n for p, n in thawed.items()) > 0:
        return None
    parts = [_movable(contents, run.rng) for _, contents in plan]
    held = [len(movable) for movable, _ in parts]
    rows = np.zeros((len(plan), max(held) + min(max(held) + 4, _ITEMS)), np.int64)
    for row, (movable, _) in zip(rows, parts, strict=True):
        row[: len(movable)] = movable
    origins = np.repeat(np.arange(len(plan)), list(thawed.values()))
    bins = Bins(rows[origins], np.array(held)[origins], np.array([*excesses.values()])[origins])
    fits = _wear_away(bins, packing, patience, run)
    result, patterns = plan - Counter(thawed), list(plan)
    for origin, row, count in zip(origins.tolist(), bins.items, bins.held.tolist(), strict=True):
        copies = dict(parts[origin][1])
        for item in row[:count].tolist():
            copies[item] = copies.get(item, 0) + 1
        if copies:
            result[Pattern(patterns[origin].kind, contents_of(copies))] += 1
    return Squeezed(result, fits)


def _wear_away(bins: Bins, packing: Packing, patience: int, run: Context) -> bool:
    sizes, state = np.array(packing.sizes, np.int64), run.rng.integers(2**62, size=1)
    # A call first sorts all bins into overfull and underfull, which must be worth its while.
    batch = 1 + len(bins.held) // 2000
    least, stalled, end = np.inf, 0, run.evaluations + _LONGEST * patience
    while overflow := np.maximum(bins.excess, 0).sum(dtype=float):
        least, stalled = (overflow, 0) if overflow <= _PROGRESS * least else (least, stalled + 1)
        if stalled > patience or run.evaluations > end or not run.has_budget():
            return False
        exchange(bins, sizes, batch * _WORK, state)
        run.spend(batch)
    return True


def _movable(contents: Contents, rng: np.random.Generator) -> tuple[list[int], Contents]:
    """A varied sample of a bin's items, one entry a copy, and the contents that stay put."""
    if sum(copies for _, copies in contents) <= _ITEMS:
        return [item for item, copies in contents for _ in range(copies)], ()
    staying, share = dict(contents), max(1, _ITEMS // len(contents))
    movable = []
    for place in rng.permutation(len(contents))[:_ITEMS].tolist():
        item, copies = contents[place]
        movable += [item] * min(copies, share)
        staying[item] -= min(copies, share)
    return movable, contents_of(staying)
