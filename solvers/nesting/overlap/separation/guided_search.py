"""Guided local search: removes the overlap at a fixed length, one part at a time.

A sweep moves each overlapping part to its cheapest place. Then the weights of the pairs that still
overlap grow and all others fade, until staying costs a part more than leaving.
"""

import numpy as np

from packbench.solvers.kernels.jit import inline_kernel, inner_kernel, int64, no_alloc_kernel
from packbench.solvers.kernels.simd import trailing_zeros
from packbench.solvers.nesting.overlap.raster.nfp_cache import Tables
from packbench.solvers.nesting.overlap.raster.tiles import LANES
from packbench.solvers.nesting.overlap.separation.moves import descend, finer, look_elsewhere
from packbench.solvers.nesting.overlap.separation.penetration import pair_cost
from packbench.solvers.nesting.overlap.separation.state import (
    POSE,
    WEIGHT_ROWS,
    Board,
    X,
    Y,
    lift,
    meeting,
    put,
    random_below,
    swept_box,
    weight,
)

PAUSED, SEPARATED, STUCK = range(3)

# A scan costs several descents, so it waits until staying costs this share of what leaving did
# last time, but for one move in so many.
_PROMISE, _SCAN_ANYWAY = 0.5, 10
# What a sweep does to a weight. Faster growth leaves a dead end sooner, and wrecks more on the way.
_MIN_GROWTH, _MAX_GROWTH, _DECAY = 1.2, 2.0, 0.95
# After this many sweeps in which the overlap has not fallen to `_GAIN` of its least, the search
# goes back to its best places. A return with no such gain since the last one is a strike.
_PATIENCE, _GAIN = 100, 0.98
_HEAVIEST = 1e9
_FAINTEST = 1e-20


@inner_kernel
def _settle(board: Board, tables: Tables, part: int, pose: int, x: int, y: int) -> None:
    """Put a lifted part down, and note what it overlaps."""
    box = swept_box(tables.poses[pose], x, y, 0, 0)
    for first in range(0, board.parts, LANES):
        others = meeting(board, first, box)
        while others:
            other = first + trailing_zeros(others)
            others &= others - 1
            cost = pair_cost(board, tables, pose, x, y, other)
            if cost > 0 and board.clash_count < len(board.clashes):
                clash = board.clashes[board.clash_count]
                clash.one, clash.other, clash.cost = part, other, cost
                board.clash_count += 1
    put(board, tables.poses, part, pose, x, y)


@inline_kernel
def _return_to_best(board: Board, tables: Tables) -> None:
    board.clash_count = 0
    for part in range(board.parts):
        lift(board, part)
    for part in range(board.parts):
        place = board.best[part]
        _settle(board, tables, part, int64(place[POSE]), int64(place[X]), int64(place[Y]))


@inline_kernel
def _drop_clashes(board: Board, part: int) -> float:
    """Forget the part's overlaps, and give their weighted cost."""
    cost = 0.0
    for at in range(board.clash_count - 1, -1, -1):
        clash = board.clashes[at]
        if clash.one == part or clash.other == part:
            cost += clash.cost * weight(board, clash.one, clash.other)
            board.clash_count -= 1
            board.clashes[at] = board.clashes[board.clash_count]
    return cost


@inline_kernel
def _move(board: Board, tables: Tables, part: int) -> None:
    cost = _drop_clashes(board, part)
    if cost == 0:
        return
    board.moves += 1
    lift(board, part)
    place = board.places[part]
    pose, x, y = int64(place[POSE]), int64(place[X]), int64(place[Y])
    level = 2 * random_below(board, finer(tables.poses[pose].level) // 2 + 1)
    while True:
        spot = descend(board, tables, part, pose, x, y, level, cost)
        if spot[0] < cost or level == 0:
            cost, x, y = spot
            break
        level = 0
    promising = cost > _PROMISE * board.elsewhere[part]
    if cost > 0 and (promising or random_below(board, _SCAN_ANYWAY) == 0):
        other_pose = tables.poses[pose].first + random_below(board, tables.poses[pose].count)
        spot = look_elsewhere(board, tables, part, other_pose, cost)
        board.elsewhere[part] = min(spot[0], 0.5 * (spot[0] + board.elsewhere[part]))
        if spot[0] < cost:
            pose, (_, x, y) = other_pose, spot
    _settle(board, tables, part, pose, x, y)


@inline_kernel
def _reweigh(board: Board) -> None:
    worst = 0.0
    for at in range(board.clash_count):
        worst = max(worst, board.clashes[at].cost)
    faded = board.fade * _DECAY
    for at in range(board.clash_count):
        clash = board.clashes[at]
        growth = _MIN_GROWTH + (_MAX_GROWTH - _MIN_GROWTH) * clash.cost / worst
        stored = min(weight(board, clash.one, clash.other) * growth, _HEAVIEST) / faded
        one, other = clash.one & (WEIGHT_ROWS - 1), clash.other & (WEIGHT_ROWS - 1)
        board.weights[one, other] = board.weights[other, one] = stored
    board.fade = faded
    if faded < _FAINTEST:
        for one in range(min(board.parts, WEIGHT_ROWS)):
            for other in range(min(board.parts, WEIGHT_ROWS)):
                true = board.weights[one, other] * faded
                board.weights[one, other] = true if true > 1 else 0
        board.fade = 1.0


@inline_kernel
def _queue_overlapping(board: Board) -> None:
    for at in range(board.clash_count):
        for part in (board.clashes[at].one, board.clashes[at].other):
            if not board.is_queued[part]:
                board.is_queued[part] = 1
                swap = random_below(board, board.queue_length + 1)
                board.queue[board.queue_length] = board.queue[swap]
                board.queue[swap] = part
                board.queue_length += 1


@inline_kernel
def _note_progress(board: Board) -> None:
    overlap = 0.0
    for at in range(board.clash_count):
        overlap += board.clashes[at].cost
    board.stale = 0 if overlap < _GAIN * board.least else board.stale + 1
    if overlap < board.least or overlap == 0:
        board.least = overlap
        for part in range(board.parts):
            for field in range(3):
                board.best[part, field] = board.places[part, field]


def begin(board: Board, places: np.ndarray, length: int, strikes: int) -> None:
    """Start an attempt to separate the parts, which fails after so many strikes in a row."""
    board["most_strikes"] = strikes
    board["best"][: len(places)] = places
    board["weights"][: len(places), : len(places)] = 0
    board["is_queued"][:] = False
    board["fade"] = 1
    board["length"], board["least"], board["least_before"] = length, np.inf, np.inf
    board["queue_length"] = board["clash_count"] = board["stale"] = board["strikes"] = 0


@no_alloc_kernel
def separate(board: Board, tables: Tables, last_move: int, last_work: int) -> int:
    """Carry the attempt on, until it ends or the counts of moves or of table work reach these.

    Where it pauses has no effect on its course.
    """
    while board.moves < last_move and tables.stock.sheet.work < last_work:
        if board.queue_length:
            board.queue_length -= 1
            part = int64(board.queue[board.queue_length])
            board.is_queued[part] = 0
            _move(board, tables, part)
            continue
        if board.least < np.inf:
            _note_progress(board)
            _reweigh(board)
        impatient = board.stale >= _PATIENCE
        if impatient:
            gained = board.least < _GAIN * board.least_before
            board.strikes = 0 if gained else board.strikes + 1
            board.stale, board.least_before = 0, board.least
            if board.strikes >= board.most_strikes:
                return STUCK
        # The list of clashes can overflow, so only a fresh count proves that there are none.
        if impatient or board.clash_count == 0:
            _return_to_best(board, tables)
            board.least = np.inf
            _note_progress(board)
            if board.clash_count == 0:
                return SEPARATED
        _queue_overlapping(board)
    return PAUSED
