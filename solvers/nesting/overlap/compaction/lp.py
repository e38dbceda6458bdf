"""The finish off the grid: a linear programme moves all parts at once, a short way at a time.

This is the compaction of Li and Milenkovic, and the separation of Gomes and Oliveira.
"""

import time
from collections.abc import Callable

import numpy as np
import scipy.sparse
import shapely
from numpy.typing import NDArray
from ortools.linear_solver.python import model_builder_helper as linear

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.nesting.geometry.outlines import covering_mesh
from packbench.solvers.nesting.geometry.pieces import convex_pieces
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses
from packbench.solvers.nesting.overlap.compaction.constraints import Pieces, find_lines
from packbench.solvers.nesting.overlap.raster.grid import (
    Grid,
    OutOfTimeError,
    polygons_in_cells,
    posed,
    touch_inset,
)

# How far, in cells, a simplified outline may stand off from the true one.
_OUTLINE_TOLERANCE = 0.1
# How far a part may move in one step, as a share of a typical part: farther takes more lines.
_STRIDE = 0.02
_MAX_STEPS = 30
# A step that gains less than this share of the stride is the last.
_MIN_GAIN = 1e-4
# The worth of ending every overlap, in strides of length.
_SEPARATION_WORTH = 1e3
# A slight pull to the left on all parts, as a share of that on the end, frees the next step.
_PULL = 0.01


class Compactor:
    """Works in cells, so that the programme's tolerances suit any scale."""

    def __init__(self, poses: Poses, grid: Grid, has_time: Callable[[], bool]) -> None:
        self.cell, self.stride = grid.cell, _STRIDE * grid.part_cells
        self.spacing = poses.clearance / self.cell
        self.sizes = poses.size / self.cell
        self.highest = np.maximum(0, poses.instance.usable_width / self.cell - self.sizes[:, 1])
        polygons = polygons_in_cells(poses, self.cell)
        self.tolerance = 2 * touch_inset(polygons)
        points, counts = [], []
        for part, polygon in enumerate(polygons):
            if not has_time():
                raise OutOfTimeError
            mesh = covering_mesh(polygon, 0.0, _OUTLINE_TOLERANCE)
            members, starts = convex_pieces(mesh)
            for pose in poses.of(part):
                points.append(posed(poses, pose, mesh.points[members], self.cell))
                counts.append(np.diff(starts))
        joined, starts = np.concatenate(points), np.cumsum(np.concatenate([[0], *counts]))
        boxes = np.hstack([end.reduceat(joined, starts[:-1]) for end in (np.minimum, np.maximum)])
        first = np.cumsum([0, *map(len, counts)])
        self.pieces = Pieces(first, starts, joined, boxes)
        self.lows = np.minimum.reduceat(boxes[:, :2], first[:-1])
        self.highs = np.maximum.reduceat(boxes[:, 2:], first[:-1])

    def compact(self, arrangement: Arrangement, seconds: float) -> Arrangement | None:
        """The shortest arrangement without overlap that it meets; it may start from one with."""
        deadline = time.perf_counter() + seconds
        poses, corners = arrangement.poses.astype(np.int64), arrangement.corners / self.cell
        best, shortest, deepest = None, np.inf, np.inf
        for _ in range(_MAX_STEPS):
            lines = self.lines(poses, corners)
            depth = -lines[:, 4].min(initial=0)
            if depth <= self.tolerance:
                length = (corners[:, 0] + self.sizes[poses, 0]).max()
                gain = shortest - length
                if gain > 0:
                    best, shortest = Arrangement(arrangement.poses, corners * self.cell), length
                if gain < _MIN_GAIN * self.stride:
                    break
            elif depth > 0.9 * deepest:
                break
            else:
                deepest = depth
            left = deadline - time.perf_counter()
            if left <= 0 or (moves := self._best_moves(poses, corners, lines, left)) is None:
                break
            corners = np.maximum(corners + moves, 0)
            corners[:, 1] = np.minimum(corners[:, 1], self.highest[poses])
        return best

    def lines(self, poses: NDArray[np.int64], corners: FloatArray) -> FloatArray:
        pad = self.stride + self.spacing / 2
        boxes = shapely.box(
            *(corners + self.lows[poses] - pad).T, *(corners + self.highs[poses] + pad).T
        )
        pairs = shapely.STRtree(boxes).query(boxes).T
        pairs = np.ascontiguousarray(pairs[pairs[:, 0] < pairs[:, 1]], np.int64)
        rows, count = 4 * len(pairs) + 1024, -1
        while count < 0:
            lines, rows = np.empty((rows, 5)), 4 * rows
            count = find_lines(
                self.pieces, poses, corners, pairs, self.spacing, 2 * self.stride, lines
            )
        return lines[:count]

    def _best_moves(
        self, poses: NDArray[np.int64], corners: FloatArray, lines: FloatArray, seconds: float
    ) -> FloatArray | None:
        """The variables are each part's move in x and y, the change in length, and the share of
        the overlaps that remains."""
        ends = corners[:, 0] + self.sizes[poses, 0]
        last = np.flatnonzero(ends > ends.max() - 2 * self.stride)
        change, remains = corners.size, corners.size + 1
        one, other = 2 * lines[:, :2].T.astype(int)
        x, y, gaps = lines[:, 2:].T
        overlaps = np.where(gaps < -self.tolerance, -gaps, 0)
        line, wall = np.arange(len(lines)), len(lines) + np.arange(len(last))
        entries = [
            (line, other, x),
            (line, other + 1, y),
            (line, one, -x),
            (line, one + 1, -y),
            (line, remains, overlaps),
            (wall, change, 1.0),
            (wall, 2 * last, -1.0),
        ]
        rows, columns, values = map(
            np.concatenate, zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        )
        kept = np.abs(values) > 1e-13
        floors = np.concatenate((overlaps - np.maximum(gaps, 0), ends[last] - ends.max()))
        shape = (len(floors), remains + 1)
        matrix = scipy.sparse.csr_matrix((values[kept], (rows[kept], columns[kept])), shape)

        room = np.column_stack((np.full(len(poses), np.inf), self.highest[poses] - corners[:, 1]))
        lower = np.append(-np.minimum(corners, self.stride), (-self.stride, 0))
        upper = np.append(np.minimum(room, self.stride), (self.stride, 1))
        costs = np.zeros(remains + 1)
        costs[:change:2] = _PULL / len(poses)
        costs[change], costs[remains] = 1, _SEPARATION_WORTH * self.stride
        model, solver = linear.ModelBuilderHelper(), linear.ModelSolverHelper("glop")
        model.fill_model_from_sparse_data(
            lower, upper, costs, floors, np.full(len(floors), np.inf), matrix
        )
        solver.set_solver_specific_parameters("use_dual_simplex:true use_preprocessing:false")
        if seconds < np.inf:
            solver.set_time_limit_in_seconds(seconds)
        solver.solve(model)
        if solver.status() != linear.SolveStatus.OPTIMAL:
            return None
        return solver.variable_values()[:change].reshape(-1, 2)
