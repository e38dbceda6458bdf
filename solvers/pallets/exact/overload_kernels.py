"""Removes overloads from a fixed set of pallets, by exchanging up to two boxes for up to two."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inner_kernel, no_alloc_kernel

MAX_BUNDLES = 48
"""That a pallet offers in one step. More find finer exchanges, at the square of the cost."""

_MAX_TYPES = 24
# The columns of a bundle. It holds one box of each of its two types; -1 stands for none.
_VOLUME, _WEIGHT, _FIRST, _SECOND = range(4)


class Spread(NamedTuple):
    """Every box on some pallet, whether it fits or not."""

    counts: NDArray[np.int32]
    """By pallet and box type."""
    excess: IntArray
    """By pallet: its volume and weight beyond their limits, or below them if negative."""
    fines: FloatArray
    """What a unit of each excess costs. They rise where one persists."""
    sizes: IntArray
    """By box type: volume and weight."""


@inner_kernel
def _list_bundles(spread: Spread, pallet: int, draw: float, bundles: IntArray) -> int:
    """The empty bundle, single boxes from a random type on, then pairs of those."""
    counts, sizes = spread.counts, spread.sizes
    bundles[0, _VOLUME], bundles[0, _WEIGHT], bundles[0, _FIRST], bundles[0, _SECOND] = 0, 0, -1, -1
    made, box = 1, int(draw * len(sizes))
    for _ in range(len(sizes)):
        box = box + 1 if box + 1 < len(sizes) else 0
        if counts[pallet, box]:
            bundles[made, _VOLUME], bundles[made, _WEIGHT] = sizes[box, 0], sizes[box, 1]
            bundles[made, _FIRST], bundles[made, _SECOND] = box, -1
            made += 1
            if made > _MAX_TYPES:
                break
    for one in range(1, made):
        for other in range(1, one + 1):
            first, second = bundles[one, _FIRST], bundles[other, _FIRST]
            if made < MAX_BUNDLES and (first != second or counts[pallet, first] > 1):
                bundles[made, _VOLUME] = sizes[first, 0] + sizes[second, 0]
                bundles[made, _WEIGHT] = sizes[first, 1] + sizes[second, 1]
                bundles[made, _FIRST], bundles[made, _SECOND] = first, second
                made += 1
    return made


@no_alloc_kernel
def exchange(
    spread: Spread, draws: FloatArray, growth: float, given: IntArray, taken: IntArray
) -> int:
    """A step per row of four `draws`. Returns the steps made: fewer if no overload is left.

    A step makes the exchange between an overloaded pallet and any other that leaves the least
    fine, unless that is more than before. `given` and `taken` are scratch for their bundles.
    """
    counts, excess, fines = spread.counts, spread.excess, spread.fines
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
            before += fines[one, row] * max(0, excess[one, row])
            before += fines[other, row] * max(0, excess[other, row])
        least, out, back = before * (1 + 1e-9), 0, 0
        offered = _list_bundles(spread, other, draws[step, 2], taken) if other != one else 0
        for gift in range(1, _list_bundles(spread, one, draws[step, 3], given)):
            for answer in range(offered):
                volume = given[gift, _VOLUME] - taken[answer, _VOLUME]
                weight = given[gift, _WEIGHT] - taken[answer, _WEIGHT]
                fine = (
                    fines[one, 0] * max(0, excess[one, 0] - volume)
                    + fines[one, 1] * max(0, excess[one, 1] - weight)
                    + fines[other, 0] * max(0, excess[other, 0] + volume)
                    + fines[other, 1] * max(0, excess[other, 1] + weight)
                )
                if fine < least and (volume != 0 or weight != 0):
                    least, out, back = fine, gift, answer
        for row in range(2):
            if least > before * (1 - 1e-9) and excess[one, row] > 0:
                fines[one, row] *= growth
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
    spread = Spread(np.zeros((1, 1), np.int32), nothing, np.ones((1, 2)), nothing)
    exchange(spread, np.zeros((1, 4)), 1.0, nothing, nothing)
