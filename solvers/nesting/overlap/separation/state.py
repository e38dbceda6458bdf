"""The state of one search: where the parts lie, which of them overlap, and the pairs' weights.

It is one record of fixed size, so that kernels hand each other a single pointer.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.simd import less_mask
from packbench.solvers.nesting.overlap.raster.tiles import LANES, broadcast, load

POSE, X, Y = range(3)
MAX_PARTS = 24 * LANES
MAX_TILES = 64
"""In one scan for a new place. More see farther, and make fewer moves a second."""
_FAR = 2**31 - 1
# Parts whose numbers differ by this share their weights, which bounds the table and does no harm.
WEIGHT_ROWS = 256

_CLASH = np.dtype([("one", np.int16), ("other", np.int16), ("cost", np.float32)])
_BOARD = np.dtype(
    [
        # Each part's box. One that is lifted off the strip has its left side far away.
        *((side, np.int32, MAX_PARTS) for side in ("lefts", "bottoms", "rights", "tops")),
        ("field", np.float32, MAX_TILES * LANES),
        ("tile_costs", np.float32, MAX_TILES),
        ("weights", np.float32, (WEIGHT_ROWS, WEIGHT_ROWS)),
        ("places", np.int32, (MAX_PARTS, 3)),  # The pose, x and y of each part.
        ("best", np.int32, (MAX_PARTS, 3)),  # The places with the least overlap in this attempt.
        ("elsewhere", np.float32, MAX_PARTS),  # What the best other place cost, when last seen.
        ("clashes", _CLASH, 8 * MAX_PARTS),
        ("queue", np.int16, MAX_PARTS),
        ("is_queued", np.uint8, MAX_PARTS),
        ("parts", np.int64),
        ("length", np.int64),
        ("knee", np.int64),  # The depth up to which the cost of an overlap rises steeply.
        ("random", np.uint64),
        ("clash_count", np.int64),
        ("queue_length", np.int64),
        ("moves", np.int64),
        ("stale", np.int64),  # Sweeps since the overlap last fell by much.
        ("strikes", np.int64),
        ("most_strikes", np.int64),
        ("least", np.float64),  # The overlap of `best`.
        ("least_before", np.float64),  # The same at the last strike.
        ("fade", np.float64),  # Times a stored weight, this gives the true one.
    ]
)
Board = Any
"""A record of type `_BOARD`."""
Pose = Any
"""A record of type `POSE_RECORD`."""
Box = tuple[int, int, int, int]


def empty_boards(first_poses: NDArray[np.int64], seed: int) -> NDArray[np.void]:
    """An array of one board: unlike a bare record, it can still be written after pickling."""
    boards = np.zeros(1, _BOARD)
    board = boards[0]
    board["parts"], board["random"], board["fade"] = len(first_poses), seed, 1
    board["lefts"][:] = _FAR
    board["places"][: len(first_poses), POSE] = first_poses
    return boards


@inline_kernel
def random_below(board: Board, bound: int) -> int:
    """From the high bits of Knuth's 64-bit linear congruential generator."""
    board.random = board.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int64(board.random >> np.uint64(32)) * bound >> 32


@inline_kernel
def weight(board: Board, one: int, other: int) -> float:
    return max(1.0, board.weights[one & (WEIGHT_ROWS - 1), other & (WEIGHT_ROWS - 1)] * board.fade)


@inline_kernel
def lift(board: Board, part: int) -> None:
    board.lefts[part] = _FAR


@inline_kernel
def is_lifted(board: Board, part: int) -> bool:
    return board.lefts[part] == _FAR


@inline_kernel
def put(board: Board, poses: NDArray[np.void], part: int, pose: int, x: int, y: int) -> None:
    board.places[part, POSE], board.places[part, X], board.places[part, Y] = pose, x, y
    box = swept_box(poses[pose], x, y, 0, 0)
    board.lefts[part], board.bottoms[part], board.rights[part], board.tops[part] = box


@inline_kernel
def swept_box(pose: Pose, x: int, y: int, across: int, up: int) -> Box:
    """The box that the pose covers as it moves right and up from (x, y)."""
    return x + pose.left, y + pose.bottom, x + across + pose.right, y + up + pose.top


@inline_kernel
def meeting(board: Board, first: int, box: Box) -> int:
    """A bit for each of the 64 parts from `first` on whose box overlaps this one."""
    left, bottom, right, top = box
    return (
        less_mask(load(board.lefts, first), broadcast(np.int32(right)))
        & less_mask(load(board.bottoms, first), broadcast(np.int32(top)))
        & less_mask(broadcast(np.int32(left)), load(board.rights, first))
        & less_mask(broadcast(np.int32(bottom)), load(board.tops, first))
    )
