"""Finds the best blocks for the next empty space, and loads a block.

The candidates come from the problem's table of blocks if it has one. Otherwise they are grids of
one box type, which are made to fit the space.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.jit import inline_kernel, inner_kernel, int64, no_alloc_kernel
from packbench.solvers.kernels.simd import trailing_zeros
from packbench.solvers.pallets.stacking.beam.arrays import (
    BACK,
    BASE_NEED,
    BLOCKS,
    BOX,
    COUNT,
    DX,
    DY,
    DZ,
    ENTRY,
    FRONT,
    INACTIVE,
    LEFT,
    MASS,
    MAX_LAYERS,
    MAX_LOAD,
    MIXED,
    NEED,
    OWNER,
    PRIORITY,
    RANK,
    RIGHT,
    SCORE,
    SIZE_CLASSES,
    SPACES,
    TOP_LENGTH,
    TOP_WIDTH,
    TOP_X2,
    TOP_Y2,
    TOTAL_WEIGHT,
    UNLOADED,
    VALUE,
    WEIGHT,
    X1,
    X2,
    Y1,
    Y2,
    Z1,
    Z2,
    LoadingProblem,
    PartialLoad,
    copy_block,
    copy_space,
)
from packbench.solvers.pallets.stacking.beam.load_bearing import add_columns, is_borne, top_limit
from packbench.solvers.pallets.stacking.beam.maximal_spaces import cut_spaces, next_space
from packbench.solvers.pallets.stacking.beam.ranking import (
    Scratch,
    SpaceView,
    Triple,
    contact_bound,
    contact_factor,
    is_supported,
    loss_factor,
    survey,
)

# A greedy step skips grids below this share of their pose's largest. Lower is slower.
_GREEDY_SHARE = 0.6
# A step looks at this many of the most appealing poses that fit. It bounds the cost of a step.
_MAX_POSES = 120
# A search for blocks returns this if no box that is left fits the space, even without support.
_NOTHING_FITS = -1


class Candidate(NamedTuple):
    """Is a block without a position. A mixed block has its own size as its pose."""

    size: Triple
    pose: Triple
    need: float
    box: float
    boxes: float
    entry: float


@no_alloc_kernel
def load_block(problem: LoadingProblem, load: PartialLoad, scratch: Scratch) -> None:
    """Loads the block that was written to the first unused row of `load.blocks`."""
    block, table = load.blocks[load.counts[BLOCKS]], problem.table
    block[TOP_X2], block[TOP_Y2] = block[X2], block[Y2]
    if block[BOX] == MIXED:
        entry = int(block[ENTRY])
        block[TOP_X2] = block[X1] + table.details[entry, TOP_LENGTH]
        block[TOP_Y2] = block[Y1] + table.details[entry, TOP_WIDTH]
        for row in range(table.content_starts[entry], table.content_starts[entry + 1]):
            _take_boxes(problem, load, block, table.contents[row, 0], table.contents[row, 1])
    else:
        _take_boxes(problem, load, block, int(block[BOX]), int(block[COUNT]))
    if problem.has_load_limits:
        add_columns(problem.boxes, load, block)
        if problem.boxes[int(block[BOX]), MAX_LOAD] < 0:
            block[TOP_X2] = block[X1]
    load.counts[BLOCKS] += 1
    cut_spaces(problem, load, scratch.cut, scratch.touching)


@inline_kernel
def _take_boxes(
    problem: LoadingProblem, load: PartialLoad, block: FloatArray, box: int, count: int
) -> None:
    figures, table = problem.boxes[box], problem.table
    moment = figures[MASS] * 0.5 * (block[Z1] + block[Z2])
    load.sums[VALUE] += count * (figures[VALUE] - problem.moment_cost * moment)
    load.sums[WEIGHT] += count * figures[WEIGHT]
    load.counts[UNLOADED] -= count
    load.left[box] -= count
    if len(table.sizes):
        row = table.supply_starts[box] + load.left[box]
        if row < table.supply_starts[box + 1]:
            for word in range(len(load.available)):
                load.available[word] &= table.no_more[row, word]


@inner_kernel
def choose_blocks(
    problem: LoadingProblem, load: PartialLoad, scratch: Scratch, options: FloatArray, wanted: int
) -> int:
    """Writes the best `wanted` blocks for the first space that takes any, and returns their count.

    Spaces that take none are dropped, or made inactive if all that they lack is support.
    """
    while load.counts[UNLOADED] > 0:
        row = next_space(load)
        if row < 0:
            break
        if len(problem.table.sizes):
            found = _best_of_table(problem, load, load.spaces[row], scratch, options, wanted)
        else:
            found = _best_grids(problem, load, load.spaces[row], scratch, options, wanted)
        if found > 0:
            return found
        load.spaces[row, RANK] = INACTIVE
        if found == _NOTHING_FITS or problem.support == 0:
            load.counts[SPACES] -= 1
            copy_space(load.spaces, load.counts[SPACES], load.spaces, row)
    return 0


@inline_kernel
def _best_of_table(
    problem: LoadingProblem,
    load: PartialLoad,
    space: FloatArray,
    scratch: Scratch,
    options: FloatArray,
    wanted: int,
) -> int:
    table, available = problem.table, load.available
    length, width, height = space[X2] - space[X1], space[Y2] - space[Y1], space[Z2] - space[Z1]
    low_enough = table.no_longer[2, int(SIZE_CLASSES * height / problem.height)]
    short_enough = table.no_longer[0, int(SIZE_CLASSES * length / problem.length)]
    narrow_enough = table.no_longer[1, int(SIZE_CLASSES * width / problem.width)]
    fitting = np.uint64(0)
    for word in range(len(available)):
        fitting |= available[word] & short_enough[word] & narrow_enough[word] & low_enough[word]
    if not fitting:
        return _NOTHING_FITS
    if problem.support > 0:
        length = min(length, (space[RIGHT] - space[LEFT]) / problem.support)
        width = min(width, (space[BACK] - space[FRONT]) / problem.support)
        short_enough = table.no_longer[0, int(SIZE_CLASSES * length / problem.length)]
        narrow_enough = table.no_longer[1, int(SIZE_CLASSES * width / problem.width)]

    view = survey(problem, load, space, scratch)
    spare_weight, found, bar = problem.max_weight - load.sums[WEIGHT], int64(0), 0.0
    for word in range(len(available)):
        bits = int64(available[word] & short_enough[word] & narrow_enough[word] & low_enough[word])
        while bits:
            entry = np.uint64(64 * word + trailing_zeros(bits))
            bits &= bits - 1
            size = table.sizes[entry, 0], table.sizes[entry, 1], table.sizes[entry, 2]
            priority = table.sizes[entry, 3]
            if priority <= bar:
                return found
            if (
                (size[0] > length)
                | (size[1] > width)
                | (size[2] > height)
                | (size[0] * size[1] * problem.support > view.supported_area + 1)
                | (priority * contact_bound(problem, view.room, size) <= bar)
            ):
                continue
            row = table.details[entry]
            if row[TOTAL_WEIGHT] <= spare_weight:
                pose = row[DX], row[DY], row[DZ]
                candidate = Candidate(
                    size, pose, row[BASE_NEED], row[BOX], row[COUNT], float(entry)
                )
                if _score(problem, load, scratch, view, candidate, priority, bar) > bar:
                    found, bar = _offer(scratch.candidate, options, found, wanted)
    return found


@inner_kernel
def _best_grids(
    problem: LoadingProblem,
    load: PartialLoad,
    space: FloatArray,
    scratch: Scratch,
    options: FloatArray,
    wanted: int,
) -> int:
    view, poses = survey(problem, load, space, scratch), problem.poses
    length, width, height = view.room
    supported_length, supported_width = space[RIGHT] - space[LEFT], space[BACK] - space[FRONT]
    spare_weight = problem.max_weight - load.sums[WEIGHT]
    found, fitting, tried, bar = int64(0), 0, 0, 0.0
    for pose in range(len(poses)):
        dx, dy, dz, box = poses[pose, 0], poses[pose, 1], poses[pose, 2], int(poses[pose, OWNER])
        supply = load.left[box]
        if (dx > length) | (dy > width) | (dz > height) | (supply == 0):
            continue
        if supply * problem.boxes[box, WEIGHT] > spare_weight:
            supply = int(spare_weight / problem.boxes[box, WEIGHT])
            if supply == 0:
                continue
        fitting += 1
        need, priority = poses[pose, NEED], poses[pose, PRIORITY]
        if need > view.supported_area or supply * priority <= bar:
            continue
        tried += 1
        if tried > _MAX_POSES and found:
            break
        # The outermost boxes of a row may overhang the tops in the floor.
        max_rows = int(min(length / dx, (supported_length - 2 * need / dy) / dx + 2 + 1e-9))
        max_lines = int(min(width / dy, (supported_width - 2 * need / dx) / dy + 2 + 1e-9))
        fewest = 0.0
        layers = min(int(min(height / dz, problem.boxes[box, MAX_LAYERS])), supply)
        while layers > 0:
            lines = min(max_lines, supply // layers)
            while lines > 0:
                rows = min(max_rows, supply // (layers * lines))
                while rows > 0:
                    count = float(rows * lines * layers)
                    if count <= fewest or count * priority <= bar:
                        break
                    size = rows * dx, lines * dy, layers * dz
                    if rows * lines * need <= view.supported_area:
                        grid = Candidate(size, (dx, dy, dz), need, float(box), count, 0.0)
                        score = _score(problem, load, scratch, view, grid, count * priority, bar)
                        if score > bar:
                            found, bar = _offer(scratch.candidate, options, found, wanted)
                        if score > 0 and wanted == 1 and not problem.has_load_limits:
                            fewest = max(fewest, _GREEDY_SHARE * count)
                    rows = _fewer(rows)
                lines = _fewer(lines)
            layers = _fewer(layers)
    return found if fitting else _NOTHING_FITS


@inline_kernel
def _fewer(count: int) -> int:
    """Returns the next count of boxes to try along an axis: every small one, and some large."""
    return count - 1 - count // 12


@inline_kernel
def _score(
    problem: LoadingProblem,
    load: PartialLoad,
    scratch: Scratch,
    view: SpaceView,
    candidate: Candidate,
    priority: float,
    bar: float,
) -> float:
    """Returns the block's score at the first anchor where it stands, or 0 if it stands nowhere.

    A block that beats `bar` is written to `scratch.candidate`. One that cannot may also get 0.
    """
    size, pose, headroom = candidate.size, candidate.pose, np.inf
    if problem.has_load_limits:
        limit = top_limit(problem.boxes[int(candidate.box)], size[2] / pose[2])
        headroom = max(0.0, limit) / (pose[0] * pose[1] * problem.density)
    priority *= loss_factor(problem, view.room, size, headroom)
    if priority <= bar:
        return 0.0
    (x1, y1, z1), (length, width, height), block = view.low, view.room, scratch.candidate[0]
    z = z1 + height - size[2] if view.far[2] else z1
    for anchor in range(view.anchors):
        x = scratch.anchors[anchor, 0] - (size[0] if view.far[0] else 0.0)
        y = scratch.anchors[anchor, 1] - (size[1] if view.far[1] else 0.0)
        x, y = max(x1, min(x, x1 + length - size[0])), max(y1, min(y, y1 + width - size[1]))
        low = x, y, z
        if view.supported_area < np.inf and not is_supported(
            scratch.tops, view.tops, low, size, pose, candidate.need
        ):
            continue
        factor = contact_factor(problem, scratch.neighbours, view.neighbours, low, size)
        score = max(priority * factor, 1e-300)
        if score > bar:
            for axis in range(3):
                block[X1 + axis], block[X2 + axis] = low[axis], low[axis] + size[axis]
                block[DX + axis] = pose[axis]
            block[BOX], block[COUNT] = candidate.box, candidate.boxes
            block[SCORE], block[ENTRY] = score, candidate.entry
            if problem.has_load_limits and not is_borne(problem.boxes, load, block):
                continue
        return score
    return 0.0


@inline_kernel
def _offer(
    candidate: FloatArray, options: FloatArray, found: int, wanted: int
) -> tuple[int, float]:
    """Keeps the best `wanted` blocks in order. Returns their count, and the score to beat."""
    row = min(found, wanted - 1)
    while row > 0 and options[row - 1, SCORE] < candidate[0, SCORE]:
        copy_block(options, row - 1, options, row)
        row -= 1
    copy_block(candidate, int64(0), options, row)
    found = min(found + 1, wanted)
    return found, options[found - 1, SCORE] if found == wanted else 0.0
