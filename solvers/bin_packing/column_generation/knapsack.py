"""Solves the bounded knapsack by a depth-first search, which a table of bounds prunes.

The table works on sizes rounded down to a grid, so its cost does not grow with their digits. On a
grid of 1 it is exact. On any other it is an upper bound, and the search, which uses the true sizes,
does the rest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import int64, kernel


class BoundedKnapsack(NamedTuple):
    sizes: IntArray
    """The items' sizes, in descending order."""
    counts: IntArray
    values: IntArray
    densities: NDArray[np.float64]
    """Entry i bounds the value per size of the items from i on. A last entry is 0."""
    table: IntArray
    """Entry [i, room >> shift] bounds what the items from i on are worth in that room."""
    shift: int


class PatternBuffer(NamedTuple):
    """Holds fillings end to end: number f is the entries from starts[f] to starts[f + 1]."""

    starts: IntArray
    items: IntArray
    copies: IntArray


# These are the rows of the search's stack, which has a column per depth.
_ITEM, _COPIES, _ROOM, _VALUE = range(4)
BEST = -1
"""Pass this as `max_room` to get only the best filling."""


@kernel
def tabulate(knapsack: BoundedKnapsack) -> None:
    """Fills the table. One with fewer rows reuses them, and only its row 0 is then of use."""
    sizes, counts, values, _, table, shift = knapsack
    rows, width = table.shape
    spare = np.empty(width, np.int64)
    last = table[len(sizes) % rows]
    for cell in range(width):
        last[cell] = 0
    for item in range(len(sizes) - 1, -1, -1):
        # Lots of 1, 2, 4 ... copies make up any number. They alternate between two rows.
        lots = 1
        while counts[item] >> lots and values[item]:
            lots += 1
        source, left = table[(item + 1) % rows], counts[item]
        for lot in range(lots):
            copies = min(1 << lot, left)
            left -= copies
            target = table[item % rows] if (lots - lot) % 2 else spare
            cells = min((copies * sizes[item]) >> shift, width)
            _offer(source, target, cells, copies * values[item])
            source = target


@kernel
def _offer(source: IntArray, target: IntArray, cells: int, value: int) -> None:
    for cell in range(cells):
        target[cell] = source[cell]
    # Views from 0 up spare the loop its checks for negative indices, so that it vectorises.
    without, written = source[cells:], target[cells:]
    for cell in range(len(written)):
        written[cell] = max(without[cell], source[cell] + value)


@kernel(inline="always")
def _upper_bound(knapsack: BoundedKnapsack, item: int, room: int) -> int:
    tabled = knapsack.table[item, room >> knapsack.shift]
    linear = room * knapsack.densities[item]
    return int(linear) if linear < tabled else tabled


@kernel
def search(
    knapsack: BoundedKnapsack,
    capacity: int,
    leads: tuple[int, int],
    min_value: int,
    max_room: int,
    steps: int,
    found: PatternBuffer,
    fillings: int,
) -> tuple[int, bool]:
    """Visits the fillings worth `min_value` or more whose largest item is in the range `leads`.

    It adds to the `fillings` in `found` either the best one, or all to which no item can be added
    and that leave at most `max_room`. Returns their new number, and whether it saw them all.
    """
    sizes, counts, values = knapsack.sizes, knapsack.counts, knapsack.values
    stack = np.empty((4, len(sizes) + 1), np.int64)
    stack[_ITEM, 0], stack[_COPIES, 0] = leads[0] - 1, 0
    stack[_ROOM, 0], stack[_VALUE, 0] = capacity, 0
    slot, depth = fillings, 0
    for _ in range(steps):
        item, copies = stack[_ITEM, depth], stack[_COPIES, depth] - 1
        room, value = stack[_ROOM, depth], stack[_VALUE, depth]
        if copies <= 0:
            item += 1
            if item >= (len(sizes) if depth else leads[1]) or (
                value + _upper_bound(knapsack, item, room) < min_value
            ):
                depth -= 1
                if depth < 0:
                    return fillings, True
                continue
            useless = max_room == BEST and values[item] == 0
            copies = 0 if useless else min(counts[item], room // sizes[item])
        stack[_ITEM, depth], stack[_COPIES, depth] = item, copies
        room -= copies * sizes[item]
        value += copies * values[item]
        if copies == 0 or value + _upper_bound(knapsack, item + 1, room) < min_value:
            continue
        if value >= min_value and (
            max_room == BEST or (room <= max_room and _is_full(knapsack, stack, depth, room))
        ):
            start = found.starts[slot]
            if slot + 1 == len(found.starts) or start + depth >= len(found.items):
                return fillings, False
            for level in range(depth + 1):
                found.items[start + level] = stack[_ITEM, level]
                found.copies[start + level] = stack[_COPIES, level]
            fillings = slot + 1
            found.starts[fillings] = start + depth + 1
            if max_room == BEST:
                min_value = value + 1
            else:
                slot = fillings
        depth += 1
        stack[_ITEM, depth], stack[_COPIES, depth] = _first_within(sizes, item + 1, room) - 1, 0
        stack[_ROOM, depth], stack[_VALUE, depth] = room, value
    return fillings, False


@kernel
def _first_within(sizes: IntArray, low: int, room: int) -> int:
    high = len(sizes)
    while low < high:
        middle = (low + high) >> 1
        if sizes[middle] > room:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _is_full(knapsack: BoundedKnapsack, stack: IntArray, depth: int, room: int) -> bool:
    """Returns whether the smallest item that has a copy to spare is too large for the room."""
    item = len(knapsack.sizes) - 1
    while (
        depth >= 0
        and stack[_ITEM, depth] == item
        and stack[_COPIES, depth] == knapsack.counts[item]
    ):
        item -= 1
        depth -= 1
    return item < 0 or knapsack.sizes[item] > room


@kernel
def search_from_each(
    knapsack: BoundedKnapsack,
    capacity: int,
    leads: IntArray,
    min_value: int,
    steps: int,
    allowance: IntArray,
    found: PatternBuffer,
) -> int:
    """Finds a good filling for each leading item, and returns their number.

    An item takes part until `allowance` of its copies are in fillings, and its entry of
    `knapsack.counts` is then set to 0. The best fillings all share the few items that are priced
    too high, and the master gains little from more of those.
    """
    fillings = int64(0)
    for lead in leads:
        before = fillings
        if knapsack.counts[lead] and fillings + 1 < len(found.starts):
            span = (lead, lead + 1)
            best = int64(BEST)
            fillings = search(knapsack, capacity, span, min_value, best, steps, found, fillings)[0]
        for entry in range(found.starts[before], found.starts[fillings]):
            item = found.items[entry]
            allowance[item] -= found.copies[entry]
            if allowance[item] <= 0:
                knapsack.counts[item] = 0
    return fillings
