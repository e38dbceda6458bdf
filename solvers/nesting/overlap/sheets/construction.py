"""Fills one sheet after another, with the largest parts that a short separation makes room for."""

from collections import Counter

import numpy as np

from packbench.problems.errors import InputError, shown
from packbench.solvers.nesting.geometry.poses import Poses
from packbench.solvers.nesting.overlap.sheets.attempts import NO_PARTS, Attempts, FilledSheet

# After a part fails, the next one tried has at most this share of its area.
_NEXT_AREA = 0.85
# The moves of a separation: while the construction keeps to its share of the budget, and when not.
_MOVES, _HURRIED_MOVES, _BUDGET_SHARE = 500, 15, 0.3
# A part that fits no empty sheet is tried so many more times before the job is refused.
_MAX_RETRIES = 20
# In a job of more parts than this, a sheet is repeated as often as the quantities allow.
_REPEATING = 3000


class Construction:
    """Builds a plan a part at a time. If the stock runs out, it takes sheets that do not exist."""

    def __init__(self, attempts: Attempts, poses: Poses) -> None:
        self._attempts, self._names = attempts, [part.id for part in poses.instance.parts]
        firsts = poses.first[:-1]
        self._poses = firsts[np.argsort(-attempts.part_areas[firsts], kind="stable")]
        """A pose of each part, the largest first."""
        self._parts, self._areas = poses.part, attempts.part_areas[self._poses]
        self._left = np.array([poses.instance.parts[at].quantity for at in poses.part[self._poses]])
        self._total = int(self._left.sum())
        self.sheets: list[FilledSheet] = []
        self._next = len(self._poses)
        self._retries = 0

    @property
    def is_done(self) -> bool:
        return not self._left.any()

    def step(self, progress: float) -> None:
        """Tries one more part on the open sheet, or opens another."""
        attempts = self._attempts
        if self.sheets:
            sheet = self.sheets[-1]
            possible = (self._left > 0) & attempts.fits[sheet.kind, self._poses]
            possible &= self._areas <= (attempts.areas[sheet.kind] - sheet.area) * (1 + 1e-9)
        if not self.sheets or not possible[self._next :].any():
            self._repeat_last()
            self._open_sheet()
            return
        at = self._next + int(possible[self._next :].argmax())
        on_time = progress <= _BUDGET_SHARE * (1.1 - self._left.sum() / self._total)
        moves = _MOVES if on_time else _HURRIED_MOVES
        if found := attempts.attempt([sheet[:2]], self._loose(at), moves):
            self.sheets[-1], self._next = found[0], at
            self._left[at] -= 1
        else:
            self._next = int(np.searchsorted(-self._areas, -_NEXT_AREA * self._areas[at]))

    def _loose(self, at: int) -> np.ndarray:
        return np.array([(self._poses[at], 0, 0)], np.int32)

    def _spare(self, kind: int) -> float:
        return self._attempts.supply[kind] - sum(sheet.kind == kind for sheet in self.sheets)

    def _repeat_last(self) -> None:
        if self.sheets and self._left.sum() > _REPEATING:
            sheet = self.sheets[-1]
            counts = Counter(self._parts[sheet.places[:, 0]].tolist())
            held = np.array([counts[part] for part in self._parts[self._poses].tolist()])
            repeats = int((self._left[held > 0] // held[held > 0]).min()) - 1
            repeats = int(max(0, min(repeats, self._spare(sheet.kind))))
            self.sheets += [sheet] * repeats
            self._left -= repeats * held

    def _open_sheet(self) -> None:
        """Puts the largest part that is left on the cheapest sheet, by area, that takes it."""
        attempts, at = self._attempts, int((self._left > 0).argmax())
        costs, areas = attempts.costs, attempts.areas
        kinds = np.flatnonzero(attempts.fits[:, self._poses[at]]).tolist()

        def preference(kind: int) -> tuple[bool, float, float]:
            return self._spare(kind) <= 0, float(f"{costs[kind] / areas[kind]:.9g}"), -areas[kind]

        for kind in sorted(kinds, key=preference):
            if found := attempts.attempt([(kind, NO_PARTS)], self._loose(at), _MOVES):
                self.sheets += found
                self._left[at] -= 1
                self._next, self._retries = at, 0
                return
        self._retries += 1
        if self._retries > _MAX_RETRIES:
            name = self._names[self._parts[self._poses[at]]]
            raise InputError(f"no place was found for part {shown(name)} on any empty sheet")
