"""Reports the searches' layouts, and decides which of them the linear programme finishes."""

from packbench.solvers.contract import Context
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses
from packbench.solvers.nesting.overlap.compaction.lp import Compactor
from packbench.solvers.nesting.overlap.raster.grid import Grid
from packbench.solvers.nesting.overlap.shrink import StripSearch

# The progress at which a layout is compacted first, which tells how long the last one will take.
_TRIAL_PROGRESS = 0.7
# The most of the time limit that one compaction may take.
_MAX_SHARE = 0.05
# A layout this near the shortest conceivable may be a perfect one that the grid cannot hold.
_NEARLY_PERFECT = 1.05
# Lengths this close are the same.
_SAME = 1e-9


class Incumbent:
    """Keeps the shortest arrangement so far."""

    def __init__(self, poses: Poses, run: Context) -> None:
        self.poses, self.run = poses, run
        self.shortest = poses.shortest()
        self.length = float("inf")
        self.arrangement: Arrangement
        self.reserve = 0.0
        """The seconds to keep for the last compaction."""
        self._compactor: Compactor | None = None
        self._compacted: int | None = None
        self._timed = False

    @property
    def perfect(self) -> bool:
        return self.length <= self.shortest * (1 + _SAME)

    def offer(self, arrangement: Arrangement) -> None:
        if (length := self.poses.length(arrangement)) < self.length:
            self.length, self.arrangement = length, arrangement
            self.run.report(self.poses.layout(arrangement), length + 2 * self.poses.instance.margin)

    def follow(self, grid: Grid, leader: StripSearch, progress: float) -> None:
        """Takes the best search's layout after a round."""
        if leader.best is None:
            return
        self.offer(grid.arrangement(leader.best))
        is_trial = not self._timed and progress >= _TRIAL_PROGRESS
        if is_trial or leader.length * grid.cell <= _NEARLY_PERFECT * self.shortest:
            self._timed |= is_trial
            self.compact(grid, leader)

    def compactor(self, grid: Grid) -> Compactor:
        if self._compactor is None:
            self._compactor = Compactor(self.poses, grid, lambda: self.run.seconds_left() > 0)
        return self._compactor

    def compact(self, grid: Grid, leader: StripSearch) -> None:
        run = self.run
        if leader.best is None or leader.length == self._compacted or self.perfect:
            return
        most = float("inf") if run.repeatable else _MAX_SHARE * (run.budget.seconds or 0)
        start, self._compacted = run.seconds, leader.length
        compacted = self.compactor(grid).compact(
            grid.arrangement(leader.best), min(most, run.seconds_left())
        )
        self.reserve = 0.0 if run.repeatable else min(most, 2 * (run.seconds - start))
        if compacted is not None:
            self.offer(compacted)
