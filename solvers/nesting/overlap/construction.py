"""Adds parts to a layout on the grid, each into a gap if one is found."""

import numpy as np

from packbench.solvers.kernels.jit import inline_kernel, int64, no_alloc_kernel
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.separation.moves import descend, finer, scan
from packbench.solvers.nesting.overlap.separation.penetration import OUT_OF_BOUNDS
from packbench.solvers.nesting.overlap.separation.state import (
    POSE,
    State,
    X,
    Y,
    put,
    random_below,
    random_pose,
)

# Scans for a gap, and then starts from the end of the strip, for each part.
_TRIES = 8


@inline_kernel
def _slide_left(
    state: State, tables: OverlapTables, part: int, pose: int, x: int, y: int
) -> tuple[int, int]:
    level = int64(tables.poses[pose].level) + 1
    while level >= 0 and x > 0:
        start = max(0, x - (2 << level))
        cost, new_x, new_y = descend(state, tables, part, pose, start, y, finer(max(level, 1)), 0.0)
        if cost == 0 and new_x < x:
            x, y = new_x, new_y
        else:
            level -= 1
    return x, y


@no_alloc_kernel
def insert(state: State, tables: OverlapTables, part: int) -> None:
    """Adds the part to those before it without overlap, and lengthens the strip if need be."""
    record = tables.poses[state.places[part, POSE]]
    length, start = state.length, random_below(state, record.upright)
    clear = 0
    for other in range(part):
        clear = max(clear, state.rights[other])
    best = (np.iinfo(np.int64).max, 0, 0, 0)
    for turn in range(2 * _TRIES):
        pose = int64(record.first + (start + turn) % record.upright)
        width = tables.poses[pose].width
        if turn < _TRIES:
            cost, x, y = scan(state, tables, part, pose, 0.0)
            if cost > 0:
                continue
        elif best[0] > length:
            x = clear - tables.poses[pose].left
            y = random_below(state, tables.room[0, pose, 1] + 1)
            state.length = max(length, x + width)
        else:
            break
        x, y = _slide_left(state, tables, part, pose, x, y)
        if x + width < best[0]:
            best = (x + width, pose, x, y)
    put(state, tables.poses, part, best[1], best[2], best[3])
    state.length = max(length, best[0])


@no_alloc_kernel
def insert_with_overlap(state: State, tables: OverlapTables, first: int) -> None:
    """Moves the parts of `state.best` from `first` on to their cheapest places, one by one."""
    for part in range(state.parts):
        place = state.best[part]
        pose, x, y, least = int64(place[POSE]), int64(place[X]), int64(place[Y]), OUT_OF_BOUNDS
        state.places[part, POSE], state.places[part, X], state.places[part, Y] = pose, x, y
        for _ in range(_TRIES // 2 * state.sheets if part >= first else 0):
            other = random_pose(state, tables.poses[pose])
            spot = scan(state, tables, part, other, least)
            if spot[0] < least:
                pose, (least, x, y) = other, spot
            if least == 0:
                break
        put(state, tables.poses, part, pose, x, y)
        place[POSE], place[X], place[Y] = pose, x, y
