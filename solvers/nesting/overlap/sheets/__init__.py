"""Nests on sheets, by a large neighbourhood search whose every step is a small separation.

- `stock.py` scores plans, bounds them, and makes a first one from bounding boxes.
- `attempts.py` separates the parts of a few sheets, which lie side by side on the grid.
- `construction.py` fills one sheet after another, and `search.py` improves that plan.

A job that takes a single rectangular sheet is a strip, and goes on to the strip's own search.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from packbench.problems.nesting.instance import Instance
from packbench.problems.nesting.layout import Layout
from packbench.solvers.contract import Context
from packbench.solvers.nesting.geometry.poses import Poses
from packbench.solvers.nesting.overlap.batches import share_of
from packbench.solvers.nesting.overlap.compaction.lp import Compactor
from packbench.solvers.nesting.overlap.compaction.turning import turned_tighter
from packbench.solvers.nesting.overlap.raster.grid import Grid, OutOfTimeError
from packbench.solvers.nesting.overlap.sheets.search import SheetSearch
from packbench.solvers.nesting.overlap.sheets.stock import SheetStock
from packbench.solvers.nesting.overlap.worker import SearchWorker

# With several kinds of sheet, the search has this share of the budget to choose the single one.
_CHOOSING_SHARE = 0.2
# Searches on several workers go on from the best plan whenever this share of the budget has passed.
_SHARING_INTERVAL = 0.1
# The search leaves this many times the seconds of a report for the last one.
_RESERVE = 3
# Where parts turn freely, this share of a time limit is kept for turning those of the last sheet.
# That ends after so many series in vain.
_TURNING_SHARE, _TURNING_PATIENCE = 0.05, 10


def nest_on_sheets(
    poses: Poses,
    run: Context,
    count: int,
    new_worker: Callable[[], SearchWorker],
    solve_strip: Callable[[Instance, Context], Layout],
) -> None:
    """Runs so many searches, and reports their best plans to the run."""
    stock = SheetStock(poses, run)
    stock.offer([])
    if not stock.is_proven and not _is_strip(stock, run):
        with suppress(OutOfTimeError):
            _search(stock, run, count, new_worker())
    if not stock.is_proven and _is_strip(stock, run) and run.has_budget():
        sheet = poses.instance.sheets[stock.used[0][0]]
        own = share_of(run, 1.0)
        layout = solve_strip(replace(poses.instance, sheets=(), strip_width=sheet.width), own)
        run.spend(run.evaluations_left(own.evaluations))
        assert own.best is not None and own.best.objective is not None
        stock.offer_strip(layout, own.best.objective)


def _search(stock: SheetStock, run: Context, count: int, worker: SearchWorker) -> None:
    grid, shared = worker.grid, 0.0
    searches = [SheetSearch(grid, stock.poses, int(run.rng.integers(2**63))) for _ in range(count)]
    reported = None
    turns = stock.poses.instance.goal == "remnant" and stock.poses.any_turns_freely
    kept_back = _TURNING_SHARE * (run.budget.seconds or 0) * (turns and not run.repeatable)
    # A job on offcuts has no plan before its construction ends, whatever evaluations that takes.
    while run.has_budget() or (run.best is None and searches[0].is_building):
        if (seconds := run.seconds_left() - kept_back - _RESERVE * stock.report_seconds) <= 0:
            break
        searches = worker.advance(searches, run, seconds, run.progress())
        leader = min(searches, key=lambda search: search.best_rank)
        if not leader.is_building and leader.best_rank != reported:
            reported = leader.best_rank
            stock.offer([(sheet.kind, grid.arrangement(sheet.places)) for sheet in leader.best])
        if stock.is_proven or _is_strip(stock, run):
            return
        if run.progress() > shared + _SHARING_INTERVAL and not leader.is_building:
            shared = run.progress()
            for search in searches:
                search.follow(leader)
    if reported is None:
        stock.offer([(sheet.kind, grid.arrangement(sheet.places)) for sheet in searches[0].sheets])
    if turns:
        _turn_last_sheet(stock, grid, run)


def _turn_last_sheet(stock: SheetStock, grid: Grid, run: Context) -> None:
    """Lengthens the remnant by turning the parts beside it, if their sheet is a rectangle."""
    if not stock.used:
        return
    *others, (kind, start) = stock.used
    poses, sheet = stock.poses, stock.poses.instance.sheets[kind]
    if sheet.is_rectangle:
        width = sheet.width - 2 * poses.instance.margin
        compactor = Compactor(poses, grid, width, lambda: run.seconds_left() > 0)
        seconds = run.seconds_left() - _RESERVE * stock.report_seconds
        if found := list(turned_tighter(compactor, start, run, seconds, _TURNING_PATIENCE)):
            stock.offer([*others, (kind, found[-1])])


def _is_strip(stock: SheetStock, run: Context) -> bool:
    """Returns whether the best plan is one rectangular sheet, of which only the length matters."""
    instance = stock.poses.instance
    if len(stock.used) != 1 or instance.goal != "remnant":
        return False
    chosen = len(instance.sheets) == 1 or run.progress() >= _CHOOSING_SHARE
    return chosen and instance.sheets[stock.used[0][0]].is_rectangle
