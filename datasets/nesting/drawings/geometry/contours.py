"""Turns a closed stroke into polygons that err only on the side of more material."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from packbench.datasets.nesting.drawings.geometry.flattening import Chords, flattened
from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import Stroke
from packbench.problems.errors import InputError, naming
from packbench.problems.nesting.curves import (
    Curve,
    Points,
    bulge_of,
    control_points,
    end_point,
    split_at_extremes,
)
from packbench.problems.nesting.drawing import Path
from packbench.problems.nesting.instance import Ring

# The tolerance as a share of a stroke's size: by default, and at least and at most. The default
# gives a circle 64 vertices; fewer would waste more material, and more would slow the solvers.
_TOLERANCE, _FINEST, _COARSEST = 1e-3, 1e-7, 0.03
# Pieces that touch in a point are joined, or parted, by this share of the tolerance.
_HAIR = 1e-3
_STRAIGHT = 1e-9
# A loop of up to this share of an outline's area, as at a relieved corner, belongs to it.
_MAX_LOOP = 0.2


@dataclass(frozen=True, eq=False)
class Contour:
    stroke: Stroke
    chords: Chords
    polygon: shapely.Polygon
    """The inside of the chords, without the slivers where they cross."""
    tolerance: float
    error: float
    """How far the polygon may be from the curves."""

    def around(self) -> Ring:
        """Returns a ring that holds the whole stroke."""
        ring, tents = self._with_tents(outside=True)
        if ring is not None:
            return ring
        whole = shapely.union_all([self.polygon, *tents])
        starts = self.chords.starts
        lines = shapely.multilinestrings(xy(np.column_stack((starts, np.roll(starts, -1)))))
        if whole.geom_type != "Polygon" or not whole.covers(lines) or self._is_pinched(whole):
            whole = whole.union(lines.buffer(_HAIR * self.tolerance, quad_segs=1))
        return _ring(max(shapely.get_parts(whole), key=lambda piece: piece.area))

    def within(self) -> list[Ring]:
        """Returns rings that the stroke holds: one, unless it is pinched or very thin."""
        ring, tents = self._with_tents(outside=False)
        if ring is not None:
            return [ring]
        rest = self.polygon.difference(shapely.union_all(tents))
        rest = rest.buffer(-_HAIR * self.tolerance, join_style="mitre")
        return [_ring(piece) for piece in shapely.get_parts(rest) if not piece.is_empty]

    def _is_pinched(self, shape: shapely.Geometry) -> bool:
        """Returns whether rounding could make it touch itself."""
        return bool(shapely.minimum_clearance(shape) < _HAIR**2 * self.tolerance)

    def _with_tents(self, *, outside: bool) -> tuple[Ring | None, np.ndarray]:
        """Returns the ring over one side's tents if it is simple, and else those tents."""
        starts = self.chords.starts
        ends = np.roll(starts, -1)
        anticlockwise = ((starts - starts[0]).conj() * (ends - starts[0])).imag.sum() > 0
        tops = self.chords.right if anticlockwise == outside else self.chords.left
        points = np.column_stack((starts, tops)).ravel()
        corners = _corners(points[~np.isnan(points)])
        if len(corners) > 2:
            ring = shapely.linearrings(xy(corners))
            if ring.is_simple and ring.is_ccw == anticlockwise and not self._is_pinched(ring):
                return xy(corners), np.empty(0)
        return None, shapely.polygons(xy(np.column_stack((starts, tops, ends))[~np.isnan(tops)]))


def contour_of(stroke: Stroke, page: Page, known: dict[bytes, Chords]) -> Contour | None:
    """Returns None for a stroke that encloses nothing. `known` keeps earlier shapes' chords."""
    with naming(stroke.described()):
        tolerance = tolerance_for(stroke, page)
        chords = _chords(stroke.curves, tolerance, page.noise, known)
        if len(chords.starts) < 3:
            return None
        is_curved = any(len(curve) > 2 for curve in stroke.curves)
        error = max(tolerance if is_curved else 0, page.noise)
        polygon = shapely.polygons(xy(chords.starts))
        if not polygon.is_valid:
            faces = shapely.get_parts(shapely.polygonize([shapely.unary_union(polygon.exterior)]))
            if not len(faces):
                return None
            lobes = shapely.get_parts(shapely.union_all(faces))
            polygon, *others = sorted(lobes, key=lambda lobe: -lobe.area)
            polygon = shapely.Polygon(polygon.exterior)
            for other in others:
                if (
                    other.area > _MAX_LOOP * polygon.area
                    and not other.buffer(-max(error, page.gap)).is_empty
                ):
                    x, y = shapely.get_coordinates(shapely.shortest_line(polygon, other))[0]
                    raise InputError(
                        f"it crosses or touches itself at {page.place(x + 1j * y)}; "
                        "draw its two halves as separate outlines"
                    )
        if polygon.area <= page.noise * polygon.length:
            return None
    return Contour(stroke, chords, polygon, tolerance, error)


def tolerance_for(stroke: Stroke, page: Page) -> float:
    size = float(np.hypot(*np.ptp(xy(control_points(np.vstack(stroke.curves))), axis=0)))
    return float(np.clip(page.tolerance or _TOLERANCE * size, _FINEST * size, _COARSEST * size))


def as_drawn(stroke: Stroke, tolerance: float, *, closed: bool) -> Path:
    """Returns lines and arcs as they are, and other curves as chords."""
    bulges = [bulge_of(curve) for curve in stroke.curves]
    if None in bulges:
        curves = [
            curve if bulge is None else curve[[0, -1]]
            for curve, bulge in zip(stroke.curves, bulges, strict=True)
        ]
        with naming(stroke.described()):
            chords = flattened(curves, tolerance)
        starts, bulges = chords.starts, [bulges[owner] or 0 for owner in chords.owners]
    else:
        starts = np.array([end_point(curve, 0) for curve in stroke.curves])
    path, last = np.column_stack((xy(starts), np.array(bulges))), end_point(stroke.curves[-1], -1)
    return path if closed else np.vstack((path, (last.real, last.imag, 0)))


def xy(points: Points) -> Ring:
    return np.stack((points.real, points.imag), axis=-1)


def _chords(
    curves: Sequence[Curve], tolerance: float, noise: float, known: dict[bytes, Chords]
) -> Chords:
    """A shape is flattened once, wherever it stands: most drawings repeat a few holes."""
    rows, start = np.vstack(curves), end_point(curves[0], 0)
    cells = np.rint(xy(control_points(rows) - start) / (_HAIR * noise)) + 0.0
    key = cells.tobytes() + rows[:, 2].tobytes() + bytes(map(len, curves))
    if key not in known:
        known[key] = flattened(_with_extremes(curves, noise), tolerance).moved(-start)
    return known[key].moved(start)


def _with_extremes(curves: Sequence[Curve], noise: float) -> list[Curve]:
    """Splits where the stroke reaches furthest, so that its tents keep its true bounding box."""
    ends = xy(np.array([end_point(curve, 0) for curve in curves]))
    low, high = ends.min(axis=0) - noise, ends.max(axis=0) + noise

    def sticks_out(curve: Curve) -> bool:
        points = curve[:, :2] / curve[:, 2:]
        return bool((points < low).any() or (points > high).any())

    return [
        piece
        for curve in curves
        for piece in (split_at_extremes(curve) if len(curve) > 2 and sticks_out(curve) else [curve])
    ]


def _corners(points: Points) -> Points:
    """Returns the ring without the points at which the ring goes straight on."""
    points = points[points != np.roll(points, 1)]
    turns = np.angle((np.roll(points, -1) - points) / (points - np.roll(points, 1)))
    return points[np.abs(turns) > _STRAIGHT]


def _ring(polygon: shapely.Polygon) -> Ring:
    return np.asarray(shapely.get_coordinates(polygon.exterior)[:-1])
