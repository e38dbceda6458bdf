"""Tries to separate the parts of a few sheets, which lie side by side in one search state."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from packbench.solvers.nesting.geometry.poses import Poses
from packbench.solvers.nesting.overlap.construction import insert_with_overlap
from packbench.solvers.nesting.overlap.raster.grid import SHEET_SHIFT, Grid
from packbench.solvers.nesting.overlap.raster.nfp_cache import OverlapTables
from packbench.solvers.nesting.overlap.separation.guided_search import (
    PAUSED,
    SEPARATED,
    Schedule,
    begin,
    separate,
)
from packbench.solvers.nesting.overlap.separation.state import (
    MAX_PARTS,
    POSE,
    X,
    Y,
    lift_all,
    new_state,
)
from packbench.solvers.nesting.overlap.shrink import (
    MOVES_PER_CALL,
    SLANTING,
    WORK_PER_CALL,
    Places,
)

WHOLE = 1 << SHEET_SHIFT - 1
"""Is the length of a last sheet that is not cut short."""
NO_PARTS: Places = np.empty((0, 3), np.int32)

_SCHEDULE = Schedule(100, 1.4, 1.65)
# Setting an attempt up counts as so many moves.
_SETUP_MOVES = 60
# The worth of an offcut's end is interpolated between so many lengths.
_SAMPLES = 64


class FilledSheet(NamedTuple):
    kind: int
    places: Places
    area: float
    """The area of its parts."""
    end: int
    """The length that they take, in cells."""
    refund: float
    """The worth of the sheet beyond that length."""


class Attempts:
    """Makes attempts within a round. It can be pickled between two rounds."""

    def __init__(self, grid: Grid, poses: Poses, seed: int) -> None:
        instance = poses.instance
        self.rng = np.random.default_rng(seed)
        self.records, self.part_cells = grid.poses, grid.part_cells
        self.part_areas = np.array([part.area for part in instance.parts])[poses.part]
        """The area of each pose."""
        self.costs = [sheet.cost for sheet in instance.sheets]
        self.areas = [sheet.area for sheet in instance.sheets]
        self.supply = [sheet.quantity or np.inf for sheet in instance.sheets]
        self.fits = np.logical_or.reduceat((grid.room >= 0).all(axis=2), poses.first[:-1], axis=1)[
            :, poses.part
        ]
        """Whether a kind of sheet has room for a pose's part, in any pose."""
        self._room, self._obstacles = grid.room, grid.obstacles
        self._lengths, self._refunds = [], []
        for sheet in instance.sheets:
            lengths = np.linspace(0, sheet.length, 2 if sheet.is_rectangle else _SAMPLES)
            areas = [sheet.area_beyond(sheet.bounds[0] + length) for length in lengths]
            self._lengths.append((lengths - 2 * instance.margin) / grid.cell)
            self._refunds.append(np.array(areas) * sheet.cost / sheet.area)
        self._states = new_state(np.empty(0, np.int64), grid.part_cells, seed)
        state = self._states[0]
        state["shift"], state["slanting"] = SHEET_SHIFT, SLANTING
        self.tables: OverlapTables | None = None
        self.deadline = 0.0

    @property
    def moves(self) -> int:
        return int(self._states[0]["moves"])

    def refund(self, kind: int, end: float) -> float:
        return float(np.interp(end, self._lengths[kind], self._refunds[kind]))

    def length_for(self, kind: int, refund: float) -> int:
        """Returns the length at which the rest of a sheet is worth `refund`."""
        return int(np.interp(-refund, -self._refunds[kind], self._lengths[kind]))

    def filled(self, kind: int, places: Places) -> FilledSheet:
        poses = places[:, POSE]
        end = int((places[:, X] + self.records["width"][poses]).max(initial=0))
        area = float(self.part_areas[poses].sum())
        return FilledSheet(kind, places, area, end, self.refund(kind, end))

    def attempt(
        self,
        sheets: Sequence[tuple[int, Places]],
        loose: Places,
        max_moves: int,
        length: int = WHOLE,
    ) -> list[FilledSheet] | None:
        """Adds the loose parts to these sheets, of which the last is cut to `length`.

        Returns the sheets that then hold parts, or None if the overlap does not go in time.
        """
        state, tables = self._states[0], self.tables
        assert tables is not None
        state["moves"] += _SETUP_MOVES
        fixed, placed, others = [], [], [loose]
        limits = self._room[[kind for kind, _ in sheets]]
        limits[-1, :, 0] = np.minimum(
            limits[-1, :, 0], length - self.records["width"][: limits.shape[1]]
        )
        for number, (kind, places) in enumerate(sheets):
            offset, room = (0, number << SHEET_SHIFT, 0), limits[number, places[:, POSE]]
            fits = (room >= 0).all(axis=1)
            inside = places[fits]
            inside[:, X:] = np.minimum(inside[:, X:], room[fits])
            fixed.append(self._obstacles[kind] + offset)
            placed.append(inside + offset)
            others.append(places[~fits])
        if (starts := self._anywhere(np.concatenate(others), limits)) is None:
            return None
        if len(places := np.concatenate((*fixed, *placed, starts))) > MAX_PARTS:
            return None
        state["sheets"], state["kinds"][: len(sheets)] = len(sheets), [kind for kind, _ in sheets]
        state["parts"], state["fixed"] = len(places), sum(map(len, fixed))
        state["elsewhere"][: len(places)] = 0
        lift_all(state)
        begin(state, places, length, _SCHEDULE)
        insert_with_overlap(state, tables, len(places) - len(starts))
        outcome, last_move = PAUSED, self.moves + max_moves
        while outcome == PAUSED and self.moves < last_move:
            pause = min(last_move, self.moves + MOVES_PER_CALL)
            outcome = separate(state, tables, pause, tables.usage["buffer"]["work"] + WORK_PER_CALL)
            if time.perf_counter() > self.deadline:
                break
        if outcome != SEPARATED:
            return None
        places = state["best"][state["fixed"] : len(places)].copy()
        numbers = places[:, X] >> SHEET_SHIFT
        places[:, X] -= numbers << SHEET_SHIFT
        found = ((kind, places[numbers == number]) for number, (kind, _) in enumerate(sheets))
        return [self.filled(kind, own) for kind, own in found if len(own)]

    def _anywhere(self, loose: Places, limits: np.ndarray) -> Places | None:
        """Returns some place within the limits for each part, largest first, if all have one."""
        loose = loose[np.argsort(-self.part_areas[loose[:, POSE]], kind="stable")]
        for place in loose:
            first, count = self.records[place[POSE]][["first", "count"]].item()
            numbers, poses = np.nonzero((limits[:, first : first + count] >= 0).all(axis=2))
            if not len(poses):
                return None
            place[POSE], place[X], place[Y] = first + poses[0], numbers[0] << SHEET_SHIFT, 0
        return loose
