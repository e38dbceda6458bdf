"""Reports the searches' layouts, and decides which of them the linear programmes finish."""

from collections.abc import Sequence

from packbench.solvers.contract import Context
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses
from packbench.solvers.nesting.overlap.compaction.lp import Compactor
from packbench.solvers.nesting.overlap.compaction.turning import turned_tighter
from packbench.solvers.nesting.overlap.raster.grid import Grid
from packbench.solvers.nesting.overlap.shrink import StripSearch

# Layouts differ in what they gain off the grid. So from this progress on, each that is nearly the
# best is finished, while the time for that lasts.
_FIRST_PROGRESS = 0.5
# How much longer than the best such a layout may be, the share of the time for all of them, and the
# most for one. Turning gains more than moving does, and takes longer.
_MOVING, _TURNING = (1.003, 0.02, 0.05), (1.006, 0.15, 0.15)
# The turning of such a layout ends after so many series in vain, and that of the very last.
_PATIENCE, _LAST_PATIENCE = 2, 30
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
        """The seconds to keep for finishing the last layout."""
        self._turns = poses.any_turns_freely
        self._nearly_best, self._share, most = _TURNING if self._turns else _MOVING
        self._most_seconds = float("inf") if run.repeatable else most * (run.budget.seconds or 0)
        self._compactor: Compactor | None = None
        self._compacted: dict[bytes, Arrangement] = {}
        self._finished: set[bytes] = set()
        self._finishing_seconds = 0.0

    @property
    def perfect(self) -> bool:
        return self.length <= self.shortest * (1 + _SAME)

    def offer(self, arrangement: Arrangement) -> None:
        if (length := self.poses.length(arrangement)) < self.length:
            self.length, self.arrangement = length, arrangement
            self.run.report(self.poses.layout(arrangement), length + 2 * self.poses.instance.margin)

    def follow(self, grid: Grid, ranking: Sequence[StripSearch], progress: float) -> None:
        """Takes the layouts after a round. The best search comes first."""
        leader, run = ranking[0], self.run
        if leader.best is None:
            return
        self.offer(grid.arrangement(leader.best))
        if leader.length * grid.cell <= _NEARLY_PERFECT * self.shortest and not self.perfect:
            self._compact(grid, leader)
        if progress >= _FIRST_PROGRESS and not run.repeatable:
            for search in ranking:
                has_time = self._finishing_seconds <= self._share * run.seconds * progress
                if has_time and search.length <= self._nearly_best * leader.length:
                    self._finish(grid, search)

    def end(self, grid: Grid, leader: StripSearch) -> None:
        """Finishes the last layout, and turns the parts of the best in the time that is left."""
        self._finish(grid, leader)
        if self._turns and not self.perfect:
            self._turn(grid, self.arrangement, self.run.seconds_left(), _LAST_PATIENCE)

    def _finish(self, grid: Grid, search: StripSearch) -> None:
        run, start = self.run, self.run.seconds
        if search.best is None or search.best.tobytes() in self._finished or self.perfect:
            return
        self._finished.add(search.best.tobytes())
        compacted = self._compact(grid, search)
        if self._turns and not self.perfect:
            self._turn(grid, compacted, start + self._most_seconds - run.seconds, _PATIENCE)
        self._finishing_seconds += run.seconds - start
        self.reserve = max(self.reserve, min(self._most_seconds, 1.5 * (run.seconds - start)))

    def _compact(self, grid: Grid, search: StripSearch) -> Arrangement:
        assert search.best is not None
        if (key := search.best.tobytes()) not in self._compacted:
            start = grid.arrangement(search.best)
            seconds = min(self._most_seconds, self.run.seconds_left())
            self._compacted[key] = self._compactor_of(grid).compact(start, seconds) or start
            self.offer(self._compacted[key])
        return self._compacted[key]

    def _turn(self, grid: Grid, start: Arrangement, seconds: float, patience: int) -> None:
        for turned in turned_tighter(self._compactor_of(grid), start, self.run, seconds, patience):
            self.offer(turned)

    def _compactor_of(self, grid: Grid) -> Compactor:
        if self._compactor is None:
            width, run = self.poses.instance.usable_width, self.run
            self._compactor = Compactor(self.poses, grid, width, lambda: run.seconds_left() > 0)
        return self._compactor
