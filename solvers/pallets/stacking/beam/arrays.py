"""Defines the arrays of the beam search: the problem, its table of blocks and a partial load."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel
from packbench.solvers.kernels.simd import loader, store

BitSets = NDArray[np.uint64]
"""Holds sets of the table's blocks, with a bit for each block."""

# Blocks and spaces are rows that open with their low and high corners.
X1, Y1, Z1, X2, Y2, Z2 = range(6)
# A grid is a block of COUNT boxes of type BOX, all in the pose DX, DY, DZ.
DX, DY, DZ, BOX, COUNT, GRID_FIELDS = range(6, 12)
# During a search a block also has a SCORE, and its ENTRY in the table. Once it is loaded, boxes
# may stand on it as far as TOP_X2 and TOP_Y2, and its columns are numbered from FIRST_COLUMN.
SCORE, ENTRY, TOP_X2, TOP_Y2, FIRST_COLUMN, BLOCK_FIELDS = range(GRID_FIELDS, 17)
MIXED = -1
"""Is the BOX of a block that is not a grid. The table knows what such a block holds."""

# A space also has the rectangle around the tops in its floor. The least RANK is filled next.
LEFT, FRONT, RIGHT, BACK, RANK = range(6, 11)
SPACE_FIELDS = 12
INACTIVE = np.inf
"""Is the rank of a space in which nothing can stand until another top reaches its floor."""

# A pose is a row of its three extents and these. NEED is the area of its base that needs support.
NEED, PRIORITY, OWNER, POSE_FIELDS = range(3, 7)
# A box type is a row of these. WEIGHT counts against the pallet's limit, in whole units. MASS is
# the weight in the unit of MAX_LOAD, which is negative for a box that is not stackable.
VALUE, WEIGHT, MASS, MAX_LOAD, MAX_LAYERS, BOX_FIELDS = range(6)
# The table's details of a block are these, followed by a grid's fields. Boxes may stand on the
# part of its top that reaches TOP_LENGTH and TOP_WIDTH from its low corner.
TOP_LENGTH, TOP_WIDTH, BASE_NEED, TOTAL_WEIGHT = range(4)
# A partial load keeps these counts.
SPACES, BLOCKS, UNLOADED, COLUMNS = range(4)

SIZE_CLASSES = 64
"""The table sorts its blocks' sides into this many classes. More are sharper, but slower."""

load4 = loader(4)


class SearchStyle(NamedTuple):
    """Says how a search orders spaces and ranks blocks. Different styles find different loads."""

    x_weight: float
    """This weighs a space's distance along x from its corner of the pallet."""
    y_weight: float
    z_weight: float
    both_ends: bool
    """Whether the load grows from both ends of the pallet's length."""
    both_sides: bool
    from_ceiling: bool
    """Whether it also grows down from the height limit, which needs an order without support."""
    contact_power: int
    loss_power: int
    level_bonus: float
    """This rewards a block whose top is level with a neighbour's, so that boxes can bridge them."""


class BlockTable(NamedTuple):
    """Lists blocks by falling priority. It is empty if the search makes grids as it goes."""

    sizes: FloatArray
    """Each row holds a block's three extents and its priority."""
    details: FloatArray
    content_starts: IntArray
    """The contents of block b are `contents[content_starts[b]:content_starts[b + 1]]`."""
    contents: IntArray
    """Each row holds a box type and its count."""
    no_longer: BitSets
    """`no_longer[axis, size class]` is the set of blocks whose side is in that class or below."""
    supply_starts: IntArray
    no_more: BitSets
    """`no_more[supply_starts[box] + n]` is the set of blocks with at most n boxes of that type."""


class LoadingProblem(NamedTuple):
    """Holds one pallet, and the boxes on offer."""

    length: float
    width: float
    height: float
    max_weight: float
    support: float
    has_load_limits: bool
    density: float
    """The boxes' mean mass per volume, which tells how high a load limit lets a stack grow."""
    moment_cost: float
    """A load's value falls by this for each unit of mass times its height above the deck."""
    narrowest: float
    """The least extent of any pose along x or y."""
    lowest: float
    margin: float
    """Blocks count as neighbours of a space within this distance."""
    poses: FloatArray
    boxes: FloatArray
    reach: FloatArray
    """For horizontal gaps and then vertical ones, the longest row of boxes that fits, by cell."""
    cells_per_length: float
    style: SearchStyle
    table: BlockTable


class Contacts(NamedTuple):
    """Says which columns of boxes stand on which. A column is one stack within a grid."""

    limits: FloatArray
    """The most weight that may rest on each column's top."""
    starts: IntArray
    """Column c has the contacts from `starts[c]` up to `starts[c + 1]`."""
    below: IntArray
    """The column beneath each contact."""
    shares: FloatArray
    """The share of the upper column's weight that each contact passes down."""
    added: FloatArray
    """Scratch for the weight that a new block adds to each column."""


class PartialLoad(NamedTuple):
    """Is a pallet being loaded.

    The loads of one search share `blocks` and `contacts`, to which loading only appends.
    """

    spaces: FloatArray
    blocks: FloatArray
    left: IntArray
    """The boxes of each type that are not loaded yet."""
    available: BitSets
    """The table's blocks for which enough boxes are left."""
    counts: IntArray
    sums: FloatArray
    """The load's VALUE and WEIGHT."""
    resting: FloatArray
    """The weight on each column's top. Columns are counted only under load limits."""
    contacts: Contacts


@inline_kernel
def copy_block(source: FloatArray, row: int, target: FloatArray, to: int) -> None:
    for field in range(0, BLOCK_FIELDS, 4):
        store(target[to], field, load4(source[row], field))


@inline_kernel
def copy_space(source: FloatArray, row: int, target: FloatArray, to: int) -> None:
    for field in range(0, SPACE_FIELDS, 4):
        store(target[to], field, load4(source[row], field))


@inline_kernel
def copy_load(source: PartialLoad, target: PartialLoad) -> None:
    for row in range(source.counts[SPACES]):
        copy_space(source.spaces, row, target.spaces, row)
    for box in range(len(source.left)):
        target.left[box] = source.left[box]
    for word in range(len(source.available)):
        target.available[word] = source.available[word]
    for column in range(source.counts[COLUMNS]):
        target.resting[column] = source.resting[column]
    store(target.counts, 0, load4(source.counts, 0))
    target.sums[VALUE], target.sums[WEIGHT] = source.sums[VALUE], source.sums[WEIGHT]
