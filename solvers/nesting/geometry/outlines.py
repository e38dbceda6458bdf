"""Prepares an outline for the kernels: with few vertices, grown by the spacing, in triangles."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

# An outline this simple is used as it is. A more detailed one is covered by a simpler one.
FEW_VERTICES = 48
MAX_VERTICES = 400
# Corners are cut off at this multiple of the growth: nearer to 1 is rounder, with more vertices.
_MITRE_LIMIT = 1.1
_TRIES = 24


class Mesh(NamedTuple):
    """Is a triangulated polygon. Triangle t has the anticlockwise edges 3t, 3t + 1 and 3t + 2."""

    points: NDArray[np.float64]
    inward: NDArray[np.float64]
    """The step for each point that moves every edge inward by one."""
    origin: NDArray[np.int64]
    """The point at which each edge starts."""
    twin: NDArray[np.int64]
    """The same edge in the neighbouring triangle, or -1 on the boundary."""
    diagonals: NDArray[np.int64]
    """One of each pair of twins, the longest first."""
    following: NDArray[np.int64]
    """The point after each point on its ring."""


def covering_mesh(
    polygon: shapely.Polygon, growth: float, tolerance: float, max_vertices: int = MAX_VERTICES
) -> Mesh:
    """Returns a mesh that covers every point within `growth` of the polygon.

    It covers about `tolerance` more, or as much more as it takes to keep to `max_vertices`.
    """
    left, bottom, right, top = polygon.bounds
    box = shapely.box(left - growth, bottom - growth, right + growth, top + growth)
    polygon = shapely.simplify(polygon, 0)
    exact = _count(polygon) <= min(FEW_VERTICES, max_vertices)
    for attempt in range(0 if exact else 1, _TRIES):
        slack = tolerance * 2 ** (attempt - 1) if attempt else 0.0
        cover = _cover(polygon, box, growth, slack, max_vertices)
        if cover is not None and (mesh := _mesh(cover)) is not None:
            return mesh
    mesh = _mesh(box)
    assert mesh is not None
    return mesh


def _cover(
    polygon: shapely.Polygon, box: shapely.Polygon, growth: float, slack: float, max_vertices: int
) -> shapely.Polygon | None:
    cover = shapely.simplify(polygon, slack) if slack else polygon
    if _count(cover) > max_vertices:
        return None
    if growth or slack:
        limit = _MITRE_LIMIT if growth > slack else 2.0
        cover = cover.buffer(growth + 1.01 * slack, join_style="mitre", mitre_limit=limit)
        # Cutting back to the box keeps the exact fits of parts with straight sides.
        cover = shapely.simplify(cover.intersection(box), 0)
        if cover.geom_type != "Polygon" or (not growth and _count(cover) > max_vertices):
            return None
        shapely.prepare(cover)
        shapely.prepare(boundary := cover.boundary)
        too_near = growth and shapely.dwithin(boundary, polygon, growth * (1 - 1e-9))
        if too_near or not cover.covers(polygon):
            return None
    # A hole that touches the outline leaves a point with no inside.
    return cover if cover.boundary.is_simple else None


def _count(polygon: shapely.Polygon) -> int:
    return int(shapely.get_num_coordinates(polygon) - shapely.get_num_interior_rings(polygon)) - 1


def _mesh(polygon: shapely.Polygon) -> Mesh | None:
    try:
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(polygon))
    except shapely.errors.GEOSException:
        return None
    if abs(shapely.area(triangles).sum() - polygon.area) > 1e-9 * polygon.area:
        return None
    rings = shapely.get_rings(shapely.orient_polygons(polygon))
    loops = [shapely.get_coordinates(ring)[:-1] for ring in rings]
    points = np.concatenate(loops)
    numbers = {(x, y): number for number, (x, y) in enumerate(points.tolist())}
    corners = shapely.get_coordinates(shapely.orient_polygons(triangles)).reshape(-1, 4, 2)
    origin = [numbers[x, y] for x, y in corners[:, :3].reshape(-1, 2).tolist()]
    ends = [(start, origin[edge + (1, 1, -2)[edge % 3]]) for edge, start in enumerate(origin)]
    edges = {pair: edge for edge, pair in enumerate(ends)}
    twin = np.array([edges.get((end, start), -1) for start, end in ends])
    diagonals = np.flatnonzero(twin > np.arange(len(twin)))
    lengths = np.linalg.norm(np.diff(points[np.array(ends)[diagonals]], axis=1)[:, 0], axis=1)
    inward = np.concatenate([_inward(loop) for loop in loops])
    starts = np.cumsum([0, *map(len, loops)])
    following = np.arange(1, len(points) + 1)
    following[starts[1:] - 1] = starts[:-1]
    return Mesh(points, inward, np.array(origin), twin, diagonals[np.argsort(-lengths)], following)


def _inward(loop: NDArray[np.float64]) -> NDArray[np.float64]:
    along = np.diff(loop, axis=0, prepend=loop[-1:], append=loop[:1])
    normals = along[:, ::-1] * (-1, 1) / np.linalg.norm(along, axis=1, keepdims=True)
    before, after = normals[:-1], normals[1:]
    # The floor keeps the tip of a needle from moving far.
    return (before + after) / np.maximum(1 + (before * after).sum(axis=1, keepdims=True), 1e-4)
