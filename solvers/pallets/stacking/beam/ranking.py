"""Scores a block in a space, after the VCS function of Araya, Guerrero and Nuñez (2017).

The score is the block's priority, times a power of the share of the space that stays usable, times
a power of the share of its surface that touches a wall or another block.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.simd import (
    broadcaster,
    less_mask,
    loader,
    maximum,
    minimum,
    reduce_sum,
    store,
)
from packbench.solvers.pallets.stacking.beam.arrays import (
    BLOCKS,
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
    load4,
)
from packbench.solvers.pallets.stacking.beam.maximal_spaces import ALL_AXES, from_far_corner

# Faces count as touching in part within this share of a block's side, and fully within that share
# divided by the second number.
_TOUCH, _HARDNESS = 0.08, 2.0

LANES = 8
_load, _broadcast, _broadcast4 = loader(LANES), broadcaster(LANES), broadcaster(4)

Triple = tuple[float, float, float]


class Scratch(NamedTuple):
    cut: FloatArray
    touching: IntArray
    neighbours: NDArray[np.float32]
    """The blocks near the current space, with a row for each coordinate of their corners."""
    tops: FloatArray
    """The rectangles in its floor on which boxes may stand, as rows of x1, y1, x2 and y2."""
    anchors: FloatArray
    """The points at which a block's corner is tried."""
    candidate: FloatArray
    """One row, for the block that is being judged."""


class SpaceView(NamedTuple):
    """Describes the current space, with the counts of its entries in `Scratch`."""

    low: Triple
    room: Triple
    far: tuple[bool, bool, bool]
    neighbours: int
    tops: int
    anchors: int
    supported_area: float


@inline_kernel
def survey(
    problem: LoadingProblem, load: PartialLoad, space: FloatArray, scratch: Scratch
) -> SpaceView:
    """Lists the neighbours of a space, the tops in its floor and the corners of those tops."""
    anchors, far = scratch.anchors, from_far_corner(problem, space)
    anchors[0, 0], anchors[0, 1] = space[X2 if far[0] else X1], space[Y2 if far[1] else Y1]
    margin = _broadcast4(problem.margin)
    low, high = load4(space, X1) - margin, load4(space, X2) + margin
    neighbours, tops, points, area = int64(0), int64(0), int64(1), 0.0
    on_tops = problem.support > 0 and space[Z1] > 0
    for row in range(load.counts[BLOCKS]):
        block = load.blocks[row]
        if (less_mask(load4(block, X2), low) | less_mask(high, load4(block, X1))) & ALL_AXES:
            continue
        for field in range(6):
            scratch.neighbours[field, neighbours] = block[field]
        neighbours += 1
        if on_tops and block[Z2] == space[Z1]:
            left, right = max(space[X1], block[X1]), min(space[X2], block[TOP_X2])
            front, back = max(space[Y1], block[Y1]), min(space[Y2], block[TOP_Y2])
            if left < right and front < back:
                top = scratch.tops[tops]
                top[0], top[1], top[2], top[3] = left, front, right, back
                tops += 1
                area += (right - left) * (back - front)
                points = _add_anchors(
                    anchors, points, right if far[0] else left, back if far[1] else front
                )
    for field in range(6):  # The last vector is padded with empty blocks, which touch nothing.
        store(scratch.neighbours[field], neighbours, _broadcast(np.float32(-1)))
    room = space[X2] - space[X1], space[Y2] - space[Y1], space[Z2] - space[Z1]
    corner = space[X1], space[Y1], space[Z1]
    return SpaceView(corner, room, far, neighbours, tops, points, area if on_tops else np.inf)


@inline_kernel
def _add_anchors(anchors: FloatArray, points: int, edge_x: float, edge_y: float) -> int:
    """Adds a top's corner, and the two points where its edges meet the walls of the space."""
    for choice in range(3):
        x = anchors[0, 0] if choice == 0 else edge_x
        y = anchors[0, 1] if choice == 1 else edge_y
        fresh = points < len(anchors)
        for point in range(points):
            fresh &= (anchors[point, 0] != x) | (anchors[point, 1] != y)
        if fresh:
            anchors[points, 0], anchors[points, 1] = x, y
            points += 1
    return points


@inline_kernel
def is_supported(
    tops: FloatArray, count: int, low: Triple, size: Triple, pose: Triple, need: float
) -> bool:
    """Returns whether every box of a block's lowest layer has the area `need` on the tops."""
    x = low[0]
    while x < low[0] + size[0]:
        y = low[1]
        while y < low[1] + size[1]:
            carried = 0.0
            for top in range(count):
                along = min(x + pose[0], tops[top, 2]) - max(x, tops[top, 0])
                across = min(y + pose[1], tops[top, 3]) - max(y, tops[top, 1])
                carried += max(along, 0.0) * max(across, 0.0)
            if carried < need:
                return False
            y += pose[1]
        x += pose[0]
    return True


@inline_kernel
def _power(base: float, exponent: int) -> float:
    """Returns the base to a power below 8, without a loop."""
    square = base * base
    odd = base if exponent & 1 else 1.0
    return odd * (square if exponent & 2 else 1.0) * (square * square if exponent & 4 else 1.0)


@inline_kernel
def loss_factor(problem: LoadingProblem, room: Triple, size: Triple, headroom: float) -> float:
    """Returns the factor for the share of the space that the block and rows after it can fill.

    `headroom` is the height of boxes that the block can bear.
    """
    reach, cells = problem.reach, problem.cells_per_length
    length = size[0] + reach[0, np.uint32((room[0] - size[0]) * cells)]
    width = size[1] + reach[0, np.uint32((room[1] - size[1]) * cells)]
    height = size[2] + reach[1, np.uint32(min(room[2] - size[2], headroom) * cells)]
    usable = length * width * height * (1 / (room[0] * room[1] * room[2]))
    return _power(min(1.0, usable), problem.style.loss_power)


@inline_kernel
def contact_bound(problem: LoadingProblem, room: Triple, size: Triple) -> float:
    """Returns an upper bound on `contact_factor`: opposite faces touch only in a tight fit."""
    length, width, height = size
    ends, sides, base = width * height, length * height, length * width
    stretch = 1 + _TOUCH
    tight = (
        (ends if length * stretch >= room[0] else 0.0)
        + (sides if width * stretch >= room[1] else 0.0)
        + (base if height * stretch >= room[2] else 0.0)
    )
    return _power(0.5 + 0.5 * tight / (ends + sides + base), problem.style.contact_power)


@inline_kernel
def _overlaps(neighbours: NDArray[np.float32], axis: int, first: int, start: float, side: float):  # type: ignore[no-untyped-def]
    """Returns how far a span overlaps each of a vector of neighbours. A gap is negative."""
    ends = minimum(_broadcast(np.float32(start + side)), _load(neighbours[X2 + axis], first))
    return ends - maximum(_broadcast(np.float32(start)), _load(neighbours[X1 + axis], first))


@inline_kernel
def contact_factor(
    problem: LoadingProblem, neighbours: NDArray[np.float32], count: int, low: Triple, size: Triple
) -> float:
    """Returns the factor for the share of the block's surface that touches something."""
    (x, y, z), (length, width, height), style = low, size, problem.style
    per_x, per_y, per_z = (
        1 / (_TOUCH * length),
        1 / (_TOUCH * width),
        1 / (_TOUCH * height),
    )
    zero, one = _broadcast(np.float32(0)), _broadcast(np.float32(1))
    areas = level_edges = zero
    for first in range(0, count, LANES):
        along = _overlaps(neighbours, 0, first, x, length)
        across = _overlaps(neighbours, 1, first, y, width)
        upward = _overlaps(neighbours, 2, first, z, height)
        gap = minimum(along * _broadcast(np.float32(per_x)), across * _broadcast(np.float32(per_y)))
        gap = minimum(gap, upward * _broadcast(np.float32(per_z)))
        nearness = minimum(one, maximum(zero, one + gap) * _broadcast(np.float32(_HARDNESS)))
        along, across, upward = maximum(along, zero), maximum(across, zero), maximum(upward, zero)
        areas = areas + nearness * (along * (across + upward) + across * upward)
        step = _load(neighbours[Z2], first) - _broadcast(np.float32(z + height))
        level_edges = level_edges + nearness * maximum(zero, one - step * step) * (along + across)
    touched = (
        reduce_sum(areas)
        + width * height * (_nearness(x * per_x) + _nearness((problem.length - x - length) * per_x))
        + length * height * (_nearness(y * per_y) + _nearness((problem.width - y - width) * per_y))
        + length * width * (_nearness(z * per_z) + _nearness((problem.height - z - height) * per_z))
    )
    share = min(1.0, 0.5 * touched / (length * (width + height) + width * height))
    factor = _power(share, style.contact_power)
    if style.level_bonus > 0 and problem.height - z - height >= problem.lowest:
        level = min(1.0, reduce_sum(level_edges) / min(length, width))
        factor *= (1 + style.level_bonus * level) / (1 + style.level_bonus)
    return factor


@inline_kernel
def _nearness(gap: float) -> float:
    return min(1.0, max(0.0, 1 - gap) * _HARDNESS)
