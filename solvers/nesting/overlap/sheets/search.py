"""Improves a plan on sheets, by steps that each take a few sheets and separate their parts anew.

The steps work towards emptying one sheet, the target.

- An exchange moves parts from the target to a fuller sheet, and smaller parts back.
- A cut shortens the target, and lets its parts move to other sheets. It may also change the kind
  of a sheet, or give the target up altogether.

For most of the budget only whole sheets count, which leaves the target room for any exchange.
"""

import math
import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from packbench.solvers.nesting.geometry.poses import Poses
from packbench.solvers.nesting.overlap.raster.grid import Grid
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.separation.state import POSE, X
from packbench.solvers.nesting.overlap.sheets.attempts import NO_PARTS, WHOLE, Attempts, FilledSheet
from packbench.solvers.nesting.overlap.sheets.construction import Construction

Rank = tuple[float, float]
"""Is the number of sheets in a plan that do not exist, and then its objective."""

# Under the goal `remnant`, the target may grow longer during this share of the budget.
_FREE_SHARE = 0.6
# The share of steps that are cuts, before that point and after it.
_EARLY_CUTS, _LATE_CUTS = 0.1, 0.5
# The share of exchanges that take from the target, and that give to two sheets at once.
_FROM_TARGET, _TWO_RECEIVERS = 0.5, 0.2
# An exchange may lose about this share of a sheet's area, which falls to nothing as the run ends.
_TEMPERATURE = 0.01
_PROPOSALS = 12
# The share of cuts that change the kind of a sheet.
_KIND_CHANGES = 0.3
# A cut takes at most so many other sheets, and stops adding them at so many parts.
_MAX_OTHERS, _MAX_PARTS = 4, 120
# An attempt gets so many moves for each part, up to the second number.
_MOVES_PER_PART, _MAX_MOVES = 150, 8000


class SheetSearch:
    """Holds the current plan and the best one. It can be pickled between two rounds."""

    def __init__(self, grid: Grid, poses: Poses, seed: int) -> None:
        self._attempts = Attempts(grid, poses, seed)
        self._construction: Construction | None = Construction(self._attempts, poses)
        self._keeps_end = poses.instance.goal == "remnant"
        self.sheets = self._construction.sheets
        self.best: list[FilledSheet] = []
        self.best_rank: Rank = (math.inf, math.inf)
        self._idle_steps = 0

    @property
    def moves(self) -> int:
        return self._attempts.moves + self._idle_steps

    @property
    def is_building(self) -> bool:
        return self._construction is not None

    def follow(self, leader: "SheetSearch") -> None:
        """Goes on from another search's plan, if that search is ahead."""
        if leader.best_rank < self.best_rank:
            self.sheets, self._construction = list(leader.sheets), None
            self.best, self.best_rank = leader.best, leader.best_rank

    def advance(self, tables: OverlapTables, moves: int, seconds: float, progress: float) -> None:
        attempts, last_move = self._attempts, self.moves + moves
        attempts.tables, attempts.deadline = tables, time.perf_counter() + seconds
        late = self._keeps_end and progress > _FREE_SHARE
        while self.moves < last_move and time.perf_counter() < attempts.deadline:
            self._idle_steps += 10
            if self._construction:
                self._construction.step(progress)
                if self._construction.is_done:
                    self._construction = None
                    self._take([], [])
            elif len(self.sheets) == 1 or attempts.rng.random() < (
                _LATE_CUTS if late else _EARLY_CUTS
            ):
                self._cut(late)
            else:
                self._exchange(late, _TEMPERATURE * (1 - progress))
        attempts.tables = None

    def _rank(self, sheets: Sequence[FilledSheet], with_end: bool) -> Rank:
        attempts, counts = self._attempts, Counter(sheet.kind for sheet in sheets)
        missing = sum(max(0, count - attempts.supply[kind]) for kind, count in counts.items())
        cost = math.fsum(attempts.costs[kind] * count for kind, count in counts.items())
        return missing, cost - (max(sheet.refund for sheet in sheets) if with_end else 0)

    def _take(self, places: Sequence[int], found: list[FilledSheet], late: bool = False) -> None:
        """Puts the sheets that were found in the place of others, unless the plan gets worse."""
        sheets = [sheet for place, sheet in enumerate(self.sheets) if place not in places] + found
        rank = self._rank(sheets, self._keeps_end)
        if rank < self.best_rank:
            self.best, self.best_rank = sheets, rank
        elif self._rank(sheets, late) > self._rank(self.sheets, late):
            return
        self.sheets = sheets

    def _target(self, late: bool) -> int:
        """Returns the sheet to empty: one that does not exist, or else the one that holds least."""
        attempts, counts = self._attempts, Counter(sheet.kind for sheet in self.sheets)
        by_refund = late and attempts.rng.random() < 0.8
        ranks = [
            (counts[s.kind] <= attempts.supply[s.kind], -s.refund if by_refund else s.area)
            for s in self.sheets
        ]
        return ranks.index(min(ranks))

    def _others(self, besides: int, count: int) -> list[int]:
        """Draws other sheets, the more often the more room they have."""
        attempts = self._attempts
        room = np.array([attempts.areas[sheet.kind] - sheet.area for sheet in self.sheets])
        keys = attempts.rng.exponential(size=len(room)) / (room + 0.02 * max(attempts.areas))
        keys[besides] = np.inf
        return list(np.argsort(keys)[: min(count, len(room) - 1)].tolist())

    def _exchange(self, late: bool, temperature: float) -> None:
        attempts, rng = self._attempts, self._attempts.rng
        source = target = self._target(late)
        if len(self.sheets) > 2 and rng.random() > _FROM_TARGET:
            source = min(self._others(target, 2), key=lambda place: self.sheets[place].area)
        places = self._others(source, 1 + (rng.random() < _TWO_RECEIVERS))
        if source != target and target in places:
            return
        donor, receivers = self.sheets[source], [self.sheets[place] for place in places]
        held = np.concatenate([sheet.places for sheet in receivers])
        whole = sum(attempts.areas[sheet.kind] for sheet in receivers)
        room = whole - sum(sheet.area for sheet in receivers)
        given, taken = _swap(attempts, donor.places, held, room, temperature * whole)
        if not given.any():
            return
        kept = np.split(~taken, np.cumsum([len(sheet.places) for sheet in receivers])[:-1])
        rest = [(sheet.kind, sheet.places[own]) for sheet, own in zip(receivers, kept, strict=True)]
        if not (found := attempts.attempt(rest, donor.places[given], _moves(len(held)))):
            return
        # A target that keeps its end must not grow longer.
        length = donor.end if late and source == target else WHOLE
        left = [(donor.kind, donor.places[~given])]
        emptier = attempts.attempt(left, held[taken], _moves(len(donor.places)), length)
        if emptier is not None:
            self._take([source, *places], found + emptier, late)

    def _cut(self, late: bool) -> None:
        attempts, rng = self._attempts, self._attempts.rng
        target = self._target(late)
        changes = len(attempts.costs) > 1 and rng.random() < _KIND_CHANGES
        if changes and not late and rng.random() < 0.5:
            target = int(rng.integers(len(self.sheets)))
        places = self._others(target, int(rng.integers(_MAX_OTHERS + 1)))
        counts = np.cumsum([len(self.sheets[place].places) for place in places])
        places = [*places[: np.searchsorted(counts, _MAX_PARTS) + 1], target]
        old = [self.sheets[place] for place in places]
        sheets, last = [(sheet.kind, sheet.places) for sheet in old], old[-1]
        share = math.exp(rng.uniform(math.log(0.003), math.log(0.5)))
        length = last.end - max(1, round(share * min(last.end, 2 * attempts.part_cells)))
        loose = NO_PARTS
        if changes:
            sheets, length = self._with_other_kind(old, length, late)
        elif len(old) > 1 and rng.random() < (0.1 if late else 0.5):
            sheets, loose, length = sheets[:-1], last.places, WHOLE
        elif len(old) > 1 and rng.random() < 0.5:
            beyond = last.places[:, X] + attempts.records["width"][last.places[:, POSE]] > length
            sheets[-1], loose = (last.kind, last.places[~beyond]), last.places[beyond]
        if not sheets or sum(sheet.area for sheet in old) > self._area(sheets, length) * (1 + 1e-9):
            return
        parts = sum(len(sheet.places) for sheet in old)
        if found := attempts.attempt(sheets, loose, _moves(parts), length):
            self._take(places, found, late)

    def _with_other_kind(
        self, old: list[FilledSheet], length: int, late: bool
    ) -> tuple[list[tuple[int, np.ndarray]], int]:
        """Changes, adds or joins sheets. Returns none unless that could make the plan better."""
        attempts, rng = self._attempts, self._attempts.rng
        sheets, costs = [(sheet.kind, sheet.places) for sheet in old], attempts.costs
        at = int(rng.integers(len(old))) if rng.random() < 0.5 else len(old) - 1
        sheets[at] = int(rng.integers(len(costs))), old[at].places
        if (draw := rng.random()) < 0.3:
            sheets.append((int(rng.integers(len(costs))), NO_PARTS))
        elif draw < 0.6 and at < len(old) - 1:
            sheets[at] = sheets[at][0], np.concatenate((old[at].places, sheets.pop()[1]))
        counts = Counter(sheet.kind for sheet in self.sheets)
        missing = sum(max(0, n - attempts.supply[kind]) for kind, n in counts.items())
        counts.subtract(sheet.kind for sheet in old)
        counts.update(kind for kind, _ in sheets)
        still_missing = sum(max(0, n - attempts.supply[kind]) for kind, n in counts.items())
        if still_missing != missing:
            return sheets * (still_missing < missing), WHOLE
        extra = sum(costs[kind] for kind, _ in sheets) - sum(costs[sheet.kind] for sheet in old)
        if self._keeps_end and (late or extra > 0):
            refund = extra + attempts.refund(old[-1].kind, length)
            return sheets, attempts.length_for(sheets[-1][0], refund)
        return sheets * (extra <= 0), WHOLE

    def _area(self, sheets: Sequence[tuple[int, np.ndarray]], length: int) -> float:
        """Returns the area of these sheets, if the last is cut to that length."""
        attempts, kind = self._attempts, sheets[-1][0]
        unused = attempts.refund(kind, length) / (attempts.costs[kind] or math.inf)
        return sum(attempts.areas[each] for each, _ in sheets) - unused * attempts.areas[kind]


def _moves(parts: int) -> int:
    return min(_MOVES_PER_PART * (parts + 1), _MAX_MOVES)


def _swap(
    attempts: Attempts, giving: np.ndarray, taking: np.ndarray, room: float, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Draws one or two parts to give, and up to three of a little less area to take back.

    Returns a mask of each, which selects nothing if no draw gains area within the room.
    """
    rng, areas, firsts = attempts.rng, attempts.part_areas, attempts.records["first"]
    given = _subsets(rng, len(giving), rng.choice((1, 1, 1, 2), _PROPOSALS))
    taken = _subsets(rng, len(taking), rng.choice((0, 1, 1, 1, 2, 2, 3), _PROPOSALS))
    gains = given @ areas[giving[:, POSE]] - taken @ areas[taking[:, POSE]]
    differs = given @ (firsts[giving[:, POSE]] + 1) != taken @ (firsts[taking[:, POSE]] + 1)
    possible = differs & (gains > -tolerance * rng.exponential()) & (gains <= room * (1 + 1e-9))
    # Small gains are the likeliest to succeed, but one that fills the sheet is worth a try.
    scores = np.abs(gains) * rng.random(_PROPOSALS) ** 2 * (gains < room * (1 - 1e-9))
    best = int(np.where(possible, scores, np.inf).argmin())
    return given[best] & possible[best], taken[best]


def _subsets(rng: np.random.Generator, count: int, sizes: np.ndarray) -> np.ndarray:
    """Returns a row of `count` flags for each size, of which so many are set at random."""
    return np.asarray(rng.random((len(sizes), count)).argsort(axis=1) < sizes[:, None])
