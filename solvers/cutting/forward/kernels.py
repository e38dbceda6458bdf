"""Holds the forward heuristic's compiled swaps and its decoder."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import kernel

# These are the entries of a cursor.
LAG, PLACE, BARS, OFFCUT = range(4)


class PieceSequence(NamedTuple):
    pieces: IntArray
    """The pieces' numbers, in cutting order."""
    sizes: IntArray
    """Each piece's size, by its number."""
    swapped: NDArray[np.bool_]
    """Whether two pieces have been swapped before, by their numbers."""
    capacity: int
    kerf: int


@kernel
def next_fit(sequence: PieceSequence) -> tuple[int, int]:
    """Returns the number of bars and the longest offcut. Z is their length less that offcut."""
    bars, room, max_room = 1, sequence.capacity, 0
    for piece in sequence.pieces:
        if sequence.sizes[piece] > room:
            bars, room, max_room = bars + 1, sequence.capacity, max(max_room, room)
        room -= sequence.sizes[piece]
    return bars, max(max(max_room, room) - sequence.kerf, 0)


@kernel
def swap_forward(sequence: PieceSequence, cursor: IntArray, swaps: int) -> int:
    """Goes on from the cursor for so many swaps, or until the lag is 0, and returns how many."""
    pieces = sequence.pieces
    for tried in range(swaps):
        lag, j = cursor[LAG], cursor[PLACE]
        if lag == 0:
            return tried
        one, other = pieces[j], pieces[j - lag]
        pieces[j], pieces[j - lag] = other, one
        bars, offcut = cursor[BARS], cursor[OFFCUT]
        if sequence.sizes[one] != sequence.sizes[other]:
            bars, offcut = next_fit(sequence)
        # An offcut is shorter than a bar, so Z orders by bars first.
        change = bars - cursor[BARS] if bars != cursor[BARS] else cursor[OFFCUT] - offcut
        if change > 0 or (change == 0 and sequence.swapped[one, other]):
            pieces[j], pieces[j - lag] = one, other
        else:
            sequence.swapped[one, other] = sequence.swapped[other, one] = True
        if change < 0:
            cursor[LAG] = cursor[PLACE] = len(pieces) - 1
            cursor[BARS], cursor[OFFCUT] = bars, offcut
        elif j + 1 < len(pieces):
            cursor[PLACE] = j + 1
        else:
            cursor[LAG] = cursor[PLACE] = lag - 1
    return swaps
