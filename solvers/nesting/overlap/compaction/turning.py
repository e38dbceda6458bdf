"""Shortens a layout by moving and turning all its parts at once.

Each step is a linear programme, in which a small turn moves a point at right angles to its radius.
That holds only within a trust region, so a step may leave slight overlaps, which the next one
repairs. Every few steps, the compaction that only moves parts makes an exact layout of it.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from packbench.problems.nesting.instance import ROUNDING, turned
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.nesting.geometry.poses import Arrangement
from packbench.solvers.nesting.overlap.compaction.contacts import (
    FIELDS,
    GAP,
    NORMAL_X,
    NORMAL_Y,
    ONE,
    OTHER,
    Rings,
    X,
    Y,
    find_contacts,
)
from packbench.solvers.nesting.overlap.compaction.lp import Compactor, meeting_pairs, minimised

# A series of steps has these strides, as shares of the compaction's. The short ones remove the
# overlaps that the long ones leave.
_STRIDES = (0.7, 0.7, 0.7, 0.7, 0.7, 0.7, 0.4, 0.2, 0.05)
# Contacts are looked for within so many strides.
_REACH = 2.5
_MAX_TURN = 0.1
# An overlap costs this many times its depth in length.
_OVERLAP_COST = 5.0
# Random forces on the parts, as a share of that on the strip's end, shake jammed parts loose.
_SHAKE = 1.5
# Under an evaluation budget there are at most this many series.
_REPEATABLE_SERIES = 3
_EXACT_STEPS = 4


def turned_tighter(
    compactor: Compactor, start: Arrangement, run: Context, seconds: float, patience: int
) -> Iterator[Arrangement]:
    """Yields ever shorter arrangements without overlap.

    It ends after so many seconds, or after `patience` series of steps in a row that gain nothing.
    """
    deadline = run.seconds + seconds

    def seconds_left() -> float:
        return max(0.0, min(deadline - run.seconds, run.seconds_left()))

    if not seconds_left():
        return
    poses, bodies = compactor.poses, _Bodies(compactor, start)
    best, shortest, failures, series = start, poses.length(start), 0, 0
    step_seconds = 0.0
    while failures < patience and not (run.repeatable and series == _REPEATABLE_SERIES):
        series += 1
        forces = _SHAKE / len(start.poses) * run.rng.normal(size=(len(start.poses), 3))
        forces *= min(failures, 1) + 0.1
        for number, share in enumerate(_STRIDES):
            # Near the end of the time, only the short strides and the exact layout are left.
            if share == _STRIDES[0] and seconds_left() < (3 + _EXACT_STEPS) * step_seconds:
                continue
            began = run.seconds
            if not bodies.step(share * compactor.stride, forces * (number < 4), seconds_left()):
                break
            step_seconds = max(0.8 * step_seconds, run.seconds - began)
        found = bodies.fits() and compactor.compact(
            bodies.arrangement(), seconds_left(), _EXACT_STEPS
        )
        failures += 1
        if found and (length := poses.length(found)) < shortest:
            failures *= length > shortest * (1 - 1e-4)
            best, shortest = found, length
            yield best
        if not seconds_left():
            return
        if not found:
            bodies = _Bodies(compactor, best)


class _Bodies:
    """Holds each copy's outline around its centre, and where it lies. Lengths are in cells."""

    def __init__(self, compactor: Compactor, arrangement: Arrangement) -> None:
        self._compactor, self._poses, poses = compactor, arrangement.poses, compactor.poses
        count = len(arrangement.poses)
        self._tilts = np.zeros(count) if arrangement.tilts is None else arrangement.tilts.copy()
        outlines, hulls, after, centres, free = [], [], [], [], []
        for pose, tilt in zip(arrangement.poses.tolist(), self._tilts.tolist(), strict=True):
            part, mesh = poses.instance.parts[poses.part[pose]], compactor.covers[pose].mesh
            hull = turned((part.hull - part.outline[0]) / compactor.cell, 0, poses.mirrored[pose])
            hull = poses.posed(pose, hull, compactor.cell, tilt)
            centres.append(centre := (hull.min(axis=0) + hull.max(axis=0)) / 2)
            hulls.append(turned(hull - centre, -tilt))
            points = poses.posed(pose, mesh.points, compactor.cell, tilt)
            outlines.append(turned(points - centre, -tilt))
            after.append(mesh.following)
            free.append(part.rotations is None)
        self._centres = np.array(centres) + arrangement.corners / compactor.cell
        self._outlines, self._hulls = np.concatenate(outlines), np.concatenate(hulls)
        self._first = np.cumsum([0, *map(len, outlines)])
        self._first_hull = np.cumsum([0, *map(len, hulls)])
        self._owners = np.repeat(np.arange(count), np.diff(self._first))
        self._hull_owners = np.repeat(np.arange(count), np.diff(self._first_hull))
        self._after = np.concatenate(after) + self._first[self._owners]
        self._before = np.argsort(self._after)
        self._radii = np.maximum.reduceat(np.hypot(*self._hulls.T), self._first_hull[:-1])
        self._free = np.array(free)

    def arrangement(self) -> Arrangement:
        lows = np.minimum.reduceat(
            self._placed(self._hulls, self._hull_owners), self._first_hull[:-1]
        )
        return Arrangement(self._poses, lows * self._compactor.cell, self._tilts.copy())

    def fits(self) -> bool:
        """Returns whether every part, as it is turned, is no higher than the strip is wide."""
        heights = self._compactor.poses.sizes(self.arrangement())[:, 1] / self._compactor.cell
        return bool((heights <= self._compactor.strip_width * (1 + ROUNDING)).all())

    def step(self, stride: float, forces: FloatArray, seconds: float) -> bool:
        """Makes the best step within a stride, and returns whether the programme was solved.

        Each part has variables for x, y and the arc of its turn. One more is the change in length,
        and each contact that overlaps has one for the depth that remains.
        """
        contacts = self._contacts(_REACH * stride)
        walls, at_end = self._wall_contacts(_REACH * stride)
        rows = np.concatenate((contacts, walls))
        number, change = np.arange(len(rows)), self._centres.size // 2 * 3
        deep = np.flatnonzero(rows[:, GAP] < 0)
        entries = [
            *self._entries(rows, ONE, 1.0),
            *self._entries(contacts, OTHER, -1.0),
            (number[len(contacts) :][at_end], change, 1.0),
            (deep, change + 1 + np.arange(len(deep)), 1.0),
        ]
        arcs = np.minimum(stride, _MAX_TURN * self._radii) * self._free
        limits = np.append(np.column_stack((np.full((len(arcs), 2), stride), arcs)), 2 * stride)
        values = (
            minimised(
                np.concatenate((forces.ravel(), [1], np.full(len(deep), _OVERLAP_COST))),
                np.append(-limits, np.zeros(len(deep))),
                np.append(limits, -rows[deep, GAP]),
                *(entries, -rows[:, GAP], seconds),
            )
            if seconds > 0
            else None
        )
        if values is None:
            return False
        moves = values[:change].reshape(-1, 3)
        self._centres += moves[:, :2]
        self._tilts += np.degrees(moves[:, 2] / self._radii)
        return True

    def _placed(self, points: FloatArray, owners: IntArray) -> FloatArray:
        turns = np.exp(1j * np.radians(self._tilts))[owners] * (points[:, 0] + 1j * points[:, 1])
        placed: FloatArray = np.column_stack((turns.real, turns.imag)) + self._centres[owners]
        return placed

    def _entries(
        self, rows: FloatArray, side: int, sign: float
    ) -> list[tuple[IntArray, IntArray, FloatArray]]:
        """Returns how the moves of one of the two parts widen each contact's gap."""
        parts, number = rows[:, side].astype(np.int64), np.arange(len(rows))
        dx, dy = (rows[:, [X, Y]] - self._centres[parts]).T
        nx, ny = sign * rows[:, NORMAL_X], sign * rows[:, NORMAL_Y]
        turning = (dx * ny - dy * nx) / self._radii[parts]
        return [(number, 3 * parts + axis, each) for axis, each in enumerate((nx, ny, turning))]

    def _contacts(self, reach: float) -> FloatArray:
        points, spacing = self._placed(self._outlines, self._owners), self._compactor.spacing
        lows, highs = (end.reduceat(points, self._first[:-1]) for end in (np.minimum, np.maximum))
        rings = Rings(self._first, points, self._before, self._after, np.hstack((lows, highs)))
        pairs = meeting_pairs(lows - (reach + spacing) / 2, highs + (reach + spacing) / 2)
        size, count = len(points) + 1024, -1
        while count < 0:
            contacts, size = np.empty((size, FIELDS)), 4 * size
            count = find_contacts(rings, pairs, reach + spacing, self._compactor.stride, contacts)
        contacts[:count, GAP] -= spacing
        return contacts[:count]

    def _wall_contacts(self, reach: float) -> tuple[FloatArray, NDArray[np.bool_]]:
        """Returns the contacts with the strip's four sides, and which of them are with its end."""
        points = self._placed(self._hulls, self._hull_owners)
        (x, y), found = points.T, []
        sides = (x, y, self._compactor.strip_width - y, x.max() - x)
        for gaps, normal in zip(sides, ((1, 0), (0, 1), (0, -1), (-1, 0)), strict=True):
            near = np.flatnonzero(gaps < (2 if normal[0] < 0 else 1) * reach)
            rows = np.zeros((len(near), FIELDS))
            rows[:, ONE], rows[:, [X, Y]] = self._hull_owners[near], points[near]
            rows[:, [NORMAL_X, NORMAL_Y]], rows[:, GAP] = normal, gaps[near]
            found.append(rows)
        walls = np.concatenate(found)
        return walls, walls[:, NORMAL_X] < 0
