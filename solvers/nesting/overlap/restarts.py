"""Decides which searches run: many restarts, then the best few, then all on the best layout.

A search soon settles on the places of its large parts, and gains little after that. So where the
budget holds several restarts, the best of them beats one long search.
"""

from collections.abc import Callable

from packbench.solvers.nesting.overlap.shrink import StripSearch

# A search is restarted after so many failed attempts. More judge it better, but take longer.
_MAX_FAILURES = 100
# By these shares of the budget the restarts end, and then the turns of the best searches.
_RESTARTS_END, _TURNS_END = 0.5, 0.8
# One search in so many goes on after the restarts, and no more than `_MAX_KEPT` for each worker.
_ONE_IN, _MAX_KEPT = 3, 4


class RestartSchedule:
    """Keeps so many searches running at a time, and the best earlier ones paused."""

    def __init__(self, new_search: Callable[[], StripSearch], workers: int) -> None:
        self._new_search, self._workers = new_search, workers
        self.running = [new_search() for _ in range(workers)]
        self._paused: list[StripSearch] = []
        self._began = [0.0] * workers
        self._started = workers
        self._restarting = True

    @property
    def ranking(self) -> list[StripSearch]:
        """Lists the running and the paused searches, the best first."""
        return sorted(self.running + self._paused, key=_length)

    @property
    def leader(self) -> StripSearch:
        return self.ranking[0]

    def go_on(self, progress: float) -> None:
        """Chooses the searches of the next round."""
        has_restarted = self._started > self._workers
        if progress < (_RESTARTS_END if has_restarted else _RESTARTS_END / 2):
            self._restart_settled(progress)
        elif has_restarted and progress < _TURNS_END:
            self._take_turns()
        else:
            self._follow_leader(progress)

    def _restart_settled(self, progress: float) -> None:
        for place, search in enumerate(self.running):
            took = progress - self._began[place]
            if search.failures >= _MAX_FAILURES and progress + took <= _RESTARTS_END:
                self._paused.append(search)
                self.running[place], self._began[place] = self._new_search(), progress
                self._started += 1
        self._paused = sorted(self._paused, key=_length)[: _MAX_KEPT * self._workers]

    def _take_turns(self) -> None:
        searches = self._paused + self.running
        if self._restarting:
            kept = min(-(-self._started // _ONE_IN), _MAX_KEPT * self._workers)
            searches = sorted(searches, key=_length)[: max(kept, self._workers)]
            self._restarting = False
        self.running, self._paused = searches[: self._workers], searches[self._workers :]

    def _follow_leader(self, progress: float) -> None:
        if self._paused:
            self.running = self.ranking[: self._workers]
            self._paused = []
        leader = self.leader
        for search in self.running:
            if leader.best is not None and search.length > leader.length:
                search.adopt(leader.best, progress)


def _length(search: StripSearch) -> int:
    return search.length
