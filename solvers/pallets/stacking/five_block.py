"""Finds the best layer of one box, by the five-block method of Morabito and Morales (1998).

A rectangle is a plain grid, two smaller rectangles, or a pinwheel of four around a fifth. Beam
search finds such patterns for layers of a few dozen boxes, and misses those of more.
"""

from functools import lru_cache

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.pallets.stacking.beam.arrays import (
    GRID_FIELDS,
    MAX_LAYERS,
    OWNER,
    VALUE,
    WEIGHT,
    LoadingProblem,
)

Grid = tuple[int, int, int, int, int, int]
"""Its corner x and y, one box's extents along them, and its columns and lines."""

# The work grows with the cube of the table's cells. This many take up to a tenth of a second.
_MAX_CELLS = 1600
_MAX_ALONG = 60
# A table entry is a count, then the cuts x1, x2, y1, y2 that reach it.
_COUNT = 0


@no_alloc_kernel
def _divide(rest_x: IntArray, rest_y: IntArray, ceilings: IntArray, table: IntArray) -> None:
    """Improves each entry by its best division. Sizes are indices; rest[a, b] is a less b."""
    for x in range(len(rest_x)):
        for y in range(len(rest_y)):
            best = table[x, y, _COUNT]
            # Straight cuts are the pinwheels in which some parts are empty.
            for x1 in range(x):
                for x2 in range(x1 + 1, x + 1):
                    left, right, middle = rest_x[x, x1], rest_x[x, x2], rest_x[x2, x1]
                    for y1 in range(y if best < ceilings[x, y] else 0):
                        two = table[x1, rest_y[y, y1], _COUNT] + table[x2, y1, _COUNT]
                        for y2 in range(y1 + 1, y + 1):
                            count = two + table[left, rest_y[y, y2], _COUNT]
                            count += (
                                table[right, y2, _COUNT] + table[middle, rest_y[y2, y1], _COUNT]
                            )
                            if count > best:
                                best = count
                                table[x, y, 1], table[x, y, 2] = x1, x2
                                table[x, y, 3], table[x, y, 4] = y1, y2
            table[x, y, _COUNT] = best


def _raster(limit: int, sides: tuple[int, int]) -> IntArray:
    """Returns the lengths at which a cut can be of use: what rows of boxes leave, cut back to a
    row.
    """
    first, second = (np.arange(0, limit + 1, side) for side in sides)
    rows = np.unique(np.add.outer(first, second))
    rows = rows[rows <= limit]
    return np.union1d(0, rows[np.searchsorted(rows, limit - rows, "right") - 1])


def _rests(lengths: IntArray) -> IntArray:
    return np.maximum(0, np.searchsorted(lengths, lengths[:, None] - lengths, "right") - 1)


@lru_cache(maxsize=4096)
def best_layer(length: int, width: int, dx: int, dy: int) -> tuple[Grid, ...]:
    """Boxes of `dx` by `dy`, either way round. Empty if they are too small for the method."""
    if max(length, width) > _MAX_ALONG * min(dx, dy):
        return ()
    xs, ys = _raster(length, (dx, dy)), _raster(width, (dx, dy))
    if len(xs) * len(ys) > _MAX_CELLS:
        return ()
    plain, turned = np.outer(xs // dx, ys // dy), np.outer(xs // dy, ys // dx)
    table = np.zeros((len(xs), len(ys), 5), np.int64)
    table[:, :, _COUNT] = np.maximum(plain, turned)
    rest_x, rest_y = _rests(xs), _rests(ys)
    _divide(rest_x, rest_y, (np.outer(xs / dx, ys / dy) + 1e-9).astype(np.int64), table)

    grids, waiting = [], [(0, 0, len(xs) - 1, len(ys) - 1)]
    while waiting:
        left, front, x, y = waiting.pop()
        count, x1, x2, y1, y2 = table[x, y].tolist()
        if x2:
            waiting += [
                (left, front, x2, y1),
                (left + int(xs[x2]), front, rest_x[x, x2], y2),
                (left, front + int(ys[y1]), x1, rest_y[y, y1]),
                (left + int(xs[x1]), front + int(ys[y1]), rest_x[x2, x1], rest_y[y2, y1]),
                (left + int(xs[x1]), front + int(ys[y2]), rest_x[x, x1], rest_y[y, y2]),
            ]
        elif count:
            along, across = (dx, dy) if count == plain[x, y] else (dy, dx)
            grids.append((left, front, along, across, int(xs[x] // along), int(ys[y] // across)))
    return tuple(grids)


def whole_layers(problem: LoadingProblem, counts: IntArray, rival: float) -> FloatArray:
    """Returns grids of whole layers of one box, if they fill half a load more densely than `rival`.

    `rival` is the value of a whole load.
    """
    dx, dy, dz = problem.poses[:, :3].T
    boxes, nothing = problem.poses[:, OWNER].astype(np.int64), np.empty((0, GRID_FIELDS))
    bearable = problem.max_weight / np.maximum(problem.boxes[:, WEIGHT], 1e-9)
    supply = np.minimum(counts, bearable // 1)[boxes]
    most = problem.length * problem.width // (dx * dy)
    stacked = np.minimum(problem.height // dz, problem.boxes[boxes, MAX_LAYERS])
    values = most * stacked * problem.boxes[boxes, VALUE]
    hopes = np.where(2 * supply * dz >= most * problem.height, values, 0)
    if hopes[pose := int(hopes.argmax())] <= rival:
        return nothing
    sides = sorted((int(dx[pose]), int(dy[pose])))
    grids = best_layer(int(problem.length), int(problem.width), *sides)
    count = sum(columns * lines for *_, columns, lines in grids)
    if count * hopes[pose] <= rival * most[pose] * (1 + 1e-9):
        return nothing
    layers = min(stacked[pose], supply[pose] // count)
    rows = [
        (x, y, 0, x + columns * along, y + lines * across, layers * dz[pose])
        + (along, across, dz[pose], boxes[pose], columns * lines * layers)
        for x, y, along, across, columns, lines in grids
    ]
    return np.array(rows, float) if layers else nothing
