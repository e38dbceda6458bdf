"""Exchanges items between two bins so as to lower the bins' overflow.

A move draws a sample of items from each bin and lists the sums of each sample's subsets in order.
One pass over both lists finds the best exchange, however many digits the sizes have.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import int64, kernel
from packbench.solvers.kernels.rng import RngState, random_below

# Each further item in a sample doubles a move's cost and halves how often it is drawn.
_MIN_SAMPLE, _MAX_SAMPLE = 4, 14
# Besides its lists, a move costs as much as this many entries of a list.
_OVERHEAD = 24
_OVER, _UNDER = 0, 1


class BinArrays(NamedTuple):
    items: IntArray
    """Each bin has a row, of which the first `held` entries count."""
    held: IntArray
    excess: IntArray
    """Each bin's load less its capacity."""


@kernel
def exchange(bins: BinArrays, sizes: IntArray, work: int, state: RngState) -> None:
    """Makes moves that add no overflow, until none is left or the work is done."""
    excess, count = bins.excess, len(bins.excess)
    members, places = np.empty((2, count), np.int64), np.empty((2, count), np.int64)
    totals = np.zeros(2, np.int64)
    for index in range(count):
        _update_lists(members, places, totals, index, int64(0), excess[index])
    sums, subsets = (
        np.empty((2, 1 << _MAX_SAMPLE), np.int64),
        np.empty((2, 1 << _MAX_SAMPLE), np.int64),
    )
    leaving = np.empty((2, _MAX_SAMPLE), np.int64)
    while work > 0 and totals[_OVER] and totals[_UNDER]:
        # Overflow meets room directly, or either of them wanders through the other bins.
        way = random_below(state, int64(3))
        one = (
            members[_OVER, random_below(state, totals[_OVER])]
            if way
            else random_below(state, count)
        )
        other = (
            members[_UNDER, random_below(state, totals[_UNDER])]
            if way < 2
            else random_below(state, count)
        )
        work -= _OVERHEAD
        if one == other:
            continue
        sample = _MIN_SAMPLE
        while sample < _MAX_SAMPLE and random_below(state, int64(2)):
            sample += 1
        given = _list_subsets(bins, one, sizes, sample, state, sums[0], subsets[0])
        taken = _list_subsets(bins, other, sizes, sample, state, sums[1], subsets[1])
        work -= given + taken
        first, second = excess[one], excess[other]
        target = first if random_below(state, int64(2)) else -second
        give, take = best_exchange(sums[0, :given], sums[1, :taken], first, second, target)
        if give < 0 or not _swap(bins, one, other, subsets[0, give], subsets[1, take], leaving):
            continue
        excess[one] -= sums[0, give] - sums[1, take]
        excess[other] += sums[0, give] - sums[1, take]
        _update_lists(members, places, totals, one, first, excess[one])
        _update_lists(members, places, totals, other, second, excess[other])


@kernel
def best_exchange(
    given: IntArray, taken: IntArray, first: int, second: int, target: int
) -> tuple[int, int]:
    """Returns the places in two rising lists of sums that make the best exchange.

    Their difference, moved from the first excess to the second, leaves the least overflow, and then
    lies nearest to `target`. It returns (-1, -1) if every exchange adds overflow. Each list starts
    with its empty subset, and the two of those are no exchange.
    """
    lowest, nearest = max(first, 0) + max(second, 0), int64(2**63 - 1)
    best, give, take = (-1, -1), 0, 0
    while give < len(given) and take < len(taken):
        moved = given[give] - taken[take]
        overflow = max(first - moved, 0) + max(second + moved, 0)
        if (
            overflow <= lowest
            and (give or take)
            and (overflow < lowest or abs(moved - target) < nearest)
        ):
            lowest, nearest, best = overflow, abs(moved - target), (give, take)
        below = moved < target
        give += below
        take += 1 - below
    return best


@kernel
def _list_subsets(
    bins: BinArrays,
    index: int,
    sizes: IntArray,
    sample: int,
    state: RngState,
    sums: IntArray,
    subsets: IntArray,
) -> int:
    """Shuffles a sample to the front of the bin, and lists its subsets by rising sum."""
    items, held = bins.items, bins.held[index]
    sums[0], subsets[0], length = 0, 0, 1
    for place in range(min(sample, held)):
        drawn = place + random_below(state, held - place)
        items[index, place], items[index, drawn] = items[index, drawn], items[index, place]
        size = sizes[items[index, place]]
        # The list is merged with its shifted self, from the back, so in place.
        plain = shifted = length - 1
        while shifted >= 0:
            slot = plain + shifted + 1
            if plain >= 0 and sums[plain] > sums[shifted] + size:
                sums[slot], subsets[slot] = sums[plain], subsets[plain]
                plain -= 1
            else:
                sums[slot], subsets[slot] = sums[shifted] + size, subsets[shifted] | 1 << place
                shifted -= 1
        length *= 2
    return length


@kernel
def _swap(bins: BinArrays, one: int, other: int, given: int, taken: int, leaving: IntArray) -> bool:
    """Exchanges two subsets of places, unless a row would be too short."""
    items, held = bins.items, bins.held
    gain = 0
    for place in range(_MAX_SAMPLE):
        gain += (taken >> place & 1) - (given >> place & 1)
    if max(held[one] + gain, held[other] - gain) > items.shape[1]:
        return False
    pair, chosen, gone = (one, other), (given, taken), 0
    for side in range(2):
        index, gone = pair[side], 0
        for place in range(_MAX_SAMPLE - 1, -1, -1):
            if chosen[side] >> place & 1:
                held[index] -= 1
                leaving[side, gone] = items[index, place]
                items[index, place] = items[index, held[index]]
                gone += 1
    for side in range(2):
        index = pair[1 - side]
        for place in range(gone if side else gone - gain):
            items[index, held[index]] = leaving[side, place]
            held[index] += 1
    return True


@kernel
def _update_lists(
    members: IntArray, places: IntArray, totals: IntArray, index: int, before: int, after: int
) -> None:
    """Keeps the lists of overfull and underfull bins true when one bin's excess changes."""
    if before:
        side = _OVER if before > 0 else _UNDER
        totals[side] -= 1
        last = members[side, totals[side]]
        members[side, places[side, index]], places[side, last] = last, places[side, index]
    if after:
        side = _OVER if after > 0 else _UNDER
        members[side, totals[side]], places[side, index] = index, totals[side]
        totals[side] += 1
