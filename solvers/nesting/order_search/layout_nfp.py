"""Keeps a pose's frontier: the edges of its no-fit polygon with the layout so far.

It is brought up to date from the frontier that the pose had when its kind was last placed.
Frontiers are only ever appended, so going back to an earlier step costs nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.nesting.order_search.nfp import (
    BOTTOM,
    DX,
    DY,
    EDGES_END,
    FULL,
    LEFT,
    RIGHT,
    START,
    STOP,
    SUMS_END,
    TOP,
    X,
    Y,
    add_no_fit,
    clip,
    copy_row,
    meets,
)
from packbench.solvers.nesting.order_search.shapes import Shapes

# Work is counted in rows written. In a polygon of this many rows, each costs twice as much.
_ROWS_PER_DOUBLING = 200


class LayoutPolygons(NamedTuple):
    """The no-fit polygons that have been needed so far."""

    firsts: NDArray[np.int32]
    """The first row of the polygon of [moving pose, fixed pose], or 0."""
    rows: FloatArray
    used: IntArray
    """One number: the first free row."""


class Decoding(NamedTuple):
    """Holds the state of a decoding at each of its steps."""

    order: IntArray
    poses: IntArray
    positions: FloatArray
    frontiers: FloatArray
    spans: IntArray
    """The frontier of [step, rotation] ends where that of [step, rotation + 1] begins."""
    ends: IntArray
    """The first row of `frontiers` after a step's own, or 0 if those were dropped."""
    polygons: IntArray
    """Scratch, like the next two: each placed part's no-fit polygon with the pose in hand."""
    boxes: FloatArray
    near: IntArray


@no_alloc_kernel
def add_polygons(
    shapes: Shapes, tables: LayoutPolygons, decoding: Decoding, step: int, most_work: int
) -> int:
    """Builds the polygons that the step lacks, until `most_work` is passed. Returns the work."""
    firsts, rows, used = tables
    kind, work = decoding.order[step], 0
    for pose in range(shapes.first_pose[kind], shapes.first_pose[kind + 1]):
        for placed in range(step):
            fixed = decoding.poses[placed]
            if firsts[pose, fixed] == 0 and work <= most_work:
                end = add_no_fit(rows, used[0], shapes, fixed, pose)
                if end == FULL:
                    return FULL
                work += (end - used[0]) * (1 + (end - used[0]) // _ROWS_PER_DOUBLING)
                firsts[pose, fixed], used[0] = used[0], end
    return work


@no_alloc_kernel
def find_polygons(tables: LayoutPolygons, decoding: Decoding, step: int, pose: int) -> None:
    """Fills `decoding.polygons` and `decoding.boxes`."""
    for placed in range(step):
        polygon = decoding.polygons[placed] = tables.firsts[pose, decoding.poses[placed]]
        for side in range(4):
            decoding.boxes[placed, side] = (
                tables.rows[polygon, side] + decoding.positions[placed, side % 2]
            )


@no_alloc_kernel
def add_frontier(
    rows: FloatArray,
    decoding: Decoding,
    steps: tuple[int, int],
    rotation: int,
    window: tuple[float, float],
    tolerance: float,
) -> int:
    """Writes the frontier of the later step, from that of the earlier, and returns its end.

    Edges outside the window of heights that the strip allows are dropped: it only narrows.
    """
    earlier, step = steps
    edges, boxes, near, positions = (
        decoding.frontiers,
        decoding.boxes,
        decoding.near,
        decoding.positions,
    )
    polygons = decoding.polygons
    end = decoding.spans[step, rotation]
    # The first owner stands for the old frontier, which only the newer parts can cut.
    for owner in range(earlier - 1 if earlier else 0, step):
        count = 0
        if owner < earlier:
            source, x, y = edges, 0.0, 0.0
            first, last = decoding.spans[earlier, rotation], decoding.spans[earlier, rotation + 1]
            for other in range(earlier, step):
                near[count] = other
                count += 1
        else:
            source, x, y = rows, positions[owner, 0], positions[owner, 1]
            first = int(rows[polygons[owner], SUMS_END])
            last = int(rows[polygons[owner], EDGES_END])
            left, right = boxes[owner, LEFT], boxes[owner, RIGHT]
            bottom, top = boxes[owner, BOTTOM], boxes[owner, TOP]
            for other in range(step):
                near[count] = other
                count += meets(boxes, other, left, bottom, right, top) & (other != owner)
        for row in range(first, last):
            start, stop = source[row, START], source[row, STOP]
            x0, y0, dx, dy = (
                source[row, X] + x,
                source[row, Y] + y,
                source[row, DX],
                source[row, DY],
            )
            bottom, top = y0 + min(start * dy, stop * dy), y0 + max(start * dy, stop * dy)
            if top < window[0] - tolerance or bottom > window[1] + tolerance:
                continue
            if end == len(edges):
                return FULL
            left, right = x0 + min(start * dx, stop * dx), x0 + max(start * dx, stop * dx)
            copy_row(source, row, edges, end)
            edges[end, X], edges[end, Y] = x0, y0
            edge, end = end, end + 1
            for place in range(count):
                other = near[place]
                if meets(boxes, other, left, bottom, right, top):
                    at_x, at_y = positions[other, 0], positions[other, 1]
                    end = clip(edges, edge, end, rows, polygons[other], at_x, at_y, tolerance)
                    if end <= edge:
                        # What hides one edge is likely to hide the next, so it is tried first.
                        near[0], near[place] = other, near[0]
                        break
            if end == FULL:
                return FULL
    return end
