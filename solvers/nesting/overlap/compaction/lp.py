"""Finishes a layout off the grid. A linear programme moves all parts, a short way at a time.

This is the compaction of Li and Milenkovic, and the separation of Gomes and Oliveira.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
import shapely
from ortools.linear_solver.python import model_builder_helper as linear

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.nesting.geometry.outlines import Mesh, covering_mesh
from packbench.solvers.nesting.geometry.pieces import convex_pieces
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses
from packbench.solvers.nesting.overlap.compaction.constraints import Pieces, find_lines
from packbench.solvers.nesting.overlap.raster.grid import (
    Grid,
    OutOfTimeError,
    in_cells,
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
# The simplex method can cycle on parallel edges, so it gets so many pivots for each row and column.
_MAX_PIVOTS = 10


class Cover(NamedTuple):
    """Is a simpler polygon around a part or its mirror image, with its convex pieces."""

    mesh: Mesh
    members: IntArray
    starts: IntArray


class _Copies:
    """Holds the convex pieces and the boxes of the copies of an arrangement, in cells."""

    def __init__(self, compactor: "Compactor", arrangement: Arrangement) -> None:
        poses, cell = compactor.poses, compactor.cell
        tilts = np.zeros(len(arrangement.poses)) if arrangement.tilts is None else arrangement.tilts
        turns = list(zip(arrangement.poses.tolist(), tilts.tolist(), strict=True))
        numbers = {turn: number for number, turn in enumerate(dict.fromkeys(turns))}
        self.shapes = np.array([numbers[turn] for turn in turns])
        points, counts = [], []
        for pose, tilt in numbers:
            mesh, members, starts = compactor.covers[pose]
            points.append(poses.posed(pose, mesh.points[members], cell, tilt))
            counts.append(np.diff(starts))
        joined, starts = np.concatenate(points), np.cumsum(np.concatenate([[0], *counts]))
        boxes = np.hstack([end.reduceat(joined, starts[:-1]) for end in (np.minimum, np.maximum)])
        first = np.cumsum([0, *map(len, counts)])
        self.pieces = Pieces(first, starts, joined, boxes)
        self.lows = np.minimum.reduceat(boxes[:, :2], first[:-1])[self.shapes]
        self.highs = np.maximum.reduceat(boxes[:, 2:], first[:-1])[self.shapes]
        self.widths, heights = poses.sizes(arrangement).T / cell
        self.highest = np.maximum(0, compactor.strip_width - heights)


class Compactor:
    """Works in cells, so that the programme's tolerances suit any scale."""

    def __init__(
        self, poses: Poses, grid: Grid, width: float, has_time: Callable[[], bool]
    ) -> None:
        """`width` is that of the strip or the sheet, inside its margins."""
        self.poses, self.cell, self.stride = poses, grid.cell, _STRIDE * grid.part_cells
        self.spacing = poses.clearance / self.cell
        self.strip_width = width / self.cell
        self.tolerance = 2 * touch_inset(poses, self.cell)
        self.covers: dict[int, Cover] = {}
        """The cover of each pose's polygon, before it is turned."""
        for part in range(len(poses.instance.parts)):
            if not has_time():
                raise OutOfTimeError
            for polygon, own in poses.sides(part):
                mesh = covering_mesh(in_cells(polygon, self.cell), 0.0, _OUTLINE_TOLERANCE)
                self.covers |= dict.fromkeys(own, Cover(mesh, *convex_pieces(mesh)))

    def compact(
        self, arrangement: Arrangement, seconds: float, max_steps: int = _MAX_STEPS
    ) -> Arrangement | None:
        """Returns the shortest valid arrangement that it meets. The first may have overlaps."""
        deadline = time.perf_counter() + seconds
        copies, corners = _Copies(self, arrangement), arrangement.corners / self.cell
        best, shortest, deepest = None, np.inf, np.inf
        for _ in range(max_steps):
            corners = np.maximum(corners, 0)
            corners[:, 1] = np.minimum(corners[:, 1], copies.highest)
            lines = self._lines(copies, corners)
            depth = -lines[:, 4].min(initial=0)
            if depth <= self.tolerance:
                length = (corners[:, 0] + copies.widths).max()
                gain = shortest - length
                if gain > 0:
                    best, shortest = arrangement._replace(corners=corners * self.cell), length
                if gain < _MIN_GAIN * self.stride:
                    break
            elif depth > 0.9 * deepest:
                break
            else:
                deepest = depth
            left = deadline - time.perf_counter()
            if left <= 0 or (moves := self._best_moves(copies, corners, lines, left)) is None:
                break
            corners = corners + moves
        return best

    def _lines(self, copies: _Copies, corners: FloatArray) -> FloatArray:
        pad = self.stride + self.spacing / 2
        pairs = meeting_pairs(corners + copies.lows - pad, corners + copies.highs + pad)
        rows, count = 4 * len(pairs) + 1024, -1
        while count < 0:
            lines, rows = np.empty((rows, 5)), 4 * rows
            count = find_lines(
                copies.pieces, copies.shapes, corners, pairs, self.spacing, 2 * self.stride, lines
            )
        return lines[:count]

    def _best_moves(
        self, copies: _Copies, corners: FloatArray, lines: FloatArray, seconds: float
    ) -> FloatArray | None:
        """Returns each part's move in x and y.

        Two more variables are the change in length, and the share of the overlaps that remains.
        """
        ends = corners[:, 0] + copies.widths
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
        floors = np.concatenate((overlaps - np.maximum(gaps, 0), ends[last] - ends.max()))
        room = np.column_stack((np.full(len(corners), np.inf), copies.highest - corners[:, 1]))
        lower = np.append(-np.minimum(corners, self.stride), (-self.stride, 0))
        upper = np.append(np.minimum(room, self.stride), (self.stride, 1))
        costs = np.zeros(remains + 1)
        costs[:change:2] = _PULL / len(corners)
        costs[change], costs[remains] = 1, _SEPARATION_WORTH * self.stride
        values = minimised(costs, lower, upper, entries, floors, seconds)
        return None if values is None else values[:change].reshape(-1, 2)


def meeting_pairs(lows: FloatArray, highs: FloatArray) -> IntArray:
    """Returns the pairs of boxes that meet, each once."""
    boxes = shapely.box(*lows.T, *highs.T)
    pairs = shapely.STRtree(boxes).query(boxes).T
    return np.ascontiguousarray(pairs[pairs[:, 0] < pairs[:, 1]], np.int64)


def minimised(
    costs: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    entries: Sequence[tuple[Any, Any, Any]],
    floors: FloatArray,
    seconds: float,
) -> FloatArray | None:
    """Solves a programme whose rows are at least `floors`, or returns None if that fails.

    The matrix is given by entries of rows, columns and values, which are broadcast together.
    """
    rows, columns, values = map(
        np.concatenate, zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
    )
    kept, shape = np.abs(values) > 1e-13, (len(floors), len(costs))
    matrix = scipy.sparse.csr_matrix((values[kept], (rows[kept], columns[kept])), shape)
    model, solver = linear.ModelBuilderHelper(), linear.ModelSolverHelper("glop")
    model.fill_model_from_sparse_data(
        lower, upper, costs, floors, np.full(len(floors), np.inf), matrix
    )
    solver.set_solver_specific_parameters(
        "use_dual_simplex:true use_preprocessing:false "
        f"max_number_of_iterations:{_MAX_PIVOTS * sum(shape)}"
    )
    if seconds < np.inf:
        solver.set_time_limit_in_seconds(seconds)
    solver.solve(model)
    return solver.variable_values() if solver.status() == linear.SolveStatus.OPTIMAL else None
