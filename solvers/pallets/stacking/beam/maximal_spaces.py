"""Keeps the maximal empty spaces of a load: the empty cuboids that cannot grow in any direction.

Corners are compared as vectors of four numbers, of which the first three lanes are x, y and z.
"""

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.simd import less_mask, maximum, minimum
from packbench.solvers.pallets.stacking.beam.arrays import (
    BACK,
    BLOCKS,
    FRONT,
    INACTIVE,
    LEFT,
    RANK,
    RIGHT,
    SPACES,
    TOP_X2,
    TOP_Y2,
    X1,
    X2,
    Y1,
    Y2,
    Z1,
    Z2,
    LoadingProblem,
    PartialLoad,
    copy_space,
    load4,
)

ALL_AXES, FLOOR_AXES = 0b111, 0b011


@inline_kernel
def from_far_corner(problem: LoadingProblem, space: FloatArray) -> tuple[bool, bool, bool]:
    """Returns, for each axis, whether the space is filled from its high end."""
    style = problem.style
    return (
        style.both_ends & (problem.length - space[RIGHT] < space[LEFT]),
        style.both_sides & (problem.width - space[BACK] < space[FRONT]),
        style.from_ceiling & (problem.height - space[Z2] < space[Z1]),
    )


@inline_kernel
def _rank(problem: LoadingProblem, space: FloatArray) -> None:
    """Clips the rectangle of the space's tops to the space, and ranks the space by it."""
    left = space[LEFT] = max(space[LEFT], space[X1])
    front = space[FRONT] = max(space[FRONT], space[Y1])
    right = space[RIGHT] = min(space[RIGHT], space[X2])
    back = space[BACK] = min(space[BACK], space[Y2])
    if min(right - left, back - front) < max(1.0, problem.support * problem.narrowest - 1):
        space[RANK] = INACTIVE
        return
    far_x, far_y, far_z = from_far_corner(problem, space)
    distance = (
        problem.style.x_weight * (problem.length - right if far_x else left)
        + problem.style.y_weight * (problem.width - back if far_y else front)
        + problem.style.z_weight * (problem.height - space[Z2] if far_z else space[Z1])
    )
    volume = (right - left) * (back - front) * (space[Z2] - space[Z1])
    # Among equally near spaces, the largest comes first.
    space[RANK] = distance - volume * (1e-3 / (problem.length * problem.width * problem.height))


@inline_kernel
def next_space(load: PartialLoad) -> int:
    """Returns the row of the space to fill next, or -1 if all are inactive."""
    best, least = -1, INACTIVE
    for row in range(load.counts[SPACES]):
        if load.spaces[row, RANK] < least:
            best, least = row, load.spaces[row, RANK]
    return best


@inline_kernel
def _within(inner: FloatArray, outer: FloatArray) -> bool:
    below = less_mask(load4(inner, X1), load4(outer, X1))
    beyond = less_mask(load4(outer, X2), load4(inner, X2))
    return bool((below | beyond) & ALL_AXES == 0)


@inline_kernel
def cut_spaces(
    problem: LoadingProblem, load: PartialLoad, cut: FloatArray, touching: IntArray
) -> None:
    """Takes the load's newest block out of its spaces. `cut` and `touching` are scratch."""
    spaces, block = load.spaces, load.blocks[load.counts[BLOCKS] - 1]
    low, high = load4(block, X1), load4(block, X2)
    kept = cuts = touched = int64(0)
    crowded = 2 * load.counts[SPACES] > len(spaces)
    for row in range(load.counts[SPACES]):
        space = spaces[row]
        start, end = maximum(low, load4(space, X1)), minimum(high, load4(space, X2))
        if not less_mask(end, start) & ALL_AXES:
            overlapping = less_mask(start, end) & ALL_AXES
            if overlapping == ALL_AXES:
                copy_space(spaces, row, cut, cuts)
                cuts += 1
                continue
            if problem.support > 0 and overlapping == FLOOR_AXES and space[Z1] == block[Z2]:
                _add_top(problem, space, block)
            touching[touched] = kept
            touched += 1
        elif crowded and space[RANK] == INACTIVE:
            continue
        copy_space(spaces, row, spaces, kept)
        kept += 1

    # What is left of a cut space beyond one face of the block can lie only within another such
    # piece beyond the same face, or within a space that touches the block.
    for face in range(6):
        opposite, sign = (face + 3) % 6, 1.0 if face < 3 else -1.0
        least = problem.lowest if face % 3 == 2 else problem.narrowest
        first = kept
        for row in range(cuts):
            if sign * (block[face] - cut[row, face]) < least or kept == len(spaces):
                continue
            copy_space(cut, row, spaces, kept)
            spaces[kept, opposite] = block[face]
            kept = _keep_maximal(spaces, first, kept, touching, touched)
        for row in range(first, kept):
            piece = spaces[row]
            if face == Z2 and problem.support > 0:
                piece[LEFT], piece[FRONT] = block[X1], block[Y1]
                piece[RIGHT], piece[BACK] = block[TOP_X2], block[TOP_Y2]
            if face == Z2 or piece[RANK] < INACTIVE:
                _rank(problem, piece)
    load.counts[SPACES] = kept


@inline_kernel
def _add_top(problem: LoadingProblem, space: FloatArray, block: FloatArray) -> None:
    if block[TOP_X2] > block[X1]:
        space[LEFT], space[FRONT] = min(space[LEFT], block[X1]), min(space[FRONT], block[Y1])
        space[RIGHT] = max(space[RIGHT], block[TOP_X2])
        space[BACK] = max(space[BACK], block[TOP_Y2])
        _rank(problem, space)


@inline_kernel
def _keep_maximal(
    spaces: FloatArray, first: int, new: int, touching: IntArray, touched: int
) -> int:
    """Drops the space in row `new`, or those from `first` on that it holds. Returns the count."""
    for row in range(first, new):
        if _within(spaces[new], spaces[row]):
            return new
    for entry in range(touched):
        if _within(spaces[new], spaces[touching[entry]]):
            return new
    kept = first
    for row in range(first, new + 1):
        if row == new or not _within(spaces[row], spaces[new]):
            if kept < row:
                copy_space(spaces, row, spaces, kept)
            kept += 1
    return kept
