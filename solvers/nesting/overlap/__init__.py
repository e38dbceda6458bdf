"""Nests by overlap minimisation: it fixes the length, lets parts overlap, and separates them.

The separation is a guided local search (Egeblad, Nielsen and Odgaard, 2007; Umetani and others,
2009), on a fine grid where tables give the depth of any overlap.

- `raster/` lays the parts on the grid and builds those tables. `separation/` is the local search.
- `construction.py` makes a first layout, and `shrink.py` shortens the strip again and again.
- `restarts.py` chooses which searches go on, and `worker.py` runs them.
- `incumbent.py` keeps the best layout, which `compaction/` finishes off the grid.
- `batches.py` splits very large jobs, and `sheets/` nests on sheets.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from packbench.problems.nesting.instance import Instance, Part, Sheet
from packbench.problems.nesting.layout import Layout, Plan
from packbench.solvers.contract import Budget, Context
from packbench.solvers.nesting.geometry.box_columns import in_columns, tightest_poses
from packbench.solvers.nesting.geometry.poses import MAX_ANGLES, Poses
from packbench.solvers.nesting.overlap.batches import MAX_PARTS_AT_ONCE, count_of, nest_in_batches
from packbench.solvers.nesting.overlap.incumbent import Incumbent
from packbench.solvers.nesting.overlap.raster.grid import OutOfTimeError, make_grid
from packbench.solvers.nesting.overlap.restarts import RestartSchedule
from packbench.solvers.nesting.overlap.sheets import nest_on_sheets
from packbench.solvers.nesting.overlap.shrink import StripSearch
from packbench.solvers.nesting.overlap.worker import SearchWorker
from packbench.solvers.parameters import in_range


@dataclass(frozen=True)
class OverlapMinimisation:
    """Runs guided local search over overlapping layouts, and finishes by linear programming.

    One evaluation is 1,000 moves of one part.
    """

    problem: ClassVar[str] = "nesting"

    resolution: int = 300
    free_angles: int = 8
    searches: int | None = None
    table_megabytes: int = 1200
    edge_angles: int = 3

    def __post_init__(self) -> None:
        in_range(self, "resolution", 10, 2000)
        in_range(self, "free_angles", 1, MAX_ANGLES)
        in_range(self, "edge_angles", 0, 8)
        in_range(self, "searches", 1, 1024)
        in_range(self, "table_megabytes", 1, 1_000_000)

    def warm_up(self) -> None:
        outline = np.array([[0.0, 0.0], [3.0, 1.0], [1.0, 2.0]])
        parts = (Part("wedge", 3, outline, (), None),)
        offcut = Sheet("offcut", 2 * outline, (), None, 1.0)
        for instance in (Instance(3.0, parts), Instance(4.0, parts, sheets=(offcut,))):
            OverlapMinimisation().solve(instance, Context(Budget(evaluations=1)))

    def solve(self, instance: Instance, run: Context) -> Plan | None:
        if not instance.sheets:
            return self._solve_strip(instance, run)
        poses = self._poses(instance)
        count = self._search_count(run)
        nest_on_sheets(poses, run, count, lambda: self._worker(poses, run), self._solve_strip)
        return run.best.plan if run.best else None

    def _solve_strip(self, instance: Instance, run: Context) -> Layout:
        poses = self._poses(instance)
        run.prove(poses.lower_bound())
        incumbent = Incumbent(poses, run)
        boxes = np.repeat(tightest_poses(poses), [part.quantity for part in instance.parts])
        incumbent.offer(in_columns(poses, boxes, instance.usable_width, poses.clearance))
        if incumbent.perfect or not run.has_budget():
            pass
        elif count_of(instance.parts) > MAX_PARTS_AT_ONCE:
            nest_in_batches(instance, poses.clearance, run, self._solve_strip)
        else:
            with suppress(OutOfTimeError):
                self._search(poses, incumbent, run)
        assert run.best is not None
        layout: Layout = run.best.plan
        return layout

    def _poses(self, instance: Instance) -> Poses:
        return Poses(instance, self.free_angles, edge_angles=self.edge_angles)

    def _search_count(self, run: Context) -> int:
        return self.searches or (1 if run.repeatable else run.workers)

    def _worker(self, poses: Poses, run: Context) -> SearchWorker:
        grid = make_grid(poses, self.resolution, lambda: run.seconds_left() > 0)
        return SearchWorker(grid, self.table_megabytes / min(self._search_count(run), run.workers))

    def _search(self, poses: Poses, incumbent: Incumbent, run: Context) -> None:
        worker = self._worker(poses, run)
        grid, first_poses = worker.grid, poses.largest_first()
        shortest = math.ceil(incumbent.shortest / grid.cell * (1 - 1e-9))
        schedule = RestartSchedule(
            lambda: StripSearch(grid, first_poses, shortest, int(run.rng.integers(2**63))),
            self._search_count(run),
        )
        while run.has_budget() and (left := run.seconds_left() - incumbent.reserve) > 0:
            progress = run.progress() if run.repeatable else run.seconds / (run.seconds + left)
            schedule.go_on(progress)
            schedule.running = worker.advance(schedule.running, run, left, progress)
            incumbent.follow(grid, schedule.ranking, progress)
            if incumbent.perfect or schedule.leader.finished:
                break
        incumbent.end(grid, schedule.leader)
