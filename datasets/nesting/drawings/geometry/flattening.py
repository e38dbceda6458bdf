"""Cuts curves into short chords, each with a tent on either side that the curve stays under."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from packbench.problems.errors import InputError
from packbench.problems.nesting.curves import Curve, Points, control_points, split
from packbench.problems.nesting.instance import MAX_VERTICES

# What is smaller than this share of the tolerance is rounding. It also ends the halving at a cusp.
_NOISE = 1e-6
_MAX_HALVINGS = 36


class Chords(NamedTuple):
    starts: Points
    """They lie on the curves. Each chord ends where the next one starts."""
    left: Points
    """The top of the tent on that side, or NaN where the curve never passes the chord."""
    right: Points
    owners: np.ndarray
    """The index of each chord's curve."""
    shares: np.ndarray
    """The parameter of that curve at which the chord starts."""

    def moved(self, by: complex) -> "Chords":
        return Chords(self.starts + by, self.left + by, self.right + by, self.owners, self.shares)


def flattened(curves: Sequence[Curve], tolerance: float) -> Chords:
    """Halves each curve until no tent is higher than `tolerance`."""
    sizes = np.array([len(curve) for curve in curves])
    # So that even a thin shape of one or two curves has an inside.
    least_halvings = 2 if len(curves) < 3 else 0
    found, count = [], 0
    for size in np.unique(sizes):
        owners = np.flatnonzero(sizes == size)
        pieces, shares = np.array([curves[at] for at in owners.tolist()]), np.zeros(len(owners))
        for halvings in range(_MAX_HALVINGS + 1):
            points = control_points(pieces)
            starts, chords = points[:, 0], points[:, -1] - points[:, 0]
            offsets = points - starts[:, None]
            local = offsets[:, 1:-1] / chords[:, None]
            noise = _NOISE * tolerance / np.abs(chords)
            left, right = _tent(local, noise), _tent(local.conj(), noise)
            done = np.maximum(left.imag, right.imag) * np.abs(chords) <= tolerance
            done &= halvings >= least_halvings
            speck = np.abs(offsets).max(axis=1) <= _NOISE * tolerance
            speck |= size == 2 or halvings == _MAX_HALVINGS
            done |= speck
            tops = (
                np.where((top.imag != 0) & ~speck, starts + top * chords, np.nan)
                for top in (left, right.conj())
            )
            found.append([column[done] for column in (starts, *tops, owners, shares)])
            count += int(done.sum())
            if count + 2 * (~done).sum() > MAX_VERTICES:
                raise InputError(f"it takes more than the limit of {MAX_VERTICES:,} vertices")
            if done.all():
                break
            pieces = np.concatenate(split(pieces[~done], 0.5))
            owners = np.tile(owners[~done], 2)
            shares = np.concatenate((shares[~done], shares[~done] + 0.5 ** (halvings + 1)))
    *columns, owners, shares = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((shares, owners))
    starts, left, right = (column[order] for column in columns)
    return Chords(starts, left, right, owners[order], shares[order])


def _tent(points: Points, noise: np.ndarray) -> Points:
    """Returns, for each row of points, the top of the lowest tent on the chord from 0 to 1.

    It is 0 if none is above the chord, and NaN if one lies beyond an end.
    """
    along, above = points.real, points.imag > noise[:, None]
    rise = np.where(above, points.imag / along, 0).max(axis=1, initial=0)
    fall = np.where(above, points.imag / (1 - along), 0).max(axis=1, initial=0)
    top = np.where(above.any(axis=1), (1 + 1j * rise) * fall / (rise + fall), 0)
    overhang = np.abs(along - 0.5) - 0.5
    between = np.where(above, overhang < 0, overhang <= noise[:, None]).all(axis=1)
    return np.where(between, top, complex(np.nan, np.nan))
