"""A pallet being loaded: its blocks of boxes, and the maximal empty spaces between them.

Lengths are whole numbers held in floats, so sums and comparisons are exact. No kernel here or in
the two modules built on it allocates, which lets them run without reference counts.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inner_kernel, int64, no_alloc_kernel

# Blocks and spaces are rows that open with their low and high corners.
X1, Y1, Z1, X2, Y2, Z2 = range(6)
# A block is a grid of COUNT boxes of one type in one pose. SCORE ranks it among other choices.
DX, DY, DZ, BOX, COUNT, SCORE, BLOCK_FIELDS = range(6, 13)
# A space bounds the tops in its floor. The least RANK is filled next.
LEFT, FRONT, RIGHT, BACK, RANK, SPACE_FIELDS = range(6, 12)
# The rank of a space where nothing can stand until another top reaches its floor.
INACTIVE = np.inf

SPACES, BLOCKS, UNLOADED = range(3)
WEIGHT, VALUE = range(2)


class SearchStyle(NamedTuple):
    """How one search orders spaces and ranks blocks. Searches differ in it, to differ in loads."""

    x_weight: float
    """Of a space's distance from its corner of the pallet; likewise the next two."""
    y_weight: float
    z_weight: float
    both_ends: bool
    """Whether to build from both ends of the pallet's length."""
    both_sides: bool
    contact_power: int
    loss_power: int
    level_bonus: float
    """For a block whose top is level with a neighbour's, so that boxes can bridge them."""


class LoadingProblem(NamedTuple):
    """One pallet, and the boxes on offer."""

    length: float
    width: float
    height: float
    max_weight: float
    needs_support: bool
    narrowest: float
    """The least extent of any pose along x or y."""
    lowest: float
    margin: float
    """Blocks this near each other are neighbours."""
    poses: FloatArray
    """Rows of dx, dy, dz, the area that must be carried, the priority of one box, and the box."""
    weights: FloatArray
    values: FloatArray
    reach: FloatArray
    """Rows for level and upright gaps: the most of a gap that boxes can fill, by cell."""
    cells_per_length: float
    style: SearchStyle


class PartialLoad(NamedTuple):
    spaces: FloatArray
    blocks: FloatArray
    left: IntArray
    """Boxes of each type that are not loaded yet."""
    counts: IntArray
    """Of SPACES, of BLOCKS and of UNLOADED boxes."""
    sums: FloatArray
    """The load's WEIGHT and VALUE."""


@inner_kernel
def copy_row(source: FloatArray, row: int, target: FloatArray, to: int) -> None:
    for field in range(source.shape[1]):
        target[to, field] = source[row, field]


@inner_kernel
def copy_stack(source: PartialLoad, target: PartialLoad) -> None:
    """The two share one array of blocks, to which loading only appends."""
    for row in range(source.counts[SPACES]):
        copy_row(source.spaces, row, target.spaces, row)
    for box in range(len(source.left)):
        target.left[box] = source.left[box]
    for entry in range(len(source.counts)):
        target.counts[entry] = source.counts[entry]
    for entry in range(len(source.sums)):
        target.sums[entry] = source.sums[entry]


@inner_kernel
def from_far_corner(problem: LoadingProblem, spaces: FloatArray, row: int) -> tuple[bool, bool]:
    """Whether the space is filled from its high x, and from its high y."""
    return (
        problem.style.both_ends and problem.length - spaces[row, RIGHT] < spaces[row, LEFT],
        problem.style.both_sides and problem.width - spaces[row, BACK] < spaces[row, FRONT],
    )


@inner_kernel
def _activate(problem: LoadingProblem, spaces: FloatArray, row: int) -> None:
    """Clip the bounds of the space's tops to the space, and rank it by them."""
    left = spaces[row, LEFT] = max(spaces[row, LEFT], spaces[row, X1])
    front = spaces[row, FRONT] = max(spaces[row, FRONT], spaces[row, Y1])
    right = spaces[row, RIGHT] = min(spaces[row, RIGHT], spaces[row, X2])
    back = spaces[row, BACK] = min(spaces[row, BACK], spaces[row, Y2])
    if left >= right or front >= back:
        spaces[row, RANK] = INACTIVE
        return
    far_x, far_y = from_far_corner(problem, spaces, row)
    distance = (
        problem.style.x_weight * (problem.length - right if far_x else left)
        + problem.style.y_weight * (problem.width - back if far_y else front)
        + problem.style.z_weight * spaces[row, Z1]
    )
    share = (right - left) * (back - front) * (spaces[row, Z2] - spaces[row, Z1])
    share /= problem.length * problem.width * problem.height
    spaces[row, RANK] = distance - 1e-3 * share  # Among equally near spaces, the largest.


@inner_kernel
def next_space(stack: PartialLoad) -> int:
    """The row of the space to fill next, or -1 when all are asleep."""
    best, least = -1, INACTIVE
    for row in range(stack.counts[SPACES]):
        if stack.spaces[row, RANK] < least:
            best, least = row, stack.spaces[row, RANK]
    return best


@inner_kernel
def _within(inner: FloatArray, row: int, outer: FloatArray, other: int) -> bool:
    return bool(
        (outer[other, X1] <= inner[row, X1])
        & (outer[other, Y1] <= inner[row, Y1])
        & (outer[other, Z1] <= inner[row, Z1])
        & (outer[other, X2] >= inner[row, X2])
        & (outer[other, Y2] >= inner[row, Y2])
        & (outer[other, Z2] >= inner[row, Z2])
    )


@inner_kernel
def _split(
    problem: LoadingProblem, stack: PartialLoad, row: int, pieces: FloatArray, count: int
) -> int:
    """Add the parts of a space that lie beyond each face of the newest block."""
    spaces, blocks, block = stack.spaces, stack.blocks, stack.counts[BLOCKS] - 1
    for face in range(6):
        opposite = (face + 3) % 6
        gap = (blocks[block, face] - spaces[row, face]) * (1 if face < 3 else -1)
        if gap < (problem.lowest if face % 3 == 2 else problem.narrowest) or count == len(pieces):
            continue
        copy_row(spaces, row, pieces, count)
        pieces[count, opposite] = blocks[block, face]
        if face == Z2 and problem.needs_support:
            pieces[count, LEFT], pieces[count, FRONT] = blocks[block, X1], blocks[block, Y1]
            pieces[count, RIGHT], pieces[count, BACK] = blocks[block, X2], blocks[block, Y2]
        if face == Z2 or spaces[row, RANK] < INACTIVE:
            _activate(problem, pieces, count)
        count += 1
    return count


@no_alloc_kernel
def load_block(
    problem: LoadingProblem, stack: PartialLoad, pieces: FloatArray, touching: IntArray
) -> None:
    """Load the block in the first unused row of `stack.blocks`. The last two are scratch."""
    spaces, blocks, block = stack.spaces, stack.blocks, stack.counts[BLOCKS]
    x1, y1, z1 = blocks[block, X1], blocks[block, Y1], blocks[block, Z1]
    x2, y2, z2 = blocks[block, X2], blocks[block, Y2], blocks[block, Z2]
    box, boxes = int(blocks[block, BOX]), int(blocks[block, COUNT])
    stack.counts[BLOCKS] += 1
    stack.counts[UNLOADED] -= boxes
    stack.left[box] -= boxes
    stack.sums[WEIGHT] += boxes * problem.weights[box]
    stack.sums[VALUE] += boxes * problem.values[box]

    kept = made = touched = int64(0)
    crowded = 2 * stack.counts[SPACES] > len(spaces)
    for row in range(stack.counts[SPACES]):
        across = min(
            min(x2 - spaces[row, X1], spaces[row, X2] - x1),
            min(y2 - spaces[row, Y1], spaces[row, Y2] - y1),
        )
        depth = min(across, min(z2 - spaces[row, Z1], spaces[row, Z2] - z1))
        if depth > 0:
            made = _split(problem, stack, row, pieces, made)
            continue
        if depth == 0:
            if across > 0 and spaces[row, Z1] == z2 and problem.needs_support:
                spaces[row, LEFT] = min(spaces[row, LEFT], x1)
                spaces[row, FRONT] = min(spaces[row, FRONT], y1)
                spaces[row, RIGHT] = max(spaces[row, RIGHT], x2)
                spaces[row, BACK] = max(spaces[row, BACK], y2)
                _activate(problem, spaces, row)
            touching[touched] = kept
            touched += 1
        elif crowded and spaces[row, RANK] == INACTIVE:
            continue
        if kept < row:
            copy_row(spaces, row, spaces, kept)
        kept += 1

    # A piece touches the block, so any space that holds it does too.
    for piece in range(made):
        maximal = kept < len(spaces)
        for other in range(made):
            if other != piece and _within(pieces, piece, pieces, other):
                maximal = maximal and other > piece and _within(pieces, other, pieces, piece)
                if not maximal:
                    break
        for entry in range(touched if maximal else 0):
            if _within(pieces, piece, spaces, touching[entry]):
                maximal = False
                break
        if maximal:
            copy_row(pieces, piece, spaces, kept)
            kept += 1
    stack.counts[SPACES] = kept
