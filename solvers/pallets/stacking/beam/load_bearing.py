"""Works out the weight that rests on each box, for orders with load limits.

Within a grid, weight passes straight down each column of boxes, so the lowest box of a column
carries the most. Between grids, a column passes its weight to the columns beneath it in proportion
to the areas of contact. A block never goes in touching the underside of another, so the columns
beneath always have the lower numbers, and their shares never change.
"""

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.jit import inline_kernel, inner_kernel
from packbench.solvers.pallets.stacking.beam.arrays import (
    BLOCKS,
    BOX,
    COLUMNS,
    DX,
    DY,
    DZ,
    FIRST_COLUMN,
    MASS,
    MAX_LOAD,
    TOP_X2,
    X1,
    X2,
    Y1,
    Y2,
    Z1,
    Z2,
    Contacts,
    PartialLoad,
)


@inline_kernel
def top_limit(box: FloatArray, layers: float) -> float:
    """Returns the most weight that may rest on a column of so many boxes of this type."""
    return float(box[MAX_LOAD] - (layers - 1) * box[MASS])


@inline_kernel
def _list_contacts(
    block: FloatArray, other: FloatArray, x: float, y: float, contacts: Contacts, count: int
) -> int:
    """Appends the contacts of the block's column at (x, y) with the columns of `other`.

    Returns the new count of contacts, or -1 if there is no room for them.
    """
    left, right = max(x, other[X1]), min(x + block[DX], other[X2])
    front, back = max(y, other[Y1]), min(y + block[DY], other[Y2])
    if left >= right or front >= back:
        return count
    dx, dy = other[DX], other[DY]
    lines = int((other[Y2] - other[Y1]) / dy)
    for i in range(int((left - other[X1]) / dx), int((right - 1 - other[X1]) / dx) + 1):
        along = min(right, other[X1] + (i + 1) * dx) - max(left, other[X1] + i * dx)
        for j in range(int((front - other[Y1]) / dy), int((back - 1 - other[Y1]) / dy) + 1):
            if count == len(contacts.below):
                return -1
            across = min(back, other[Y1] + (j + 1) * dy) - max(front, other[Y1] + j * dy)
            contacts.below[count] = int(other[FIRST_COLUMN]) + i * lines + j
            contacts.shares[count] = along * across
            count += 1
    return count


@inner_kernel
def is_borne(boxes: FloatArray, load: PartialLoad, block: FloatArray) -> bool:
    """Returns whether the load can bear this grid as its next block.

    If so, `load.contacts` is left with the grid's columns and the weight that they add.
    """
    contacts, blocks, first = load.contacts, load.blocks, load.counts[COLUMNS]
    lowest, highest = load.counts[BLOCKS], -1
    for row in range(load.counts[BLOCKS]):
        other = blocks[row]
        if (other[Z2] == block[Z1]) | (other[Z1] == block[Z2]):
            along = min(block[X2], other[X2]) - max(block[X1], other[X1])
            across = min(block[Y2], other[Y2]) - max(block[Y1], other[Y1])
            if min(along, across) > 0:
                if other[Z1] == block[Z2] or other[TOP_X2] == other[X1]:
                    return False
                lowest, highest = min(lowest, row), row

    box, layers = boxes[int(block[BOX])], (block[Z2] - block[Z1]) / block[DZ]
    column, count = first, contacts.starts[first]
    for below in range(first):
        contacts.added[below] = 0.0
    for i in range(int((block[X2] - block[X1]) / block[DX])):
        for j in range(int((block[Y2] - block[Y1]) / block[DY])):
            x, y = block[X1] + i * block[DX], block[Y1] + j * block[DY]
            for row in range(lowest, highest + 1):
                if blocks[row, Z2] == block[Z1]:
                    count = _list_contacts(block, blocks[row], x, y, contacts, count)
                    if count < 0:
                        return False
            area = 0.0
            for contact in range(contacts.starts[column], count):
                area += contacts.shares[contact]
            for contact in range(contacts.starts[column], count):
                contacts.shares[contact] /= area
                contacts.added[contacts.below[contact]] += (
                    layers * box[MASS] * contacts.shares[contact]
                )
            contacts.limits[column] = top_limit(box, layers)
            column += 1
            contacts.starts[column] = count

    return _passes_down(load, first)


@inline_kernel
def _passes_down(load: PartialLoad, columns: int) -> bool:
    """Passes the added weight down to the deck, and returns whether every column bears it."""
    contacts = load.contacts
    for column in range(columns - 1, -1, -1):
        weight = contacts.added[column]
        if weight > 0:
            if load.resting[column] + weight > contacts.limits[column]:
                return False
            for contact in range(contacts.starts[column], contacts.starts[column + 1]):
                contacts.added[contacts.below[contact]] += weight * contacts.shares[contact]
    return True


@inline_kernel
def add_columns(boxes: FloatArray, load: PartialLoad, block: FloatArray) -> None:
    """Numbers the columns of a grid that the load can bear, and passes their weight down."""
    is_borne(boxes, load, block)
    first = load.counts[COLUMNS]
    block[FIRST_COLUMN] = first
    for column in range(first):
        load.resting[column] += load.contacts.added[column]
    columns = (block[X2] - block[X1]) / block[DX] * ((block[Y2] - block[Y1]) / block[DY])
    load.counts[COLUMNS] += int(columns)
    for column in range(first, load.counts[COLUMNS]):
        load.resting[column] = 0.0
