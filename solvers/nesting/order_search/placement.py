"""Places parts one after another, each at the best vertex of its frontier."""

import math

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import int64, no_alloc_kernel
from packbench.solvers.nesting.order_search.criteria import (
    HULL,
    TIE,
    Box,
    Score,
    box_score,
    extend_hull,
    hull_area,
    is_better,
)
from packbench.solvers.nesting.order_search.layout_nfp import (
    Decoding,
    LayoutPolygons,
    add_frontier,
    add_polygons,
    find_polygons,
)
from packbench.solvers.nesting.order_search.nfp import DX, DY, FULL, RIGHT, START, STOP, X, Y
from packbench.solvers.nesting.order_search.shapes import Shapes

# A call returns after about this many rows' worth of work: at most some tens of milliseconds.
_WORK_PER_CALL = 30_000
_BOX_TESTS_PER_ROW = 50


@no_alloc_kernel
def place_parts(
    shapes: Shapes,
    tables: LayoutPolygons,
    decoding: Decoding,
    rules: IntArray,
    hulls: FloatArray,
    done: int,
) -> tuple[int, bool]:
    """Goes on from step `done`. Returns the steps done, and whether an array is full."""
    box, work = (math.inf, math.inf, -math.inf, -math.inf), 0
    hull_count = int64(0)
    for step in range(len(rules)):
        if step >= done:
            effort = add_polygons(shapes, tables, decoding, step, _WORK_PER_CALL - work)
            work += effort
            if effort == FULL or work > _WORK_PER_CALL:
                return step, effort == FULL
            effort = _place(shapes, tables, decoding, step, rules[step], box, hulls, hull_count)
            if effort == FULL:
                return step, True
            work += effort
        pose, x, y = decoding.poses[step], decoding.positions[step, 0], decoding.positions[step, 1]
        right, top = x + shapes.sizes[pose, 0], y + shapes.sizes[pose, 1]
        box = min(box[0], x), min(box[1], y), max(box[2], right), max(box[3], top)
        if rules[step] == HULL:
            hull_count = extend_hull(hulls, hull_count, shapes, pose, x, y)
    return len(rules), False


@no_alloc_kernel
def _place(
    shapes: Shapes,
    tables: LayoutPolygons,
    decoding: Decoding,
    step: int,
    rule: int,
    box: Box,
    hulls: FloatArray,
    hull_count: int,
) -> int:
    """Chooses the step's pose and position, and returns the work that it took."""
    kind, sizes, edges = decoding.order[step], shapes.sizes, decoding.frontiers
    first_pose, tolerance, tie = shapes.first_pose[kind], shapes.tolerance, TIE * shapes.width
    earlier = max(step - 1, 0)
    while earlier > 0 and not (decoding.order[earlier] == kind and decoding.ends[earlier]):
        earlier -= 1
    end = decoding.ends[step - 1] if step else 0
    work = (step - earlier) * step // _BOX_TESTS_PER_ROW - end
    best: Score = (math.inf, math.inf, 0.0, 0.0)
    chosen = first_pose
    for pose in range(first_pose, shapes.first_pose[kind + 1]):
        length, height = sizes[pose, 0], sizes[pose, 1]
        if step == 0:
            if length < best[0] - tie:
                best, chosen = (length, 0.0, 0.0, 0.0), pose
            continue
        low, high = box[3] - shapes.width, box[1] + shapes.width - height
        first = decoding.spans[step, pose - first_pose] = end
        find_polygons(tables, decoding, step, pose)
        steps = earlier, step
        end = add_frontier(tables.rows, decoding, steps, pose - first_pose, (low, high), tolerance)
        if end == FULL:
            return FULL
        decoding.spans[step, pose - first_pose + 1] = end
        if best[0] == math.inf:
            # Beyond every part there is room, should rounding ever leave no vertex.
            beyond = -math.inf
            for placed in range(step):
                beyond = max(beyond, decoding.boxes[placed, RIGHT])
            best, chosen = (math.inf, math.inf, beyond, box[1]), pose
        for edge in range(first, end):
            start, stop, dy = edges[edge, START], edges[edge, STOP], edges[edge, DY]
            crossings = (low - edges[edge, Y]) / dy, (high - edges[edge, Y]) / dy
            for along in (start, stop, crossings[0], crossings[1]):
                x, y = edges[edge, X] + along * edges[edge, DX], edges[edge, Y] + along * dy
                if not (start <= along <= stop and low - tolerance <= y <= high + tolerance):
                    continue
                if along != start and along != stop and abs(dy) * (stop - start) <= tolerance:
                    continue
                score = box_score(rule, box, (x, y, x + length, y + height), shapes.width)
                if rule == HULL:
                    area = hull_area(hulls, hull_count, shapes, pose, x, y)
                    score = area / shapes.width, score[1], x, y
                if is_better(score, best, tie):
                    best, chosen = score, pose
    decoding.poses[step], decoding.ends[step] = chosen, end
    decoding.positions[step, 0], decoding.positions[step, 1] = best[2], best[3]
    return work + end
