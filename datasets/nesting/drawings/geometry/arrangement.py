"""Finds the outlines among lines that fork, cross or overlap, from their planar arrangement.

Loose ends are snapped to lines nearby, and Shapely nodes the lines and finds the faces between
them. Each face's ring is then traced back to the curves that it runs along, so they stay exact.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import shapely

from packbench.datasets.nesting.drawings.geometry.contours import Contour, tolerance_for, xy
from packbench.datasets.nesting.drawings.geometry.flattening import flattened
from packbench.datasets.nesting.drawings.geometry.joining import chained
from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import Stroke
from packbench.problems.errors import InputError
from packbench.problems.nesting.curves import control_points, end_point, portion

# This limits the pairs of chords whose boxes meet.
_MAX_PAIRS = 10_000_000
# Curves are cut this many times finer than usual, so that their crossings are found closely.
_FINER = 10


def closed_by_arrangement(
    loose: Sequence[Stroke], contours: Sequence[Contour], page: Page
) -> tuple[list[Stroke], list[Stroke]]:
    """Returns the closed strokes that the open ones form, and what is left of the open ones.

    Faces side by side are separate outlines. Within a part, they make one hole together.
    """
    if not loose:
        return [], []
    polygons = np.array([contour.polygon for contour in contours], object)
    tree = shapely.STRtree(polygons)
    # An open line that leans on an outline from outside shares an edge with it.
    leaning: set[int] = set()
    for stroke in loose:
        near = [tree.query(point, "dwithin", page.gap) for point in _ends([stroke])]
        line = as_line(stroke, page)
        for index in np.intersect1d(*near).tolist():
            if polygons[index].intersection(line).length < 0.1 * line.length:
                leaning.add(index)
    segments = _Segments([*loose, *(contours[index].stroke for index in leaning)], page)
    wide = [face for face in segments.faces(len(loose)) if not face.buffer(-page.gap / 2).is_empty]
    inner = shapely.point_on_surface(wide)
    known = shapely.STRtree(polygons[list(leaning)]).query(inner, "within")[0] if wide else []
    faces = np.delete(np.array(wide, object), known)
    if not len(faces):
        return [], list(loose)
    filled = shapely.polygons(shapely.get_exterior_ring(faces))
    around = shapely.STRtree([*filled, *polygons])
    places, hosts = around.query(shapely.point_on_surface(faces), "within")
    larger = shapely.area(around.geometries[hosts]) > shapely.area(filled[places])
    is_hole = np.bincount(places[larger], minlength=len(faces)) % 2 == 1
    outlines = [*filled[~is_hole], *shapely.get_parts(shapely.union_all(filled[is_hole]))]
    rings = [outline.exterior for outline in outlines if not outline.is_empty]
    return list(filter(None, map(segments.traced, rings))), segments.off(rings, len(loose))


def as_line(stroke: Stroke, page: Page) -> shapely.LineString:
    starts = flattened(stroke.curves, tolerance_for(stroke, page)).starts
    return shapely.LineString(xy(np.append(starts, end_point(stroke.curves[-1], -1))))


def _ends(strokes: Sequence[Stroke]) -> np.ndarray:
    ends = [end_point(stroke.curves[end], end) for stroke in strokes for end in (0, -1)]
    return np.asarray(shapely.points(xy(np.array(ends))))


class _Segments:
    """Holds the chords of some strokes, each with the curve and the parameters that it spans."""

    def __init__(self, strokes: Sequence[Stroke], page: Page) -> None:
        self._strokes, self._page = strokes, page
        columns = []
        for number, stroke in enumerate(strokes):
            starts, _, _, curves, lows = flattened(
                stroke.curves, tolerance_for(stroke, page) / _FINER
            )
            ends = np.append(starts[1:], end_point(stroke.curves[-1], -1))
            highs = np.append(np.where(np.diff(curves), 1, lows[1:]), 1)
            columns.append((starts, ends, np.full(len(starts), number), curves, lows, highs))
        self._starts, self._ends, self._owners, self._curves, self._lows, self._highs = map(
            np.concatenate, zip(*columns, strict=True)
        )
        self._lines = shapely.linestrings(xy(np.column_stack((self._starts, self._ends))))
        self._tree = shapely.STRtree(self._lines)

    def faces(self, loose: int) -> list[shapely.Polygon]:
        """Returns the faces, once the ends of the first so many strokes are snapped."""
        if (
            sum(len(self._tree.query(each)[0]) for each in np.array_split(self._lines, 50))
            > _MAX_PAIRS
        ):
            raise InputError("too many of its open lines lie on top of each other")
        ends, grid = _ends(self._strokes[:loose]), self._page.noise
        places, near = self._tree.query(ends, "dwithin", self._page.gap)
        links = shapely.get_coordinates(
            shapely.shortest_line(ends[places], self._lines[near])
        ).reshape(-1, 2, 2)
        links = links[
            (self._owners[near] != places // 2) & (links[:, 0] != links[:, 1]).any(axis=1)
        ]
        # A link reaches a little past its line, so that rounding cannot leave the two apart.
        steps = links[:, 1] - links[:, 0]
        links[:, 1] += 4 * grid * steps / np.hypot(*steps.T)[:, None]
        lines = shapely.multilinestrings([*self._lines, *shapely.linestrings(links)])
        return list(
            shapely.get_parts(shapely.polygonize([shapely.unary_union(lines, grid_size=grid)]))
        )

    def traced(self, ring: shapely.LinearRing) -> Stroke | None:
        """Returns the closed stroke of the curves along a ring, or None if it is too small."""
        points = shapely.get_coordinates(ring) @ (1, 1j)
        chords = self._tree.nearest(shapely.points(xy((points[:-1] + points[1:]) / 2)))
        firsts, lasts = self._parameters(chords, points[:-1]), self._parameters(chords, points[1:])
        keys = list(zip(self._owners[chords].tolist(), self._curves[chords].tolist(), strict=True))
        pieces = []
        for (owner, curve), run in groupby(range(len(keys)), keys.__getitem__):
            first, *_, last = [*run] * 2
            piece = self._piece(owner, curve, firsts[first], lasts[last])
            if np.ptp(xy(control_points(piece.curves[0])), axis=0).max() > 10 * self._page.noise:
                pieces.append(piece)
        return chained(pieces, True, self._page.noise)._replace(is_traced=True) if pieces else None

    def off(self, rings: Sequence[shapely.LinearRing], loose: int) -> list[Stroke]:
        """Returns what the first so many strokes have apart from the rings."""
        page, left = self._page, []
        curved = max(
            (tolerance_for(each, page) for each in self._strokes if max(map(len, each.curves)) > 2),
            default=0,
        )
        along = shapely.multilinestrings(rings).buffer(max(page.gap, curved / _FINER), quad_segs=2)
        shapely.prepare(along)
        touches, within = shapely.intersects(along, self._lines), shapely.covers(along, self._lines)
        for number, stroke in enumerate(self._strokes[:loose]):
            own = np.arange(*np.searchsorted(self._owners, (number, number + 1)))
            crossed = sum(
                along.intersection(line).length for line in self._lines[own[touches[own]]]
            )
            if within[own].all():
                continue
            if crossed <= 6 * page.gap:  # It only meets a ring, and does not run along one.
                left.append(stroke)
                continue
            for curve, run in groupby(own.tolist(), self._curves.__getitem__):
                spans = [span for chord in run for span in self._spans_outside(chord, along)]
                for low, high in _merged(spans):
                    left.append(self._piece(number, int(curve), low, high))
        return left

    def _spans_outside(self, chord: int, region: shapely.Geometry) -> list[tuple[float, float]]:
        pieces = shapely.get_parts(self._lines[chord].difference(region))
        ends = (shapely.get_coordinates(each)[[0, -1]] @ (1, 1j) for each in pieces if each.length)
        spans = (sorted(self._parameters(np.array([chord] * 2), each).tolist()) for each in ends)
        return sorted((low, high) for low, high in spans)

    def _parameters(self, chords: np.ndarray, points: np.ndarray) -> np.ndarray:
        shares = ((points - self._starts[chords]) / (self._ends - self._starts)[chords]).real
        shares = np.clip(np.nan_to_num(shares), 0, 1).round(7)
        return np.asarray(self._lows[chords] + shares * (self._highs - self._lows)[chords])

    def _piece(self, owner: int, curve: int, start: float, end: float) -> Stroke:
        stroke = self._strokes[owner]
        return stroke._replace(curves=[portion(stroke.curves[curve], start, end)], sources=())


def _merged(spans: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for low, high in spans:
        if merged and low <= merged[-1][1] + 1e-6:
            low = merged.pop()[0]
        merged.append((low, high))
    return merged
