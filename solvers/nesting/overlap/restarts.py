"""Decides which searches run: many fresh ones, then the best few, then all on the best layout.

A search soon settles on the places of its large parts, and gains little after that. So where the
budget holds several such heats, the best of them beats one long search.
"""

from collections.abc import Callable

from packbench.solvers.nesting.overlap.shrink import Search

# Failed attempts in a heat. Longer heats tell more of a search's promise, and fewer of them fit.
_HEAT = 200
# The shares of the budget by which the heats end, and the turns of the finalists.
_HEATS_END, _FINAL_END = 0.5, 0.8
# One search in so many reaches the final. No more than `_MAX_FINALISTS` for each lane are kept.
_ONE_IN, _MAX_FINALISTS = 3, 4


class RestartSchedule:
    def __init__(self, new_search: Callable[[], Search], lanes: int) -> None:
        self._new_search, self._lanes = new_search, lanes
        self.running = [new_search() for _ in range(lanes)]
        self._resting: list[Search] = []
        self._began = [0.0] * lanes
        self._entrants = lanes
        self._in_heats = True

    @property
    def leader(self) -> Search:
        return min(self.running + self._resting, key=_length)

    def go_on(self, progress: float) -> None:
        """Choose the searches of the next round."""
        is_race = self._entrants > self._lanes
        if progress < (_HEATS_END if is_race else _HEATS_END / 2):
            self._replace_settled(progress)
        elif is_race and progress < _FINAL_END:
            self._take_turns()
        else:
            self._follow_leader(progress)

    def _replace_settled(self, progress: float) -> None:
        for lane, search in enumerate(self.running):
            took = progress - self._began[lane]
            if search.failures >= _HEAT and progress + took <= _HEATS_END:
                self._resting.append(search)
                self.running[lane], self._began[lane] = self._new_search(), progress
                self._entrants += 1
        self._resting = sorted(self._resting, key=_length)[: _MAX_FINALISTS * self._lanes]

    def _take_turns(self) -> None:
        field = self._resting + self.running
        if self._in_heats:
            finalists = min(-(-self._entrants // _ONE_IN), _MAX_FINALISTS * self._lanes)
            field = sorted(field, key=_length)[: max(finalists, self._lanes)]
            self._in_heats = False
        self.running, self._resting = field[: self._lanes], field[self._lanes :]

    def _follow_leader(self, progress: float) -> None:
        if self._resting:
            self.running = sorted(self.running + self._resting, key=_length)[: self._lanes]
            self._resting = []
        leader = self.leader
        for search in self.running:
            if leader.best is not None and search.length > leader.length:
                search.adopt(leader.best, progress)


def _length(search: Search) -> int:
    return search.length
