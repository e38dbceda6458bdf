"""Draws promising moves: between near cars, between similar cars, and at colour borders."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.rng import RngState, random_below, random_bits
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, Cars
from packbench.solvers.sequencing.evaluation.moves import BlockMove

SWAP, REVERSAL, SHIFT, EXCHANGE = range(4)
"""A move swaps two cars, reverses a stretch, shifts a block or exchanges two blocks."""
SAME_COLOUR, SAME_OPTIONS, NEAR, ANYWHERE = range(4)
"""These are the ways to choose the second car, given the first."""

_NEAR = 10
# A cut moves at most this far to find a colour border.
_MAX_SNAP_DISTANCE = 32


class MoveDistribution(NamedTuple):
    move_types: NDArray[np.int8]
    """Each row is a shape, a partner and snapping. Rows repeat in proportion to their weights."""
    similar_cars: Cars
    """The cars are sorted in two ways: by colour first, and by options first."""
    car_class: Cars
    """In each sorting, a car's class is the stretch of `similar_cars` that equals it."""
    class_start: Cars
    """In each sorting, class i is `similar_cars[class_start[i] : class_start[i + 1]]`."""
    span: int
    reversal_span: int


@inline_kernel
def draw_move(
    distribution: MoveDistribution,
    move_type: int,
    day: Cars,
    colour: Cars,
    place: Cars,
    one: int,
    rng_state: RngState,
) -> BlockMove:
    """Draws a move at position `one` of the day. A move with a >= b is void."""
    shape, snap = distribution.move_types[move_type, 0], distribution.move_types[move_type, 2] != 0
    way, span = (
        distribution.move_types[move_type, 1],
        distribution.reversal_span if shape == REVERSAL else distribution.span,
    )
    other = ABSENT
    if way <= SAME_OPTIONS:
        other = place[_alike_car(distribution, way, day[np.uint64(one)], shape == SWAP, rng_state)]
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
        return BlockMove(min(a, c), min(a, c) + (a != c), max(a, c), max(a, c) + 1, False, False)
    if shape == REVERSAL:
        a, c = a if flip_one else b, c if flip_other else d
        return BlockMove(min(a, c), max(a, c), max(a, c), max(a, c), True, False)
    if shape == SHIFT:
        cut = c if flip_other else d
        if cut < a:
            return BlockMove(cut, a, a, b, False, flip_one)
        return BlockMove(a, b if b < cut else a, b, cut, flip_one, False)
    if c < a:
        a, b, c, d = c, d, a, b
    return BlockMove(a, b if b <= c else a, c, d, flip_one, flip_other)


@inline_kernel
def _alike_car(
    distribution: MoveDistribution, way: int, car: int, another_class: bool, rng_state: RngState
) -> int:
    """Draws a car of this car's class or of a similar one. Nearer classes are likelier."""
    bits, side = random_bits(rng_state), np.uint64(way)
    distance = (bits >> 3 & (2 << (bits & 3)) - 1) + another_class
    own, last = distribution.car_class[side, car], distribution.class_start.shape[1] - 2
    chosen = np.uint64(min(abs(own + (distance if bits & 4 else -distance)), last))
    start, stop = (
        distribution.class_start[side, chosen],
        distribution.class_start[side, chosen + np.uint64(1)],
    )
    return distribution.similar_cars[
        side, np.uint64(start + ((bits >> 32) * (int64(stop) - start) >> 31))
    ]


@inline_kernel
def _block(
    day: Cars, colour: Cars, position: int, length: int, snap: bool, bits: int
) -> tuple[int, int]:
    """Returns a block around the position: of this length, or to the ends of its colour run."""
    if not snap:
        if bits & 1:
            return max(position + 1 - length, 0), position + 1
        return position, min(position + length, len(day))
    start, stop, own = position, position + 1, colour[day[position]]
    if bits & 3 != 1:
        low = max(position - _MAX_SNAP_DISTANCE, 0)
        while start > low and colour[day[np.uint64(start - 1)]] == own:
            start -= 1
    if bits & 3 != 2:
        high = min(position + _MAX_SNAP_DISTANCE, len(day))
        while stop < high and colour[day[np.uint64(stop)]] == own:
            stop += 1
    return start, stop
