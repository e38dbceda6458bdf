import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from packbench.datasets.sets.catalogue import fetch_set
from packbench.datasets.source import Source
from packbench.problems.nesting.instance import Instance, Part, turned
from packbench.solvers.nesting.order_search import nfp
from packbench.solvers.nesting.order_search.shapes import CoveredPoses

SQUARE = np.array([[0, 0], [2, 0], [2, 2], [0, 2]], float)


def no_fit_edges(fixed, moving):
    """Returns one polygon as [edge, end, axis], for the corners of the bounding boxes."""
    parts = Part("fixed", 1, fixed, (), (0.0,)), Part("moving", 1, moving, (), (0.0,))
    poses = CoveredPoses(Instance(max(part.height(0) for part in parts), parts))
    shapes = poses.shapes(list(poses.covers(max(len(fixed), len(moving), 4))))
    rows = np.empty((1024, nfp.COLUMNS))
    while (end := nfp.add_no_fit(rows, 0, shapes, 0, 1)) == nfp.FULL:
        rows = np.empty((4 * len(rows), nfp.COLUMNS))
    edges = rows[int(rows[0, nfp.SUMS_END]) : end, None]
    along = edges[:, 0, [nfp.START, nfp.STOP], None]
    return edges[..., [nfp.X, nfp.Y]] + along * edges[..., [nfp.DX, nfp.DY]]


def just_touch(fixed, moving, edges, tolerance):
    """Says whether the parts touch, and no more, at five positions along each of these edges."""
    positions = np.linspace(edges[:, 0], edges[:, 1], 5).reshape(-1, 2)
    still = shapely.Polygon(fixed - fixed.min(axis=0))
    moved = shapely.polygons(moving - moving.min(axis=0) + positions[:, None])
    overlap = shapely.intersects(still.buffer(-tolerance), moved)
    return bool(shapely.dwithin(still, moved, tolerance).all() and not overlap.any())


def published_no_fit_polygons(root):
    """Yields the fixed ring, the moving ring and the edges of each polygon in an ESICUP file."""
    rings = {
        polygon.get("id"): np.array(
            [(each.get("x0"), each.get("y0")) for each in polygon.iterfind("lines/segment")], float
        )
        for polygon in root.iterfind("polygons/polygon")
    }
    for entry in root.iterfind("nfps/nfp"):
        fixed, moving, result = (
            turned(rings[each.get("idPolygon")], float(each.get("angle", 0))) for each in entry
        )
        yield fixed, moving, np.stack((result, np.roll(result, -1, axis=0)), axis=1)


def star(rng):
    count = rng.integers(4, 10)
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * 2 * np.pi / count
    ring = rng.uniform(2, 10, (count, 1)) * np.column_stack((np.cos(angles), np.sin(angles)))
    return ring - ring.min(axis=0)


def test_a_slit_that_fits_exactly_is_kept():
    cup = np.array([[0, 0], [6, 0], [6, 6], [4, 6], [4, 1], [2, 1], [2, 6], [0, 6]], float)
    edges = shapely.multilinestrings(no_fit_edges(cup, SQUARE))
    assert edges.equals(shapely.box(-2, -2, 6, 6).exterior | shapely.LineString([(2, 1), (2, 6)]))


def test_so_is_a_single_position():
    neck = [[3.5, 6], [3.5, 4], [4, 4], [4, 2], [2, 2], [2, 4], [2.5, 4], [2.5, 6]]
    bottle = np.array([[0, 0], [6, 0], [6, 6], *neck, [0, 6]], float)
    assert [[2, 2], [2, 2]] in no_fit_edges(bottle, SQUARE).round(9).tolist()


@given(st.integers(0, 10**6))
def test_its_edges_part_the_positions_that_overlap_from_the_others(seed):
    rng = np.random.default_rng(seed)
    fixed, moving = star(rng), star(rng)
    edges = no_fit_edges(fixed, moving)
    assert just_touch(fixed, moving, edges, 1e-7)
    positions = rng.uniform(-20, 20, (100, 2))
    overlaps = shapely.Polygon(fixed).intersects(shapely.polygons(moving + positions[:, None]))
    rays = shapely.linestrings(np.stack((positions, positions + 99), axis=1))
    crossings = shapely.intersects(rays[:, None], shapely.linestrings(edges)).sum(axis=1)
    assert (crossings % 2 == overlaps).all()


@pytest.mark.parametrize(
    ("name", "same", "faulty"),
    [("shapes1", 14, 50), ("blaz", 49, 147), ("shirts", 65, 191), ("dighe2", 100, 0)],
)
def test_it_agrees_with_every_sound_polygon_of_the_esicup_files(mirror, name, same, faulty):
    paths = (*fetch_set("nesting/paper"), *fetch_set("nesting/jigsaws"))
    [path] = (path for path in paths if path.stem == name)
    agreements = []
    for fixed, moving, theirs in published_no_fit_polygons(Source(path).xml):
        ours = no_fit_edges(fixed, moving)
        distance = shapely.hausdorff_distance(*map(shapely.multilinestrings, (ours, theirs)))
        agreements.append(distance <= 0.01)
        if not agreements[-1]:
            assert just_touch(fixed, moving, ours, 1e-7)
            assert not just_touch(fixed, moving, theirs, 0.01)
    assert (agreements.count(True), agreements.count(False)) == (same, faulty)
