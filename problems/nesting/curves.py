"""Represents every line of a drawing as rational Bézier curves.

They hold arcs, ellipses and splines exactly, under any affine transform, and each lies inside the
convex hull of its control points. Points are complex numbers.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from packbench.problems.errors import InputError

Curve = NDArray[np.float64]
"""Control points as rows of (w x, w y, w), with weights w above 0. A line has two rows."""
Points = NDArray[np.complex128]

MAX_DEGREE = 11
"""AutoCAD draws no spline of a higher degree."""

_QUARTER_TURN = math.pi / 2 + 1e-6
# A conic this close to a circle's arc, as a share of its chord, is one.
_ROUND = 1e-6
# A turning point this close to an end of a curve is that end.
_AT_END = 1e-6
# An arc that turns by less than this is a straight line.
_STRAIGHT = 1e-7


def bezier(*points: complex) -> Curve:
    return np.array([(point.real, point.imag, 1.0) for point in points])


def polyline(points: Iterable[complex]) -> list[Curve]:
    return [bezier(start, end) for start, end in pairwise(points)]


def arc(centre: complex, axes: tuple[complex, complex], start: float, sweep: float) -> list[Curve]:
    """Returns the points centre + axes[0] cos t + axes[1] sin t, for t from `start` on."""
    count = math.ceil(abs(sweep) / _QUARTER_TURN)
    half = sweep / max(count, 1) / 2

    def point(halves: int) -> complex:
        angle, reach = start + halves * half, 1 / math.cos(half) if halves % 2 else 1
        return centre + reach * (axes[0] * math.cos(angle) + axes[1] * math.sin(angle))

    return [_conic(*map(point, range(2 * step, 2 * step + 3)), half=half) for step in range(count)]


def bulged(start: complex, end: complex, bulge: float) -> list[Curve]:
    """Returns an arc by its ends, which stays exact however far away its centre is."""
    if bulge == 0:
        return [bezier(start, end)]
    half, middle, outwards = 2 * math.atan(bulge), (start + end) / 2, (end - start) * -0.5j
    if 2 * abs(half) > _QUARTER_TURN:
        top, halved = middle + outwards * bulge, math.tan(half / 4)
        return bulged(start, top, halved) + bulged(top, end, halved)
    return [_conic(start, middle + outwards * math.tan(half), end, half=half)]


def spline(
    points: Sequence[complex], weights: Sequence[float], knots: Sequence[float], degree: int
) -> list[Curve]:
    """Returns a NURBS curve, with one piece for each span between knots."""
    from scipy.interpolate import BSpline

    if not 1 <= degree <= MAX_DEGREE:
        raise InputError(f"its degree is {degree}; it takes 1 to {MAX_DEGREE}")
    if len(knots) != len(points) + degree + 1 or len(weights) != len(points):
        raise InputError("its numbers of control points, weights and knots do not agree")
    if not all(weight > 0 for weight in weights):
        raise InputError("its weights must be above 0")
    whole = BSpline(knots, bezier(*points) * np.array(weights)[:, None], degree)
    ends = np.unique(knots[degree : len(points) + 1])
    # Samples inside each span settle its control points, even where a knot makes a corner.
    shares = (1 - np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))) / 2
    samples = whole(ends[:-1, None] + np.diff(ends)[:, None] * shares)
    return list(np.linalg.solve(polynomial.polyvander(shares, degree) @ _powers(degree), samples))


def control_points(curves: NDArray[np.float64]) -> Points:
    """Returns the points of one curve, or of a stack of them."""
    return np.asarray((curves[..., 0] + 1j * curves[..., 1]) / curves[..., 2], np.complex128)


def end_point(curve: Curve, end: int) -> complex:
    """`end` is 0 for the first point and -1 for the last."""
    x, y, weight = curve[end].tolist()
    return complex(x / weight, y / weight)


def bulge_of(curve: Curve) -> float | None:
    """Returns 0 for a line, the bulge of a circle's arc, and None for any other curve."""
    if len(curve) != 3:
        return 0.0 if len(curve) == 2 else None
    start, apex, end = control_points(curve).tolist()
    if start == end:
        return None
    local = (apex - start) / (end - start)
    half = -cmath.phase(local)
    weight = curve[1, 2] / math.sqrt(curve[0, 2] * curve[2, 2])
    is_round = abs(local.real - 0.5) < _ROUND and abs(weight - math.cos(half)) < _ROUND
    if is_round and abs(half) < _STRAIGHT:
        return 0.0
    return math.tan(half / 2) if is_round and weight != 1 else None


def split(curves: NDArray[np.float64], share: float) -> tuple[Curve, Curve]:
    """Returns De Casteljau's two parts of one curve, or of each of a stack."""
    firsts, lasts = [], []
    while curves.shape[-2]:
        firsts.append(curves[..., 0, :])
        lasts.append(curves[..., -1, :])
        curves = curves[..., :-1, :] * (1 - share) + curves[..., 1:, :] * share
    return np.stack(firsts, axis=-2), np.stack(lasts[::-1], axis=-2)


def portion(curve: Curve, start: float, end: float) -> Curve:
    """Returns the curve from one parameter to another, backwards if the second is lower."""
    low, high = sorted((start, end))
    piece = split(curve, high)[0] if high < 1 else curve
    piece = split(piece, low / high)[1] if low > 0 else piece
    return piece if start <= end else piece[::-1]


def elevated(curve: Curve, degree: int) -> Curve:
    """Returns the same curve with the control points of a higher degree."""
    while len(curve) <= degree:
        shares = (np.arange(1, len(curve)) / len(curve))[:, None]
        curve = np.vstack((curve[0], shares * curve[:-1] + (1 - shares) * curve[1:], curve[-1]))
    return curve


def split_at_extremes(curve: Curve) -> list[Curve]:
    """Returns pieces that end wherever x or y turns back."""
    x, y, weight = (_powers(len(curve) - 1) @ (curve - curve[:, 2:] * _origin(curve))).T
    shares: set[float] = set()
    for axis in (x, y):
        slope: NDArray[Any] = polynomial.polysub(
            polynomial.polymul(polynomial.polyder(axis), weight),
            polynomial.polymul(axis, polynomial.polyder(weight)),
        )
        roots = polynomial.polyroots(polynomial.polytrim(slope, 1e-10 * np.abs(slope).max()))
        shares |= {float(root.real) for root in roots if abs(root.imag) < _AT_END}
    pieces, done = [], 0.0
    for share in sorted(shares):
        if done + _AT_END < share < 1 - _AT_END:
            piece, curve = split(curve, (share - done) / (1 - done))
            pieces.append(piece)
            done = share
    return [*pieces, curve]


def _origin(curve: Curve) -> tuple[float, float, float]:
    start = end_point(curve, 0)
    return start.real, start.imag, 0.0


def _conic(*points: complex, half: float) -> Curve:
    curve = bezier(*points)
    curve[1] *= math.cos(half)
    return curve


def _powers(degree: int) -> NDArray[np.float64]:
    """Turns control points into the coefficients of 1, t, t² and so on."""
    ranks = range(degree + 1)
    rows = [
        [math.comb(degree, power) * math.comb(power, i) * (-1.0) ** (power - i) for i in ranks]
        for power in ranks
    ]
    return np.array(rows)
