"""Every move has one form: two blocks change places, and either may be reversed.

A move cuts the day into five segments: the cars before it, the first block, the cars between, the
second block and the cars after it. Each segment is a row of `START`, `STEP`, `LENGTH` and
`REVERSED`. A *reading* lists the segments in their old or their new order, so that a move can be
scored before it is made.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import inline_kernel
from packbench.solvers.sequencing.evaluation.arrays import Cars

SEGMENTS = 5
START, STEP, LENGTH, REVERSED = range(4)
BEFORE, AFTER, WHOLE = range(3)
"""The readings are of the row as it is, as the move leaves it, and as one segment."""


class BlockMove(NamedTuple):
    """Row positions [a, b) and [c, d) change places around [b, c).

    A swap has two blocks of one car, a shift has b = c, and a reversal has b = c = d.
    """

    a: int
    b: int
    c: int
    d: int
    flip_first: bool
    flip_second: bool


def new_readings(first: int, end: int) -> IntArray:
    readings = np.zeros((3, SEGMENTS, 4), dtype=np.int64)
    readings[..., START], readings[..., STEP] = end, 1
    readings[:, 0, START] = first
    readings[WHOLE, 1] = first, 1, end - first, 1
    return readings


@inline_kernel
def write_readings(move: BlockMove, first: int, end: int, readings: IntArray) -> None:
    a, b, c, d, flip_first, flip_second = move
    for side in (BEFORE, AFTER):
        readings[side, 0, LENGTH] = a - first
        readings[side, 2, START], readings[side, 2, LENGTH] = b, c - b
        readings[side, 4, START], readings[side, 4, LENGTH] = d, end - d
    for old, new, start, stop, flip in ((1, 3, a, b, flip_first), (3, 1, c, d, flip_second)):
        is_reversed = flip & (stop - start > 1)
        readings[BEFORE, old, START], readings[AFTER, new, START] = (
            start,
            stop - 1 if is_reversed else start,
        )
        readings[BEFORE, old, LENGTH] = readings[AFTER, new, LENGTH] = stop - start
        readings[BEFORE, old, REVERSED] = readings[AFTER, new, REVERSED] = is_reversed
        readings[AFTER, new, STEP] = 1 - 2 * is_reversed


@inline_kernel
def write_moved(segments: IntArray, row: Cars, target: Cars, to: int) -> None:
    """Writes the cars that change position, with the first of them at `to`."""
    for segment in range(1, SEGMENTS - 1):
        start, length = segments[segment, START], segments[segment, LENGTH]
        # Unsigned indices spare the test for a negative one, which lets these loops be vectorised.
        if segments[segment, REVERSED]:
            for step in range(length):
                target[np.uint64(to + step)] = row[np.uint64(start - step)]
        elif segment != 2 or segments[1, LENGTH] != segments[3, LENGTH]:
            for step in range(length):
                target[np.uint64(to + step)] = row[np.uint64(start + step)]
        to += length
