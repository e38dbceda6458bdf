"""The first layout on the grid: each part goes into a gap if one is found, or else at the end."""

import numpy as np

from packbench.solvers.kernels.jit import inline_kernel, int64, no_alloc_kernel
from packbench.solvers.nesting.overlap.raster.nfp_cache import Tables
from packbench.solvers.nesting.overlap.separation.moves import descend, finer, scan
from packbench.solvers.nesting.overlap.separation.state import POSE, State, put, random_below

# Scans for a gap, and then starts from the end of the strip, for each part.
_TRIES = 8


@inline_kernel
def _slide_left(
    state: State, tables: Tables, part: int, pose: int, x: int, y: int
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
def insert(state: State, tables: Tables, part: int) -> None:
    """Add the part to those before it without overlap, and lengthen the strip if need be."""
    record = tables.poses[state.places[part, POSE]]
    length, start = state.length, random_below(state, record.count)
    clear = 0
    for other in range(part):
        clear = max(clear, state.rights[other])
    best = (np.iinfo(np.int64).max, 0, 0, 0)
    for turn in range(2 * _TRIES):
        pose = int64(record.first + (start + turn) % record.count)
        width = tables.poses[pose].width
        if turn < _TRIES:
            cost, x, y = scan(state, tables, part, pose, 0.0)
            if cost > 0:
                continue
        elif best[0] > length:
            x = clear - tables.poses[pose].left
            y = random_below(state, tables.poses[pose].highest + 1)
            state.length = max(length, x + width)
        else:
            break
        x, y = _slide_left(state, tables, part, pose, x, y)
        if x + width < best[0]:
            best = (x + width, pose, x, y)
    put(state, tables.poses, part, best[1], best[2], best[3])
    state.length = max(length, best[0])
