"""Fixes bins of a tight problem by dominance, which extends Martello and Toth's (1990) reduction.

Two items that fill a bin exactly may always share one. Now let an item a of at least half a bin
fill it exactly with b and c. Suppose that every way to complete a, within the waste that the whole
plan can afford, holds b or c. If it holds b, its other items are no larger than c together, and can
change places with c. So some plan has the bin {a, b, c}, if there is any plan.

The completions are counted by the coefficients of a polynomial, from which a size is quickly taken
out again. Counts wrap around at 2^64, so a count of zero is confirmed by an exact subset sum. Where
no bin is forced, the one with the fewest alternatives is a good guess, though it proves nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.bin_packing.model import BinPacking, BinPlan, Pattern, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, no_alloc_kernel

# Building the polynomial takes a step for each size and each length of half a bin.
_MAX_STEPS = 2 * 10**8
_STEPS_PER_EVALUATION = 10**6
# A bin with more alternatives than this is no better a guess than any other.
_MAX_ALTERNATIVES = 200


class Reduction(NamedTuple):
    fixed: BinPlan
    rest: BinPacking
    exact: bool
    """Whether the problem has a solution only if the rest has one."""


class _Items(NamedTuple):
    sizes: IntArray
    """The distinct sizes, in descending order."""
    demand: IntArray
    sums: NDArray[np.uint64]
    """For each length up to half a bin, how many multisets of the items are at most that long."""


def reduced(packing: BinPacking, bins: int, noise: float, run: Context) -> Reduction | None:
    """Fixes what it can of a plan of so many bins, or returns None if the rule does not apply.

    Guesses are ranked with random factors of up to e to the power of `noise`.
    """
    order, capacity = packing.largest_first, packing.largest_capacity
    sizes = np.array([packing.sizes[item] for item in order])
    waste = bins * capacity - packing.volume
    large = sum(packing.demand[item] for item in order if 2 * packing.sizes[item] >= capacity)
    steps = len(order) * capacity // 2
    if steps > _MAX_STEPS or not 0 <= 2 * waste < capacity or 2 * large < bins:
        return None
    if len(set(sizes.tolist())) < len(sizes):
        return None
    demand = np.array([packing.demand[item] for item in order])
    items = _Items(sizes, np.zeros_like(demand), np.ones(capacity // 2 + 1, np.uint64))
    for place, count in enumerate(demand.tolist()):
        _set_demand(items, place, count)
        if not run.seconds_left():
            return None
    run.spend(run.evaluations_left(1 + steps // _STEPS_PER_EVALUATION))
    fixed, exact, chosen = BinPlan(), True, np.zeros(3, np.int64)
    factors = np.exp(noise * run.rng.random(len(sizes)))
    while run.has_budget():
        alternatives = _best_bin(items, capacity, waste, factors, chosen)
        if alternatives > _MAX_ALTERNATIVES:
            break
        places = [place for place in chosen.tolist() if place >= 0]
        copies = {place: places.count(place) for place in places}
        if len(places) == 2:
            count = min(int(items.demand[place]) // n for place, n in copies.items())
        else:
            count = 1
            exact = exact and not alternatives and is_forced(sizes, items.demand, places, waste)
        for place, n in copies.items():
            _set_demand(items, place, items.demand[place] - n * count)
        fixed[Pattern(0, contents_of({order[place]: n for place, n in copies.items()}))] += count
        run.spend(len(fixed) % 2)
    return Reduction(*packing.take(fixed.items()), exact)


def is_forced(sizes: IntArray, demand: IntArray, places: list[int], waste: int) -> bool:
    """Returns whether no items of other sizes come within `waste` of the bin's last two."""
    room, sums = int(sizes[places[1:]].sum()), 1
    mask = (2 << room) - 1
    for place, (size, count) in enumerate(zip(sizes.tolist(), demand.tolist(), strict=True)):
        if place not in places[1:]:
            for _ in range(min(count - (place == places[0]), room // size)):
                sums |= sums << size & mask
    return sums.bit_length() - 1 < room - waste


@no_alloc_kernel
def _set_demand(items: _Items, place: int, count: int) -> None:
    """Exchanges the factor of a size s with m copies, which is (1 − x^(ms + s)) ÷ (1 − x^s)."""
    sums, size = items.sums, items.sizes[place]
    if size < len(sums):
        old = (min(items.demand[place], len(sums)) + 1) * size
        new = (min(count, len(sums)) + 1) * size
        for length in range(old, len(sums)):
            sums[length] += sums[length - old]
        for length in range(len(sums) - 1, new - 1, -1):
            sums[length] -= sums[length - new]
    items.demand[place] = count


@inline_kernel
def _sums_without(items: _Items, place: int, length: int) -> np.uint64:
    """Counts the multisets of at most that length that have no item of one size."""
    size, total = items.sizes[place], np.uint64(0)
    while length >= 0:
        total += items.sums[length]
        if length >= size:
            total -= items.sums[length - size]
        length -= (min(items.demand[place], len(items.sums)) + 1) * size
    return total


@inline_kernel
def _sums_without_both(items: _Items, first: int, second: int, length: int) -> np.uint64:
    if first == second:
        return _sums_without(items, first, length)
    size, total = items.sizes[first], np.uint64(0)
    while length >= 0:
        total += _sums_without(items, second, length) - _sums_without(items, second, length - size)
        length -= (min(items.demand[first], len(items.sums)) + 1) * size
    return total


@no_alloc_kernel
def _best_bin(
    items: _Items, capacity: int, waste: int, factors: FloatArray, chosen: IntArray
) -> float:
    """Writes the full bin with the fewest alternatives into `chosen`, and returns their number."""
    sizes, demand = items.sizes, items.demand
    best, fewest = np.inf, np.inf
    for large in range(len(sizes)):
        room = capacity - sizes[large]
        if room > sizes[large]:
            break
        if demand[large] == 0:
            continue
        first, second = large, len(sizes) - 1
        while first <= second:
            if sizes[first] == room and demand[first] > (first == large):
                chosen[0], chosen[1], chosen[2] = large, first, -1
                return 0.0
            if sizes[first] + sizes[second] < room:
                second -= 1
                continue
            if (
                sizes[first] + sizes[second] == room
                and demand[first] > 0
                and demand[second] > (first == second)
            ):
                within = _sums_without_both(items, first, second, room)
                too_short = _sums_without_both(items, first, second, room - waste - 1)
                alternatives = float(within - too_short)
                if alternatives * factors[first] < best:
                    best, fewest = alternatives * factors[first], alternatives
                    chosen[0], chosen[1], chosen[2] = large, first, second
            first += 1
        if best == 0:
            break
    return fewest
