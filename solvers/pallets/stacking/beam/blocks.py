"""Finds the best blocks for the next empty space.

The ranking follows Araya, Guerrero and Nuñez (2017): a block's priority, times a power of the share
of its surface that touches something, times a power of the share of the space still usable.
"""

from typing import NamedTuple

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inner_kernel, int64
from packbench.solvers.pallets.stacking.beam.maximal_spaces import (
    BACK,
    BLOCKS,
    FRONT,
    INACTIVE,
    LEFT,
    RANK,
    RIGHT,
    SCORE,
    SPACES,
    UNLOADED,
    WEIGHT,
    X1,
    X2,
    Y1,
    Y2,
    Z1,
    Z2,
    LoadingProblem,
    PartialLoad,
    copy_row,
    from_far_corner,
    next_space,
)

# Faces this share of a block's side apart count as touching.
_TOUCH = 0.04
# A greedy step skips blocks below this share of their pose's largest. Lower is slower.
_GREEDY_SHARE = 0.6
# A step looks at this many of the most appealing poses that fit. It bounds the cost of a step.
_MAX_POSES = 120


class Scratch(NamedTuple):
    pieces: FloatArray
    touching: IntArray
    neighbours: FloatArray
    """The blocks beside the current space."""
    tops: FloatArray
    """Those of them that form its floor."""
    anchors: FloatArray
    """The points at which a block's corner is tried."""


class SpaceView(NamedTuple):
    """A space, with the counts of its rows in `Scratch`."""

    x1: float
    y1: float
    z1: float
    x2: float
    y2: float
    z2: float
    far_x: bool
    far_y: bool
    neighbours: int
    tops: int
    anchors: int
    supported_area: float


@inner_kernel
def _survey(problem: LoadingProblem, stack: PartialLoad, row: int, scratch: Scratch) -> SpaceView:
    spaces, blocks, anchors = stack.spaces, stack.blocks, scratch.anchors
    x1, y1, z1 = spaces[row, X1], spaces[row, Y1], spaces[row, Z1]
    x2, y2, z2 = spaces[row, X2], spaces[row, Y2], spaces[row, Z2]
    far_x, far_y = from_far_corner(problem, spaces, row)
    anchors[0, 0], anchors[0, 1] = x2 if far_x else x1, y2 if far_y else y1
    neighbours, tops, points, supported_area = int64(0), int64(0), 1, 0.0
    for block in range(stack.counts[BLOCKS]):
        along = min(x2, blocks[block, X2]) - max(x1, blocks[block, X1])
        across = min(y2, blocks[block, Y2]) - max(y1, blocks[block, Y1])
        upward = min(z2, blocks[block, Z2]) - max(z1, blocks[block, Z1])
        if min(along, across) < -problem.margin or upward < 0:
            continue
        copy_row(blocks, block, scratch.neighbours, neighbours)
        neighbours += 1
        if problem.needs_support and blocks[block, Z2] == z1 and min(along, across) > 0:
            copy_row(blocks, block, scratch.tops, tops)
            tops += 1
            supported_area += along * across
            edge_x = min(x2, blocks[block, X2]) if far_x else max(x1, blocks[block, X1])
            edge_y = min(y2, blocks[block, Y2]) if far_y else max(y1, blocks[block, Y1])
            for choice in range(3):
                x = anchors[0, 0] if choice == 0 else edge_x
                y = anchors[0, 1] if choice == 1 else edge_y
                fresh = points < len(anchors)
                for point in range(points):
                    fresh = fresh and (anchors[point, 0] != x or anchors[point, 1] != y)
                if fresh:
                    anchors[points, 0], anchors[points, 1] = x, y
                    points += 1
    if z1 == 0 or not problem.needs_support:
        supported_area = INACTIVE
    return SpaceView(x1, y1, z1, x2, y2, z2, far_x, far_y, neighbours, tops, points, supported_area)


@inner_kernel
def _stands(tops: FloatArray, count: int, corner: tuple, grid: tuple, pose: tuple) -> bool:
    """Whether every box of a block's lowest layer has enough of its base on the tops."""
    dx, dy, need = pose
    for column in range(grid[0]):
        x = corner[0] + column * dx
        for line in range(grid[1]):
            y = corner[1] + line * dy
            carried = 0.0
            for top in range(count):
                along = min(x + dx, tops[top, X2]) - max(x, tops[top, X1])
                across = min(y + dy, tops[top, Y2]) - max(y, tops[top, Y1])
                carried += max(along, 0.0) * max(across, 0.0)
            if carried < need:
                return False
    return True


@inner_kernel
def _contact_factor(
    problem: LoadingProblem, neighbours: FloatArray, count: int, low: tuple, size: tuple
) -> float:
    """The factor of a block's score that depends on what it touches."""
    (x1, y1, z1), (length, width, height) = low, size
    x2, y2, z2 = x1 + length, y1 + width, z1 + height
    slack_x, slack_y, slack_z = _TOUCH * length, _TOUCH * width, _TOUCH * height
    touched = (
        width * height * (int(x1 <= slack_x) + int(problem.length - x2 <= slack_x))
        + length * height * (int(y1 <= slack_y) + int(problem.width - y2 <= slack_y))
        + length * width * (int(z1 <= slack_z) + int(problem.height - z2 <= slack_z))
    )
    level = problem.height - z2 < problem.lowest
    for other in range(count):
        along = min(x2, neighbours[other, X2]) - max(x1, neighbours[other, X1])
        across = min(y2, neighbours[other, Y2]) - max(y1, neighbours[other, Y1])
        upward = min(z2, neighbours[other, Z2]) - max(z1, neighbours[other, Z1])
        if along >= -slack_x and across >= -slack_y and upward >= -slack_z:
            along_by, across_by, upward_by = max(along, 0.0), max(across, 0.0), max(upward, 0.0)
            touched += along_by * (across_by + upward_by) + across_by * upward_by
        if neighbours[other, Z2] == z2 and min(along, across) >= -problem.margin:
            level = level or max(along, across) > 0
    share = min(1.0, 0.5 * touched / (length * (width + height) + width * height))
    factor = 1.0 if level else 1.0 / (1.0 + problem.style.level_bonus)
    for _ in range(problem.style.contact_power):
        factor *= share
    return factor


@inner_kernel
def _usable(problem: LoadingProblem, upright: int, side: float, room: float) -> float:
    """The share of a space's side that a block and the best row of boxes after it can fill."""
    return min(
        1.0, (side + problem.reach[upright, int((room - side) * problem.cells_per_length)]) / room
    )


@inner_kernel
def _fewer(count: int) -> int:
    """The next count of boxes to try along an axis: every small one, and some large ones."""
    return count - 1 - count // 12


@inner_kernel
def _offer(options: FloatArray, found: int, wanted: int, block: tuple) -> int:
    """Keep the best `wanted` blocks in order."""
    row = min(found, wanted - 1)
    while row > 0 and options[row - 1, SCORE] < block[SCORE]:
        copy_row(options, row - 1, options, row)
        row -= 1
    for field in range(len(block)):
        options[row, field] = block[field]
    return min(found + 1, wanted)


@inner_kernel
def choose_blocks(
    problem: LoadingProblem, stack: PartialLoad, scratch: Scratch, options: FloatArray, wanted: int
) -> int:
    """Write the best blocks for the first space that takes any, and return how many there are.

    Spaces that take none are put to sleep or dropped. With `wanted` 1 this is a greedy step.
    """
    spaces, poses = stack.spaces, problem.poses
    level, upright = int64(0), int64(1)
    spare_weight = problem.max_weight - stack.sums[WEIGHT]
    while stack.counts[UNLOADED] > 0:
        row = next_space(stack)
        if row < 0:
            break
        site = _survey(problem, stack, row, scratch)
        length, width, height = site.x2 - site.x1, site.y2 - site.y1, site.z2 - site.z1
        supported_length = spaces[row, RIGHT] - spaces[row, LEFT]
        supported_width = spaces[row, BACK] - spaces[row, FRONT]
        found, fitting, tried, bar = int64(0), 0, 0, 0.0
        for pose in range(len(poses)):
            dx, dy, dz, box = poses[pose, 0], poses[pose, 1], poses[pose, 2], int(poses[pose, 5])
            supply = stack.left[box]
            if (dx > length) | (dy > width) | (dz > height) | (supply == 0):
                continue
            if supply * problem.weights[box] > spare_weight:
                supply = int(spare_weight / problem.weights[box])
                if supply == 0:
                    continue
            fitting += 1
            need, priority = poses[pose, 3], poses[pose, 4]
            if need > site.supported_area or supply * priority <= bar:
                continue
            tried += 1
            if tried > _MAX_POSES and found:
                break
            # The outermost boxes of a row may overhang the firm part of the floor.
            max_columns = int(min(length / dx, (supported_length - 2 * need / dy) / dx + 2 + 1e-9))
            max_lines = int(min(width / dy, (supported_width - 2 * need / dx) / dy + 2 + 1e-9))
            fewest = 0.0
            layers = min(int(height / dz), supply)
            while layers > 0:
                lines = min(max_lines, supply // layers)
                while lines > 0:
                    columns = min(max_columns, supply // (layers * lines))
                    while columns > 0:
                        boxes = columns * lines * layers
                        if boxes <= fewest or boxes * priority <= bar:
                            break
                        size = columns * dx, lines * dy, layers * dz
                        usable = _usable(problem, level, size[0], length) * _usable(
                            problem, level, size[1], width
                        )
                        usable *= _usable(problem, upright, size[2], height)
                        score = boxes * priority
                        for _ in range(problem.style.loss_power):
                            score *= usable
                        promising = score > bar and columns * lines * need <= site.supported_area
                        for anchor in range(site.anchors if promising else 0):
                            x = scratch.anchors[anchor, 0] - (size[0] if site.far_x else 0.0)
                            y = scratch.anchors[anchor, 1] - (size[1] if site.far_y else 0.0)
                            x = max(site.x1, min(x, site.x2 - size[0]))
                            y = max(site.y1, min(y, site.y2 - size[1]))
                            if site.tops and not _stands(
                                scratch.tops, site.tops, (x, y), (columns, lines), (dx, dy, need)
                            ):
                                continue
                            low = x, y, site.z1
                            score *= _contact_factor(
                                problem, scratch.neighbours, site.neighbours, low, size
                            )
                            score = max(score, 1e-300)
                            if score > bar:
                                high = x + size[0], y + size[1], site.z1 + size[2]
                                block = low + high + (dx, dy, dz, float(box), float(boxes), score)
                                found = _offer(options, found, wanted, block)
                                bar = options[found - 1, SCORE] if found == wanted else 0.0
                            if wanted == 1:
                                fewest = max(fewest, _GREEDY_SHARE * boxes)
                            break
                        columns = _fewer(columns)
                    lines = _fewer(lines)
                layers = _fewer(layers)
        if found:
            return found
        spaces[row, RANK] = INACTIVE
        if not fitting:
            stack.counts[SPACES] -= 1
            copy_row(spaces, stack.counts[SPACES], spaces, row)
    return 0
