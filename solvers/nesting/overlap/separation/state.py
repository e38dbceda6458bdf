"""Holds the state of one search: the parts' places, their overlaps and the weights.

It is one record of fixed size, so that kernels hand each other a single pointer.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels import rng
from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.simd import less_mask
from packbench.solvers.nesting.overlap.raster.tiles import LANES, broadcast, load

POSE, X, Y = range(3)
MAX_PARTS = 24 * LANES
MAX_SHEETS = 64
MAX_TILES = 48
"""A scan for a new place looks at so many tiles. More see farther, but make fewer moves."""
_FAR = 2**31 - 1
# The knee and the leeway, as shares of a typical part.
_KNEE, _LEEWAY = 0.003, 0.33
# Parts whose numbers differ by this share their weights, which bounds the table and does no harm.
WEIGHT_ROWS = 256

_OVERLAP = np.dtype([("one", np.int16), ("other", np.int16), ("cost", np.float32)])
_STATE = np.dtype(
    [
        # Each part's box. One that is lifted off the strip has its left side far away.
        *((side, np.int32, MAX_PARTS) for side in ("lefts", "bottoms", "rights", "tops")),
        ("field", np.float32, MAX_TILES * LANES),
        ("pair_weights", np.float32, (WEIGHT_ROWS, WEIGHT_ROWS)),
        ("part_weights", np.float32, MAX_PARTS),
        ("places", np.int32, (MAX_PARTS, 3)),  # The pose, x and y of each part.
        ("best", np.int32, (MAX_PARTS, 3)),  # The places with the least overlap in this attempt.
        ("elsewhere", np.float32, MAX_PARTS),  # What the best other place cost, when last seen.
        ("overlaps", _OVERLAP, 8 * MAX_PARTS),
        ("queue", np.int16, MAX_PARTS),
        ("is_queued", np.uint8, MAX_PARTS),
        ("kinds", np.int32, MAX_SHEETS),  # The kind of each sheet. A strip is a single sheet.
        ("sheets", np.int64),
        ("shift", np.int64),  # Sheet s starts at an x of s times 2 to this power.
        ("parts", np.int64),
        ("fixed", np.int64),  # The first so many parts are obstacles, which never move.
        ("length", np.int64),  # The length to which the last sheet is cut.
        ("slanting", np.int64),  # The percentage of scans that try any pose, upright or not.
        ("knee", np.int64),  # The depth up to which the cost of an overlap rises steeply.
        ("leeway", np.float64),  # An overlap that is never a reason to go back to `best`.
        ("random", np.uint64, 1),
        ("overlap_count", np.int64),
        ("queue_length", np.int64),
        ("moves", np.int64),
        ("stale", np.int64),  # Sweeps since the overlap last fell by much.
        *((name, np.float64) for name in ("patience", "first_growth", "last_growth")),
        ("least", np.float64),  # The overlap of `best`.
        ("least_before", np.float64),  # The same when the patience last ran out.
        ("fade", np.float64),  # Times a pair's stored weight, this gives the true one.
    ]
)
State = Any
"""A record of type `_STATE`."""
Pose = Any
"""A record of type `POSE_RECORD`."""
Box = tuple[int, int, int, int]
Limits = tuple[int, int, int]
Place = tuple[int, int, int]
"""A pose, an x and a y."""


def new_state(first_poses: NDArray[np.int64], part_cells: float, seed: int) -> NDArray[np.void]:
    """Returns an array of one state, which unlike a bare record stays writable when pickled."""
    states = np.zeros(1, _STATE)
    state = states[0]
    state["parts"], state["random"], state["fade"] = len(first_poses), seed, 1
    state["sheets"], state["shift"] = 1, 32
    state["knee"], state["leeway"] = max(1, round(_KNEE * part_cells)), _LEEWAY * part_cells
    lift_all(state)
    state["places"][: len(first_poses), POSE] = first_poses
    return states


def lift_all(state: State) -> None:
    state["lefts"][:] = _FAR


@inline_kernel
def limits_of(state: State, tables: Any, pose: int, sheet: int) -> Limits:
    """Returns the least x, the greatest x and the greatest y of a pose on a sheet."""
    kind, leftmost = state.kinds[sheet], sheet << state.shift
    across = int64(tables.room[kind, pose, 0])
    if sheet == state.sheets - 1:
        across = min(across, state.length - tables.poses[pose].width)
    return leftmost, leftmost + across, int64(tables.room[kind, pose, 1])


@inline_kernel
def random_pose(state: State, pose: Pose) -> int:
    """Returns any pose of the same part, and most often an upright one."""
    slanting = pose.count > pose.upright and random_below(state, 100) < state.slanting
    return int64(pose.first + random_below(state, pose.count if slanting else pose.upright))


@inline_kernel
def random_below(state: State, bound: int) -> int:
    return rng.random_below(state.random, bound)


@inline_kernel
def pair_weight(state: State, one: int, other: int) -> float:
    stored = state.pair_weights[one & (WEIGHT_ROWS - 1), other & (WEIGHT_ROWS - 1)]
    return max(1.0, stored * state.fade)


@inline_kernel
def weight(state: State, one: int, other: int) -> float:
    """Returns the factor on the cost of an overlap between these parts."""
    of_parts = 1 + state.part_weights[one] + state.part_weights[other]
    return pair_weight(state, one, other) * of_parts


@inline_kernel
def lift(state: State, part: int) -> None:
    state.lefts[part] = _FAR


@inline_kernel
def is_lifted(state: State, part: int) -> bool:
    return state.lefts[part] == _FAR


@inline_kernel
def place_of(places: NDArray[np.int32], part: int) -> Place:
    return int64(places[part, POSE]), int64(places[part, X]), int64(places[part, Y])


@inline_kernel
def put(state: State, poses: NDArray[np.void], part: int, pose: int, x: int, y: int) -> None:
    state.places[part, POSE], state.places[part, X], state.places[part, Y] = pose, x, y
    box = swept_box(poses[pose], x, y, 0, 0)
    state.lefts[part], state.bottoms[part], state.rights[part], state.tops[part] = box


@inline_kernel
def swept_box(pose: Pose, x: int, y: int, across: int, up: int) -> Box:
    """Returns the box that the pose covers as it moves right and up from (x, y)."""
    return x + pose.left, y + pose.bottom, x + across + pose.right, y + up + pose.top


@inline_kernel
def meeting(state: State, first: int, box: Box) -> int:
    """Returns a bit for each of the 64 parts from `first` on whose box overlaps this one."""
    left, bottom, right, top = box
    return (
        less_mask(load(state.lefts, first), broadcast(np.int32(right)))
        & less_mask(load(state.bottoms, first), broadcast(np.int32(top)))
        & less_mask(broadcast(np.int32(left)), load(state.rights, first))
        & less_mask(broadcast(np.int32(bottom)), load(state.tops, first))
    )
