"""Reports the searches' layouts, and decides which of them the linear programme finishes."""

from packbench.solvers.contract import Context
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses
from packbench.solvers.nesting.overlap.compaction.lp import Compactor
from packbench.solvers.nesting.overlap.raster.grid import Grid
from packbench.solvers.nesting.overlap.shrink import Search

# The progress at which a layout is compacted first, which tells how long the last one will take.
_REHEARSAL = 0.7
# The most of the time limit that one compaction may take.
_MAX_SHARE = 0.05
# A layout this near the shortest conceivable may be a perfect one that the grid cannot hold.
_NEARLY_PERFECT = 1.05
# Lengths this close are the same.
_SAME = 1e-9


class Incumbent:
    def __init__(self, poses: Poses, run: Context) -> None:
        self.poses, self.run = poses, run
        self.shortest = poses.shortest()
        self.length = float("inf")
        self.reserve = 0.0
        """The seconds to keep for the last compaction."""
        self._compactor: Compactor | None = None
        self._compacted: int | None = None
        self._rehearsed = False

    @property
    def perfect(self) -> bool:
        return self.length <= self.shortest * (1 + _SAME)

    def offer(self, arrangement: Arrangement) -> None:
        if (length := self.poses.length(arrangement)) < self.length:
            self.length = length
            self.run.report(self.poses.layout(arrangement), length + 2 * self.poses.instance.margin)

    def follow(self, grid: Grid, leader: Search) -> None:
        """Take the best search's layout after a round."""
        if leader.best is None:
            return
        self.offer(grid.arrangement(leader.best))
        rehearse = not self._rehearsed and self.run.progress() >= _REHEARSAL
        if rehearse or leader.length * grid.cell <= _NEARLY_PERFECT * self.shortest:
            self._rehearsed |= rehearse
            self.compact(grid, leader)

    def compact(self, grid: Grid, leader: Search) -> None:
        run = self.run
        if leader.best is None or leader.length == self._compacted or self.perfect:
            return
        if self._compactor is None:
            self._compactor = Compactor(self.poses, grid, lambda: run.seconds_left() > 0)
        most = float("inf") if run.repeatable else _MAX_SHARE * (run.budget.seconds or 0)
        start, self._compacted = run.seconds, leader.length
        compacted = self._compactor.compact(
            grid.arrangement(leader.best), min(most, run.seconds_left())
        )
        self.reserve = 0.0 if run.repeatable else min(most, 2 * (run.seconds - start))
        if compacted is not None:
            self.offer(compacted)
