"""The compiled tables and costs, against shapely."""

import platform
import re
from itertools import count, product

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.kernels.simd import store
from packbench.solvers.nesting.geometry.poses import Poses
from packbench.solvers.nesting.overlap.raster.grid import in_cells, make_grid
from packbench.solvers.nesting.overlap.raster.tiles import SIDE
from packbench.solvers.nesting.overlap.separation import penetration
from packbench.solvers.nesting.overlap.separation.state import new_state, put

KNEE = 2


@numba.njit(_nrt=False)
def compiled_costs(state, tables, fixed, pose, x, y, at_once, one_by_one):
    """Of `pose` on the tile at (x, y), beside `fixed` at (100, 100)."""
    put(state, tables.poses, 0, fixed, 100, 100)
    store(
        at_once, 0, penetration.tile_costs(state, tables, 1, pose, x, y, np.int64(0), (0, 900, 900))
    )
    own, its = tables.poses[pose], tables.poses[fixed]
    for lane in range(len(one_by_one)):
        dx, dy = x + lane // SIDE - 100, y + lane % SIDE - 100
        across = its.left - own.right < dx < its.right - own.left
        if across and its.bottom - own.top < dy < its.top - own.bottom:
            one_by_one[lane] = penetration.pair_cost(state, tables, pose, dx + 100, dy + 100, 0)


class Pair:
    def __init__(self, instance, rng):
        poses = Poses(instance.data, 4)
        self.grid = grid = make_grid(poses, 12, lambda: True)
        self.poses = rng.integers(len(poses.part), size=2).tolist()
        self.corner = rng.integers(92, 102, size=2).tolist()
        polygons = [in_cells(next(poses.sides(part))[0], grid.cell) for part in range(3)]
        self.shapes = [
            shapely.transform(
                polygons[poses.part[at]], lambda p, at=at: poses.posed(at, p, grid.cell)
            )
            for at in self.poses
        ]

    def costs(self):
        state = new_state(np.array(self.poses), self.grid.part_cells, 0)[0]
        state["length"], state["knee"] = 1000, KNEE
        found = np.zeros((2, SIDE * SIDE), np.float32)
        tables = self.grid.empty_tables(1)
        compiled_costs(state, tables, *self.poses, *self.corner, *found)
        return found

    def points(self):
        return [np.add(self.corner, step) for step in product(range(SIDE), repeat=2)]

    def moved(self, point):
        return shapely.transform(self.shapes[1], lambda points: points + point - 100)

    def plain_cost(self, point):
        """From the fewest steps along a row or a column that end the overlap."""
        ways = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
        depth = next(
            steps
            for steps in count()
            if not all(self.shapes[0].intersects(self.moved(point + steps * way)) for way in ways)
        )
        size_factors = self.grid.poses["size_factor"][self.poses].prod()
        return (depth + penetration.STEEPNESS * min(depth, KNEE)) * size_factors


@given(st.integers(0, 10**6))
def test_costs_agree_with_shapely(random_job, seed):
    pair = Pair(random_job(seed), np.random.default_rng(seed))
    at_once, one_by_one = pair.costs()
    assert at_once == pytest.approx(one_by_one, rel=1e-5)
    assert one_by_one == pytest.approx(list(map(pair.plain_cost, pair.points())), rel=1e-5)


@given(st.integers(0, 10**6))
def test_a_free_place_keeps_the_spacing_and_wastes_little(random_job, seed):
    pair = Pair(random_job(seed, spacing=1.5), np.random.default_rng(seed))
    for point, cost in zip(pair.points(), pair.costs()[0], strict=True):
        distance = pair.shapes[0].distance(pair.moved(point)) * pair.grid.cell
        assert distance < 1.5 * 1.5 if cost else distance > 1.5 * (1 - 1e-6)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names x86 instructions")
def test_the_inner_loop_is_vector_code(random_job):
    Pair(random_job(0), np.random.default_rng(0)).costs()
    (assembly,) = compiled_costs.inspect_asm().values()
    for instruction in ("pminsw", "pmaxsw", "psubw", "mulps", "addps"):
        assert re.search(rf"\bv?{instruction}\b", assembly)
