"""Overlap minimisation: fix the length, let parts overlap, separate them, and shorten again."""

import math
import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from packbench.problems.nesting.instance import Instance, Part
from packbench.problems.nesting.layout import Layout
from packbench.solvers.contract import Budget, Context
from packbench.solvers.nesting.geometry.poses import MAX_ANGLES, Poses
from packbench.solvers.nesting.overlap.batches import MAX_PARTS_AT_ONCE, count_of, nest_in_batches
from packbench.solvers.nesting.overlap.incumbent import Incumbent
from packbench.solvers.nesting.overlap.raster.grid import OutOfTimeError, make_grid
from packbench.solvers.nesting.overlap.restarts import RestartSchedule
from packbench.solvers.nesting.overlap.shelves import shelved
from packbench.solvers.nesting.overlap.shrink import Search
from packbench.solvers.nesting.overlap.worker import Round, SearchWorker
from packbench.solvers.parameters import in_range

MOVES_PER_EVALUATION = 1000
# Searches meet after each round: longer rounds cost less to send, and report and share later.
_ROUND_SECONDS, _MIN_ROUNDS = 0.2, 40


@dataclass(frozen=True)
class OverlapMinimisation:
    """Guided local search over overlapping layouts, finished by linear programming.

    One evaluation is 1,000 moves of one part.
    """

    problem: ClassVar[str] = "nesting"

    resolution: int = 300
    free_angles: int = 8
    searches: int | None = None
    table_megabytes: int = 1200

    def __post_init__(self) -> None:
        in_range(self, "resolution", 10, 2000)
        in_range(self, "free_angles", 1, MAX_ANGLES)
        in_range(self, "searches", 1, 1024)
        in_range(self, "table_megabytes", 1, 1_000_000)

    def warm_up(self) -> None:
        wedge = Part("wedge", 3, np.array([[0.0, 0.0], [3.0, 1.0], [1.0, 2.0]]), (), (0.0,))
        OverlapMinimisation().solve(Instance(3.0, (wedge,)), Context(Budget(evaluations=1)))

    def solve(self, instance: Instance, run: Context) -> Layout:
        poses = Poses(instance, self.free_angles)
        run.prove(poses.lower_bound())
        finish = Incumbent(poses, run)
        finish.offer(shelved(poses))
        if finish.perfect or not run.has_budget():
            pass
        elif count_of(instance.parts) > MAX_PARTS_AT_ONCE:
            nest_in_batches(instance, poses.clearance, run, self.solve)
        else:
            with suppress(OutOfTimeError):
                self._search(poses, finish, run)
        assert run.best is not None
        return run.best.plan

    def _search(self, poses: Poses, finish: Incumbent, run: Context) -> None:
        grid = make_grid(poses, self.resolution, lambda: run.seconds_left() > 0)
        count = self.searches or (1 if run.repeatable else run.workers)
        islands = SearchWorker(grid, self.table_megabytes / min(count, run.workers))
        shortest = math.ceil(finish.shortest / grid.cell * (1 - 1e-9))
        first_poses, moves = poses.largest_first(), 0
        race = RestartSchedule(
            lambda: Search(grid, first_poses, shortest, int(run.rng.integers(2**63))), count
        )
        while run.has_budget() and run.seconds_left() > finish.reserve:
            moves -= sum(search.moves for search in race.running)
            race.running = run.map(islands, _rounds(race.running, run, finish.reserve))
            evaluations, moves = divmod(
                moves + sum(search.moves for search in race.running), MOVES_PER_EVALUATION
            )
            run.spend(evaluations)
            finish.follow(grid, race.leader)
            if finish.perfect or race.leader.finished:
                break
            race.go_on(run.progress())
        finish.compact(grid, race.leader)


def _rounds(searches: list[Search], run: Context, reserve: float) -> list[Round]:
    turns = -(-len(searches) // run.workers)
    seconds, moves = (run.seconds_left() - reserve) / turns, sys.maxsize // 2
    if run.budget.evaluations is None:
        seconds = min(seconds, _ROUND_SECONDS, (run.budget.seconds or 0) / _MIN_ROUNDS / turns)
    else:
        most = min(40 * len(searches), -(-run.budget.evaluations // _MIN_ROUNDS))
        moves = -(-run.evaluations_left(most) * MOVES_PER_EVALUATION // len(searches))
    return [Round(search, moves, seconds, run.progress()) for search in searches]
