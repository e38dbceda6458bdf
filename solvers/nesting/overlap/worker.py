"""Carries searches on in rounds, which are spread over the run's workers."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from packbench.solvers.contract import Context
from packbench.solvers.nesting.overlap.raster.grid import Grid
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables

MOVES_PER_EVALUATION = 1000
# Searches meet after each round: longer rounds cost less to send, and report and share later.
_ROUND_SECONDS, _ROUND_EVALUATIONS, _MIN_ROUNDS = 0.2, 40, 40


class Search(Protocol):
    @property
    def moves(self) -> int: ...

    def advance(self, tables: OverlapTables, moves: int, seconds: float, progress: float) -> None:
        """Searches for so many moves or seconds. `progress` is the used share of the budget."""


AnySearch = TypeVar("AnySearch", bound=Search)


class Round(NamedTuple):
    search: Any
    moves: int
    seconds: float
    progress: float


@dataclass(eq=False)
class SearchWorker:
    """Runs rounds. Tables only remember what the outlines imply, so any search may use any."""

    grid: Grid
    megabytes_each: float
    _idle: list[OverlapTables] = field(default_factory=list)
    _uncounted_moves: int = 0

    def advance(
        self, searches: Sequence[AnySearch], run: Context, seconds: float, progress: float
    ) -> list[AnySearch]:
        """Returns the searches after a round of at most `seconds`, and counts it in the run."""
        turns, moves = -(-len(searches) // run.workers), sys.maxsize // 2
        seconds /= turns
        if run.budget.evaluations is None:
            seconds = min(seconds, _ROUND_SECONDS, (run.budget.seconds or 0) / _MIN_ROUNDS / turns)
        else:
            most = min(
                _ROUND_EVALUATIONS * len(searches), -(-run.budget.evaluations // _MIN_ROUNDS)
            )
            moves = -(-max(1, run.evaluations_left(most)) * MOVES_PER_EVALUATION // len(searches))
        made = self._uncounted_moves - sum(search.moves for search in searches)
        advanced = run.map(self, [Round(search, moves, seconds, progress) for search in searches])
        made += sum(search.moves for search in advanced)
        evaluations, self._uncounted_moves = divmod(made, MOVES_PER_EVALUATION)
        run.spend(run.evaluations_left(evaluations))
        return advanced

    def __call__(self, work: Round) -> Any:
        try:
            tables = self._idle.pop()
        except IndexError:
            tables = self.grid.empty_tables(self.megabytes_each)
        work.search.advance(tables, work.moves, work.seconds, work.progress)
        self._idle.append(tables)
        return work.search

    def __reduce__(self) -> tuple[type, tuple[Grid, float]]:
        """Leaves the tables behind, since they hold an address in this process."""
        return SearchWorker, (self.grid, self.megabytes_each)
