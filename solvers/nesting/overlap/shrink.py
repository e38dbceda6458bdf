"""Runs one search: it shortens the strip, separates the parts, and tries again when that fails.

Just under the best length, the best layout with a slight overlap outdoes every perturbed one. So
perturbed layouts compete on a strip that is much too short, and the better ones are then tried at
a useful length.
"""

import bisect
import time

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.nesting.overlap.construction import insert
from packbench.solvers.nesting.overlap.raster.grid import Grid
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.separation.guided_search import (
    PAUSED,
    SEPARATED,
    Schedule,
    begin,
    separate,
)
from packbench.solvers.nesting.overlap.separation.state import POSE, State, X, Y, new_state

Places = NDArray[np.int32]

MOVES_PER_CALL, WORK_PER_CALL = 2000, 5_000_000
# The share of the length to cut. It halves after each failure, from the first to the usual.
_FIRST_CUT, _USUAL_CUT = 0.03, 0.002
# After this share of the budget, only the best layout is squeezed, by cuts that keep shrinking.
_EXPLORING, _FINE_CUT, _FINEST_CUT = 0.88, 0.001, 0.0002
# On a long strip a cut is a share of this many typical parts, since only its neighbours give way.
_LONGEST_STRETCH = 10
# The cut at which layouts compete. A deeper one tells them apart sooner, but less truly. In a job
# of more than `_SMALL_JOB` typical parts it takes no more area, or every part would overlap.
_DEEP_CUT, _SMALL_JOB = 0.018, 20
# Their pool. A wider spread of the ranks to restart from explores more, and exploits less.
_POOL_SIZE, _POOL_SPREAD = 400, 0.13
# The best share of them is tried at a useful length.
_PROMOTED = 0.4
# A competing attempt cools down, to find its least overlap. One at a useful length heats up, since
# it must break up whatever keeps a last overlap.
_COMPETING, _USEFUL = Schedule(350, 1.37, 1.2), Schedule(220, 1.38, 1.7)
# The pool is dropped once the best layout has closed this share of the distance to its length.
_OUTGROWN = 0.6
# Parts that turn freely keep to right angles for this share of the budget. After that, so many
# scans in a hundred try any of their poses.
_UPRIGHT_ONLY, SLANTING = 0.2, 15


class StripSearch:
    """Measures lengths and places in cells. It can be pickled between two calls of `advance`."""

    def __init__(
        self, grid: Grid, first_poses: NDArray[np.int64], shortest: int, seed: int
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self._states = new_state(first_poses, grid.part_cells, seed)
        self._highest = grid.room[0, :, 1]
        self.parts, self.poses, self.part_cells = len(first_poses), grid.poses, grid.part_cells
        widths = np.minimum.reduceat(grid.poses["width"], np.unique(grid.poses["first"]))
        self.shortest = max(shortest, int(widths.max()))
        self.best: Places | None = None
        self.length = np.iinfo(np.int64).max
        self.failures = 0
        self._inserted = 0
        self._cut = _FIRST_CUT
        typical_parts = float((grid.poses["size_factor"][first_poses].astype(float) ** 4).sum())
        self._deep_cut = _DEEP_CUT * min(1, _SMALL_JOB / typical_parts)
        self._pool: list[tuple[float, Places]] = []
        self._pool_length = 0
        self._competing = False

    @property
    def state(self) -> State:
        return self._states[0]

    @property
    def moves(self) -> int:
        return int(self.state["moves"])

    @property
    def finished(self) -> bool:
        return self.length <= self.shortest

    def advance(self, tables: OverlapTables, moves: int, seconds: float, progress: float) -> None:
        state, last_move, deadline = self.state, self.moves + moves, time.perf_counter() + seconds
        state["slanting"] = SLANTING * (progress > _UPRIGHT_ONLY)
        while self._inserted < self.parts and time.perf_counter() < deadline:
            insert(state, tables, self._inserted)
            self._inserted += 1
            if self._inserted == self.parts:
                self.adopt(state["places"][: self.parts].copy(), progress)
        while self.moves < last_move and not self.finished and time.perf_counter() < deadline:
            pause = min(last_move, self.moves + MOVES_PER_CALL)
            outcome = separate(state, tables, pause, tables.usage["buffer"]["work"] + WORK_PER_CALL)
            if outcome == SEPARATED:
                self.adopt(state["best"][: self.parts].copy(), progress)
            elif outcome != PAUSED:
                self.failures += 1
                self._retry(progress)

    def adopt(self, places: Places, progress: float) -> None:
        """Goes on from these places, which have no overlap."""
        self.best, self._inserted = places, len(places)
        self.length = int((places[:, X] + self.poses["width"][places[:, POSE]]).max())
        if self._pool_length >= self.length * (1 - (1 - _OUTGROWN) * self._deep_cut) - 1:
            self._pool = []
        self._shorten(progress)

    def _less(self, share: float) -> int:
        cut = max(1, round(share * min(self.length, _LONGEST_STRETCH * self.part_cells)))
        return max(self.shortest, self.length - cut)

    def _shorten(self, progress: float) -> None:
        """Takes a slice out of the best layout, at a random place."""
        assert self.best is not None
        share = self._cut
        if progress > _EXPLORING and share <= _USUAL_CUT:
            late = (progress - _EXPLORING) / (1 - _EXPLORING)
            share = _FINE_CUT * (_FINEST_CUT / _FINE_CUT) ** late
        length, places = self._less(share), self.best.copy()
        middles = places[:, X] + self.poses["width"][places[:, POSE]] / 2
        places[middles > self.rng.uniform(0, self.length), X] -= self.length - length
        self._begin(places, length)

    def _retry(self, progress: float) -> None:
        state, pool = self.state, self._pool
        overlap, places = float(state["least"]), state["best"][: self.parts].copy()
        if self._cut > _USUAL_CUT or progress > _EXPLORING:
            self._cut = max(_USUAL_CUT, self._cut / 2)
            self._shorten(progress)
            return
        if self._competing:
            rank = bisect.bisect(pool, overlap, key=lambda entry: entry[0])
            pool.insert(rank, (overlap, places))
            del pool[_POOL_SIZE:]
            if rank <= _PROMOTED * len(pool):
                length = self._less(_FINE_CUT)
                self._begin(self._stretched(places, length), length)
                return
        if pool:
            rank = int(min(abs(self.rng.normal(0, _POOL_SPREAD)), 0.999) * len(pool))
            places = self._with_swap(pool[rank][1])
        else:
            deep = max(self.shortest, round(self.length * (1 - self._deep_cut)))
            self._pool_length = min(deep, self._less(_USUAL_CUT))
            places = self._stretched(places, self._pool_length)
        self._begin(places, self._pool_length, competing=True)

    def _stretched(self, places: Places, length: int) -> Places:
        """Returns the places, spread from the last attempt's length to this one."""
        places, before = places.copy(), int(self.state["length"])
        room = np.maximum(before - self.poses["width"][places[:, POSE]], 1)
        places[:, X] += (length - before) * places[:, X].astype(np.int64) // room
        return places

    def _with_swap(self, places: Places) -> Places:
        """Returns the places with two unlike parts exchanged, which are drawn by their areas."""
        places, records = places.copy(), self.poses[places[:, POSE]]
        chances = records["size_factor"].astype(float) ** 4
        one = self.rng.choice(len(places), p=chances / chances.sum())
        chances[records["first"] == records["first"][one]] *= 1e-9
        other = self.rng.choice(len(places), p=chances / chances.sum())
        pair = [one, other]
        halves = np.column_stack((records["width"], records["top"] + records["bottom"]))[pair] // 2
        places[pair, 1:] = (places[pair, 1:] + halves)[::-1] - halves
        return places

    def _begin(self, places: Places, length: int, *, competing: bool = False) -> None:
        records, self._competing = self.poses, competing
        for part in np.flatnonzero(records["width"][places[:, POSE]] > length):
            first, count = records[places[part, POSE]][["first", "count"]]
            places[part, POSE] = first + records["width"][first : first + count].argmin()
        own = records[places[:, POSE]]
        places[:, X] = np.clip(places[:, X], 0, length - own["width"])
        places[:, Y] = np.clip(places[:, Y], 0, self._highest[places[:, POSE]])
        begin(self.state, places, length, _COMPETING if competing else _USEFUL)
