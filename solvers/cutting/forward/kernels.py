"""The forward heuristic's swaps and its decoder, compiled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import kernel

# The entries of a cursor.
LAG, PLACE, BARS, OFFCUT = range(4)


class Sequence(NamedTuple):
    pieces: IntArray
    """Their numbers, in cutting order."""
    sizes: IntArray
    """By number."""
    swapped: NDArray[np.bool_]
    """By a pair of numbers."""
    capacity: int
    kerf: int


@kernel
def next_fit(sequence: Sequence) -> tuple[int, int]:
    """The number of bars, and the longest offcut. Z is bars times length, less that offcut."""
    bars, room, most_room = 1, sequence.capacity, 0
    for piece in sequence.pieces:
        if sequence.sizes[piece] > room:
            bars, room, most_room = bars + 1, sequence.capacity, max(most_room, room)
        room -= sequence.sizes[piece]
    return bars, max(max(most_room, room) - sequence.kerf, 0)


@kernel
def swap_forward(sequence: Sequence, cursor: IntArray, swaps: int) -> int:
    """Go on from the cursor for so many swaps, or until the lag is 0. Returns how many it tried."""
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
