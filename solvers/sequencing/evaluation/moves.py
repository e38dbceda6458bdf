"""The one form that every move takes: two blocks change places, and either may be reversed.

A move is scored before it is made, by reading the row along a *route*: five pieces, each a row of
`START`, `STEP`, `LENGTH` and `TURNED`. The first and the last are the day before and after it.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import inline_kernel
from packbench.solvers.sequencing.evaluation.arrays import Cars

PIECES = 5
START, STEP, LENGTH, TURNED = range(4)
BEFORE, AFTER, WHOLE = range(3)
"""Routes: through the row as it is, as the move leaves it, and as one piece."""


class Move(NamedTuple):
    """Row positions [a, b) and [c, d) change places around [b, c).

    A swap has two blocks of one car, a shift has b = c, and a reversal has b = c = d.
    """

    a: int
    b: int
    c: int
    d: int
    flip_first: bool
    flip_second: bool


def new_routes(first: int, end: int) -> IntArray:
    routes = np.zeros((3, PIECES, 4), dtype=np.int64)
    routes[..., START], routes[..., STEP] = end, 1
    routes[:, 0, START] = first
    routes[WHOLE, 1] = first, 1, end - first, 1
    return routes


@inline_kernel
def lay_routes(move: Move, first: int, end: int, routes: IntArray) -> None:
    a, b, c, d, flip_first, flip_second = move
    for side in (BEFORE, AFTER):
        routes[side, 0, LENGTH] = a - first
        routes[side, 2, START], routes[side, 2, LENGTH] = b, c - b
        routes[side, 4, START], routes[side, 4, LENGTH] = d, end - d
    for old, new, start, stop, flip in ((1, 3, a, b, flip_first), (3, 1, c, d, flip_second)):
        turned = flip & (stop - start > 1)
        routes[BEFORE, old, START], routes[AFTER, new, START] = start, stop - 1 if turned else start
        routes[BEFORE, old, LENGTH] = routes[AFTER, new, LENGTH] = stop - start
        routes[BEFORE, old, TURNED] = routes[AFTER, new, TURNED] = turned
        routes[AFTER, new, STEP] = 1 - 2 * turned


@inline_kernel
def write_moved(route: IntArray, row: Cars, target: Cars, to: int) -> None:
    """Write the cars that change position, with the first of them at `to`."""
    for piece in range(1, PIECES - 1):
        start, length = route[piece, START], route[piece, LENGTH]
        # Unsigned indices spare the test for a negative one, which lets these loops be vectorised.
        if route[piece, TURNED]:
            for step in range(length):
                target[np.uint64(to + step)] = row[np.uint64(start - step)]
        elif piece != 2 or route[1, LENGTH] != route[3, LENGTH]:
            for step in range(length):
                target[np.uint64(to + step)] = row[np.uint64(start + step)]
        to += length
