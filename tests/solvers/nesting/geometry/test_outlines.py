import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.nesting.geometry.outlines import covering_mesh
from packbench.solvers.nesting.geometry.pieces import convex_pieces, grown


def pieces_of(polygon, max_vertices=48):
    mesh = covering_mesh(polygon, 0, 0.01, max_vertices)
    members, starts = convex_pieces(mesh)
    return np.split(mesh.points[members], starts[1:-1])


@st.composite
def polygons(draw):
    rng, count = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(6, 23))
    angles = (np.arange(count) + rng.uniform(0, 0.5, count)) * 2 * np.pi / count
    ring = rng.uniform(5, 10, (count, 1)) * np.column_stack((np.cos(angles), np.sin(angles)))
    return shapely.Polygon(ring, [ring / 4] if draw(st.booleans()) else [])


@given(polygons())
def test_convex_pieces_tile_the_polygon(polygon):
    pieces = [shapely.Polygon(piece) for piece in pieces_of(polygon)]
    assert all(piece.exterior.is_ccw for piece in pieces)
    assert shapely.area(shapely.convex_hull(pieces)).sum() == pytest.approx(polygon.area)
    assert shapely.union_all(pieces).equals(polygon)


@given(polygons(), st.integers(4, 40))
def test_a_simplified_outline_covers_the_true_one(polygon, most):
    cover = shapely.union_all([shapely.Polygon(piece) for piece in pieces_of(polygon, most)])
    assert cover.covers(polygon)
    assert sum(len(ring.coords) - 1 for ring in shapely.get_rings(cover)) <= most


@given(polygons())
def test_a_grown_piece_holds_all_within_the_distance_and_no_long_spike(polygon):
    piece = pieces_of(polygon)[0]
    cover, true = shapely.Polygon(grown(piece, 2)), shapely.Polygon(piece)
    assert cover.covers(true.buffer(2 - 1e-9))
    assert true.buffer(2 * 1.43).covers(cover)
