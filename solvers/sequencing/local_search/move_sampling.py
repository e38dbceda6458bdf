"""Draws moves that have a fair chance: between near cars, alike cars, and at colour borders."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.rng import RngState, random_below, random_bits
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, Cars
from packbench.solvers.sequencing.evaluation.moves import Move

SWAP, REVERSAL, SHIFT, EXCHANGE = range(4)
"""Shapes: two cars; one stretch; a block to another place; two blocks."""
SAME_COLOUR, SAME_OPTIONS, NEAR, ANYWHERE = range(4)
"""How the second car is found, given the first."""

_NEAR = 10
# The farthest that a cut travels to find a colour border.
_LONGEST_RUN = 32


class Menu(NamedTuple):
    recipes: NDArray[np.int8]
    """Rows of shape, partner and snapping, repeated in proportion to their shares."""
    kin: Cars
    """The cars, sorted in two ways: by colour first, and by options first."""
    kin_class: Cars
    """By way of sorting and car: its class, a stretch of `kin` in which all cars are alike."""
    class_start: Cars
    """By way of sorting and class: where it starts in `kin`. One more entry ends the last."""
    span: int
    reversal_span: int


@inline_kernel
def draw_move(
    menu: Menu, recipe: int, day: Cars, colour: Cars, place: Cars, one: int, rng_state: RngState
) -> Move:
    """A move at position `one`, in positions of the day. If it makes no sense, a is not below b."""
    shape, snap = menu.recipes[recipe, 0], menu.recipes[recipe, 2] != 0
    way, span = menu.recipes[recipe, 1], menu.reversal_span if shape == REVERSAL else menu.span
    other = ABSENT
    if way <= SAME_OPTIONS:
        other = place[_alike_car(menu, way, day[np.uint64(one)], shape == SWAP, rng_state)]
    if other == ABSENT or (shape != SWAP and abs(other - one) > span):
        reach = _NEAR if way == NEAR else span
        low, high = max(one - reach, 0), min(one + reach + 1, len(day))
        other = low + random_below(rng_state, high - low)
    bits = random_bits(rng_state)
    flip_one, flip_other = (bits & 1) == 1, (bits & 2) == 2
    length = 1 if shape <= REVERSAL else 1 + (bits >> 2 & 7) * (bits >> 5 & 7) // 8
    a, b = _block(day, colour, one, length, snap, bits >> 8)
    c, d = _block(day, colour, other, length, snap, bits >> 16)
    if shape == SWAP:
        a, c = a if flip_one else b - 1, c if flip_other else d - 1
        return Move(min(a, c), min(a, c) + (a != c), max(a, c), max(a, c) + 1, False, False)
    if shape == REVERSAL:
        a, c = a if flip_one else b, c if flip_other else d
        return Move(min(a, c), max(a, c), max(a, c), max(a, c), True, False)
    if shape == SHIFT:
        cut = c if flip_other else d
        if cut < a:
            return Move(cut, a, a, b, False, flip_one)
        return Move(a, b if b < cut else a, b, cut, flip_one, False)
    if c < a:
        a, b, c, d = c, d, a, b
    return Move(a, b if b <= c else a, c, d, flip_one, flip_other)


@inline_kernel
def _alike_car(menu: Menu, way: int, car: int, another_class: bool, rng_state: RngState) -> int:
    """A car of this car's class or of one close by in the sorting, the nearer the likelier."""
    bits, side = random_bits(rng_state), np.uint64(way)
    distance = (bits >> 3 & (2 << (bits & 3)) - 1) + another_class
    own, last = menu.kin_class[side, car], menu.class_start.shape[1] - 2
    chosen = np.uint64(min(abs(own + (distance if bits & 4 else -distance)), last))
    start, stop = menu.class_start[side, chosen], menu.class_start[side, chosen + np.uint64(1)]
    return menu.kin[side, np.uint64(start + ((bits >> 32) * (int64(stop) - start) >> 31))]


@inline_kernel
def _block(
    day: Cars, colour: Cars, position: int, length: int, snap: bool, bits: int
) -> tuple[int, int]:
    """A block that holds the position: of this length, or out to one or both ends of its run."""
    if not snap:
        if bits & 1:
            return max(position + 1 - length, 0), position + 1
        return position, min(position + length, len(day))
    start, stop, own = position, position + 1, colour[day[position]]
    if bits & 3 != 1:
        low = max(position - _LONGEST_RUN, 0)
        while start > low and colour[day[np.uint64(start - 1)]] == own:
            start -= 1
    if bits & 3 != 2:
        high = min(position + _LONGEST_RUN, len(day))
        while stop < high and colour[day[np.uint64(stop)]] == own:
            stop += 1
    return start, stop
