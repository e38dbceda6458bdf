"""Removes overloads from a fixed set of pallets, by exchanging up to two boxes for up to two."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inner_kernel, no_alloc_kernel

MAX_SUBSETS = 48
"""That a pallet offers in one step. More find finer exchanges, at the square of the cost."""

_MAX_TYPES = 24
# The columns of a bundle. It holds one box of each of its two types; -1 stands for none.
_VOLUME, _WEIGHT, _FIRST, _SECOND = range(4)


class Allocation(NamedTuple):
    """Every box on some pallet, whether it fits or not."""

    counts: NDArray[np.int32]
    """By pallet and box type."""
    excess: IntArray
    """By pallet: its volume and weight beyond their limits, or below them if negative."""
    penalties: FloatArray
    """What a unit of each excess costs. They rise where one persists."""
    sizes: IntArray
    """By box type: volume and weight."""


@inner_kernel
def _list_subsets(allocation: Allocation, pallet: int, draw: float, subsets: IntArray) -> int:
    """Lists the empty subset, single boxes from a random type on, then pairs of those."""
    counts, sizes = allocation.counts, allocation.sizes
    subsets[0, _VOLUME], subsets[0, _WEIGHT], subsets[0, _FIRST], subsets[0, _SECOND] = 0, 0, -1, -1
    made, box = 1, int(draw * len(sizes))
    for _ in range(len(sizes)):
        box = box + 1 if box + 1 < len(sizes) else 0
        if counts[pallet, box]:
            subsets[made, _VOLUME], subsets[made, _WEIGHT] = sizes[box, 0], sizes[box, 1]
            subsets[made, _FIRST], subsets[made, _SECOND] = box, -1
            made += 1
            if made > _MAX_TYPES:
                break
    for one in range(1, made):
        for other in range(1, one + 1):
            first, second = subsets[one, _FIRST], subsets[other, _FIRST]
            if made < MAX_SUBSETS and (first != second or counts[pallet, first] > 1):
                subsets[made, _VOLUME] = sizes[first, 0] + sizes[second, 0]
                subsets[made, _WEIGHT] = sizes[first, 1] + sizes[second, 1]
                subsets[made, _FIRST], subsets[made, _SECOND] = first, second
                made += 1
    return made


@no_alloc_kernel
def exchange(
    allocation: Allocation, draws: FloatArray, growth: float, given: IntArray, taken: IntArray
) -> int:
    """Makes a step for each row of `draws` until no overload is left, and returns how many.

    A step makes the exchange between an overloaded pallet and any other that leaves the least
    penalty, unless that is more than before. `given` and `taken` are scratch for their subsets.
    """
    counts, excess, penalties = allocation.counts, allocation.excess, allocation.penalties
    pallets = len(counts)
    for step in range(len(draws)):
        one, looked = int(draws[step, 0] * pallets), 0
        while excess[one, 0] <= 0 and excess[one, 1] <= 0:
            one, looked = one + 1 if one + 1 < pallets else 0, looked + 1
            if looked == pallets:
                return step
        other = (one + 1 + int(draws[step, 1] * (pallets - 1))) % pallets
        before = 0.0
        for row in range(2):
            before += penalties[one, row] * max(0, excess[one, row])
            before += penalties[other, row] * max(0, excess[other, row])
        least, out, back = before * (1 + 1e-9), 0, 0
        offered = _list_subsets(allocation, other, draws[step, 2], taken) if other != one else 0
        for outgoing in range(1, _list_subsets(allocation, one, draws[step, 3], given)):
            for incoming in range(offered):
                volume = given[outgoing, _VOLUME] - taken[incoming, _VOLUME]
                weight = given[outgoing, _WEIGHT] - taken[incoming, _WEIGHT]
                penalty = (
                    penalties[one, 0] * max(0, excess[one, 0] - volume)
                    + penalties[one, 1] * max(0, excess[one, 1] - weight)
                    + penalties[other, 0] * max(0, excess[other, 0] + volume)
                    + penalties[other, 1] * max(0, excess[other, 1] + weight)
                )
                if penalty < least and (volume != 0 or weight != 0):
                    least, out, back = penalty, outgoing, incoming
        for row in range(2):
            if least > before * (1 - 1e-9) and excess[one, row] > 0:
                penalties[one, row] *= growth
            if out:
                excess[one, row] -= given[out, row] - taken[back, row]
                excess[other, row] += given[out, row] - taken[back, row]
                for box, change in ((given[out, _FIRST + row], 1), (taken[back, _FIRST + row], -1)):
                    if box >= 0:
                        counts[one, box] -= change
                        counts[other, box] += change
    return len(draws)


def warm_up() -> None:
    nothing = np.zeros((1, 2), np.int64)
    allocation = Allocation(np.zeros((1, 1), np.int32), nothing, np.ones((1, 2)), nothing)
    exchange(allocation, np.zeros((1, 4)), 1.0, nothing, nothing)
