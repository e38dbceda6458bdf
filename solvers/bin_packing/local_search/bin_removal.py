"""Takes bins away until a plan is cheap enough, and then removes the overflow."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from packbench.solvers.bin_packing.local_search.exchange import BinArrays, exchange
from packbench.solvers.bin_packing.local_search.reassign import rebinned
from packbench.solvers.bin_packing.model import (
    BinKind,
    BinPacking,
    BinPlan,
    Contents,
    Pattern,
    contents_of,
)
from packbench.solvers.contract import Context
from packbench.solvers.kernels.rng import new_seed, new_state

# The kernel does this much work in one evaluation, which takes about a millisecond.
_WORK = 150_000
# Only so many bins, and items in each, take part. That keeps the cost free of the quantities.
_BINS, _BINS_PER_PATTERN, _ITEMS = 2000, 16, 40
# The overflow must fall to this share to count as progress.
_PROGRESS = 0.8
# Slow progress must not keep the other methods waiting for more than so many times the patience.
_MAX_PATIENCES = 12


class RemovalResult(NamedTuple):
    plan: BinPlan
    fits: bool
    """If this is false, some bins are overfull, or of a kind beyond the problem's last."""


def remove_bins(
    packing: BinPacking, start: BinPlan, cutoff: int, patience: int, run: Context
) -> RemovalResult | None:
    """Searches for a plan within the cutoff, from one that may be dearer or overfull.

    It gives up after `patience` evaluations without progress, or `_MAX_PATIENCES` times as many in
    all. It returns None if it finds no bins with room enough.
    """
    run.spend()
    # A bin that is given up stays as one that holds nothing and costs nothing.
    packing = replace(packing, kinds=(*packing.kinds, BinKind(0, 0)))
    for plan in rebinned(packing, start, cutoff, run.rng):
        if sum(packing.kinds[kind].capacity * n for (kind, _), n in plan.items()) >= packing.volume:
            return _without_overflow(packing, plan, patience, run)
    return None


def _without_overflow(
    packing: BinPacking, plan: BinPlan, patience: int, run: Context
) -> RemovalResult | None:
    excesses = {pattern: -packing.room(pattern) for pattern in plan}
    max_bins = _BINS + _BINS_PER_PATTERN * len(plan)
    share = max_bins if plan.total() <= max_bins else max_bins // len(plan)
    searched = {p: bins if excesses[p] > 0 else min(bins, share) for p, bins in plan.items()}
    if (
        sum(searched.values()) > 2 * max_bins
        or sum(excesses[p] * n for p, n in searched.items()) > 0
    ):
        return None
    parts = [_movable(contents, run.rng) for _, contents in plan]
    held = [len(movable) for movable, _ in parts]
    rows = np.zeros((len(plan), max(held) + min(max(held) + 4, _ITEMS)), np.int64)
    for row, (movable, _) in zip(rows, parts, strict=True):
        row[: len(movable)] = movable
    origins = np.repeat(np.arange(len(plan)), list(searched.values()))
    bins = BinArrays(
        rows[origins], np.array(held)[origins], np.array([*excesses.values()])[origins]
    )
    fits = _remove_overflow(bins, packing, patience, run)
    result, patterns = plan - Counter(searched), list(plan)
    for origin, row, count in zip(origins.tolist(), bins.items, bins.held.tolist(), strict=True):
        copies = dict(parts[origin][1])
        for item in row[:count].tolist():
            copies[item] = copies.get(item, 0) + 1
        if copies:
            result[Pattern(patterns[origin].kind, contents_of(copies))] += 1
    return RemovalResult(result, fits)


def _remove_overflow(bins: BinArrays, packing: BinPacking, patience: int, run: Context) -> bool:
    sizes, state = np.array(packing.sizes, np.int64), new_state(new_seed(run.rng))
    # A call first sorts all bins into overfull and underfull, which must be worth its while.
    batch = 1 + len(bins.held) // 2000
    lowest, stalled, end = np.inf, 0, run.evaluations + _MAX_PATIENCES * patience
    while overflow := np.maximum(bins.excess, 0).sum(dtype=float):
        lowest, stalled = (overflow, 0) if overflow <= _PROGRESS * lowest else (lowest, stalled + 1)
        if stalled > patience or run.evaluations > end or not run.has_budget():
            return False
        exchange(bins, sizes, batch * _WORK, state)
        run.spend(batch)
    return True


def _movable(contents: Contents, rng: np.random.Generator) -> tuple[list[int], Contents]:
    """Returns a varied sample of a bin's items, one entry a copy, and the contents that stay."""
    if sum(copies for _, copies in contents) <= _ITEMS:
        return [item for item, copies in contents for _ in range(copies)], ()
    staying, share = dict(contents), max(1, _ITEMS // len(contents))
    movable = []
    for place in rng.permutation(len(contents))[:_ITEMS].tolist():
        item, copies = contents[place]
        movable += [item] * min(copies, share)
        staying[item] -= min(copies, share)
    return movable, contents_of(staying)
