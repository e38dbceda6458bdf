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

_OVERLAP = np.dtype([("one", np.int16), ("other", np.int16), ("cost", np.float32)])
_STATE = np.dtype(
    [
        # Each part's box. One that is lifted off the strip has its left side far away.
        *((side, np.int32, MAX_PARTS) for side in ("lefts", "bottoms", "rights", "tops")),
        ("field", np.float32, MAX_TILES * LANES),
        ("tile_costs", np.float32, MAX_TILES),
        ("weights", np.float32, (WEIGHT_ROWS, WEIGHT_ROWS)),
        ("places", np.int32, (MAX_PARTS, 3)),  # The pose, x and y of each part.
        ("best", np.int32, (MAX_PARTS, 3)),  # The places with the least overlap in this attempt.
        ("elsewhere", np.float32, MAX_PARTS),  # What the best other place cost, when last seen.
        ("overlaps", _OVERLAP, 8 * MAX_PARTS),
        ("queue", np.int16, MAX_PARTS),
        ("is_queued", np.uint8, MAX_PARTS),
        ("parts", np.int64),
        ("length", np.int64),
        ("knee", np.int64),  # The depth up to which the cost of an overlap rises steeply.
        ("random", np.uint64),
        ("overlap_count", np.int64),
        ("queue_length", np.int64),
        ("moves", np.int64),
        ("stale", np.int64),  # Sweeps since the overlap last fell by much.
        ("strikes", np.int64),
        ("max_strikes", np.int64),
        ("least", np.float64),  # The overlap of `best`.
        ("least_before", np.float64),  # The same at the last strike.
        ("fade", np.float64),  # Times a stored weight, this gives the true one.
    ]
)
State = Any
"""A record of type `_STATE`."""
Pose = Any
"""A record of type `POSE_RECORD`."""
Box = tuple[int, int, int, int]


def new_state(first_poses: NDArray[np.int64], seed: int) -> NDArray[np.void]:
    """An array of one state: unlike a bare record, it can still be written after pickling."""
    states = np.zeros(1, _STATE)
    state = states[0]
    state["parts"], state["random"], state["fade"] = len(first_poses), seed, 1
    state["lefts"][:] = _FAR
    state["places"][: len(first_poses), POSE] = first_poses
    return states


@inline_kernel
def random_below(state: State, bound: int) -> int:
    """From the high bits of Knuth's 64-bit linear congruential generator."""
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int64(state.random >> np.uint64(32)) * bound >> 32


@inline_kernel
def weight(state: State, one: int, other: int) -> float:
    return max(1.0, state.weights[one & (WEIGHT_ROWS - 1), other & (WEIGHT_ROWS - 1)] * state.fade)


@inline_kernel
def lift(state: State, part: int) -> None:
    state.lefts[part] = _FAR


@inline_kernel
def is_lifted(state: State, part: int) -> bool:
    return state.lefts[part] == _FAR


@inline_kernel
def put(state: State, poses: NDArray[np.void], part: int, pose: int, x: int, y: int) -> None:
    state.places[part, POSE], state.places[part, X], state.places[part, Y] = pose, x, y
    box = swept_box(poses[pose], x, y, 0, 0)
    state.lefts[part], state.bottoms[part], state.rights[part], state.tops[part] = box


@inline_kernel
def swept_box(pose: Pose, x: int, y: int, across: int, up: int) -> Box:
    """The box that the pose covers as it moves right and up from (x, y)."""
    return x + pose.left, y + pose.bottom, x + across + pose.right, y + up + pose.top


@inline_kernel
def meeting(state: State, first: int, box: Box) -> int:
    """A bit for each of the 64 parts from `first` on whose box overlaps this one."""
    left, bottom, right, top = box
    return (
        less_mask(load(state.lefts, first), broadcast(np.int32(right)))
        & less_mask(load(state.bottoms, first), broadcast(np.int32(top)))
        & less_mask(broadcast(np.int32(left)), load(state.rights, first))
        & less_mask(broadcast(np.int32(bottom)), load(state.tops, first))
    )
