"""The function that workers run: it carries a search on for one round."""

from dataclasses import dataclass, field
from typing import NamedTuple

from packbench.solvers.nesting.overlap.raster.grid import Grid
from packbench.solvers.nesting.overlap.raster.nfp_cache import Tables, empty_tables
from packbench.solvers.nesting.overlap.shrink import Search


class Round(NamedTuple):
    search: Search
    moves: int
    seconds: float
    progress: float


@dataclass(eq=False)
class SearchWorker:
    """Tables only remember what the outlines imply, so any search may use any of them."""

    grid: Grid
    megabytes_each: float
    _idle: list[Tables] = field(default_factory=list)

    def __call__(self, work: Round) -> Search:
        try:
            tables = self._idle.pop()
        except IndexError:
            tables = empty_tables(self.grid.poses, self.grid.outlines, self.megabytes_each)
        work.search.advance(tables, work.moves, work.seconds, work.progress)
        self._idle.append(tables)
        return work.search

    def __reduce__(self) -> tuple[type, tuple[Grid, float]]:
        """Tables hold an address, which means nothing in another process."""
        return SearchWorker, (self.grid, self.megabytes_each)
