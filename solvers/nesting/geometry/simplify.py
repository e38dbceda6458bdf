"""Turns a part into a few convex pieces that together cover it."""

import math
from itertools import pairwise

import numpy as np
import shapely

from packbench.problems.nesting.instance import Ring

# The first tolerance tried, as a share of the part's size, and its growth from try to try.
_FIRST_TOLERANCE, _TOLERANCE_GROWTH, _TRIES = 5e-4, 1.4, 20
# A grown corner is cut once it turns further than this. A right angle stays sharp, so that
# rectangles still line up.
_SHARPEST_TURN = math.pi / 2 + 1e-6

Point = tuple[float, float]


def simplified(polygon: shapely.Polygon, most_vertices: int) -> shapely.Polygon:
    """The polygon itself if it is simple enough, else a simpler one that covers it."""
    if polygon.is_valid and _vertex_count(polygon) <= most_vertices:
        return polygon
    covers = [polygon.envelope, polygon.convex_hull]
    tolerance = _FIRST_TOLERANCE * math.sqrt(polygon.area)
    for _ in range(_TRIES if polygon.is_valid else 0):
        cover = polygon.simplify(tolerance)
        if _vertex_count(cover) <= most_vertices and not cover.covers(polygon):
            cover = cover.buffer(1.02 * tolerance, join_style="mitre", mitre_limit=2)
        if _vertex_count(cover) <= most_vertices and cover.is_valid and cover.covers(polygon):
            covers.append(cover)
            break
        tolerance *= _TOLERANCE_GROWTH
    simple = (cover for cover in covers if _vertex_count(cover) <= most_vertices)
    return min(simple, key=lambda cover: cover.area)


def convex_pieces(polygon: shapely.Polygon) -> list[Ring]:
    """Anticlockwise pieces: triangles, joined wherever they stay convex (Hertel and Mehlhorn)."""
    triangles = shapely.orient_polygons(shapely.constrained_delaunay_triangles(polygon))
    piece_of: dict[tuple[Point, Point], list[Point]] = {}
    for corners in shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].tolist():
        triangle = [(x, y) for x, y in corners]
        piece_of |= dict.fromkeys(_edges(triangle), triangle)
    diagonals = [(a, b) for a, b in piece_of if a < b and (b, a) in piece_of]
    for a, b in sorted(diagonals, key=lambda ends: -math.dist(*ends)):
        left, right = _starting_at(piece_of[a, b], b), _starting_at(piece_of[b, a], a)
        if _turn(left[-2], a, right[1]) >= 0 and _turn(right[-2], b, left[1]) >= 0:
            del piece_of[a, b], piece_of[b, a]
            joined = left + right[1:-1]
            piece_of |= dict.fromkeys(_edges(joined), joined)
    return [np.array(piece) for piece in dict.fromkeys(map(tuple, piece_of.values()))]


def grown(piece: Ring, distance: float) -> Ring:
    """A convex piece with every edge moved out by `distance`. It covers the rounded offset."""
    if distance == 0:
        return piece
    dx, dy = (np.roll(piece, -1, axis=0) - piece).T
    normals = np.arctan2(-dx, dy).tolist()
    corners = []
    for (x, y), before, after in zip(piece, normals[-1:] + normals, normals, strict=False):
        # Rounding can make a straight corner turn backwards by a hair.
        turn = max(0.0, (after - before + 1) % math.tau - 1)
        cuts = max(1, math.ceil(turn / _SHARPEST_TURN))
        reach = distance / math.cos(turn / cuts / 2)
        for cut in range(cuts):
            angle = before + (cut + 0.5) * turn / cuts
            corners.append((x + reach * math.cos(angle), y + reach * math.sin(angle)))
    return np.array(corners)


def _vertex_count(polygon: shapely.Polygon) -> int:
    return int(shapely.get_num_coordinates(polygon) - shapely.get_num_interior_rings(polygon)) - 1


def _edges(piece: list[Point]) -> list[tuple[Point, Point]]:
    return list(pairwise(piece + piece[:1]))


def _starting_at(piece: list[Point], vertex: Point) -> list[Point]:
    start = piece.index(vertex)
    return piece[start:] + piece[:start]


def _turn(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
