"""The list of overlaps that the compiled search keeps, against shapely."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from packbench.solvers.nesting.geometry.poses import Poses
from packbench.solvers.nesting.overlap.raster.grid import make_grid
from packbench.solvers.nesting.overlap.separation.guided_search import Schedule, begin, separate
from packbench.solvers.nesting.overlap.separation.state import new_state


def crowded(instance, seed):
    """Returns a search whose parts all start in the corner of a strip that is far too short."""
    poses = Poses(instance, 4)
    grid = make_grid(poses, 40, lambda: True)
    first = np.tile(poses.largest_first(), 4)
    state = new_state(first, grid.part_cells, seed)[0]
    length = int(grid.poses["width"].max())
    begin(state, state["places"][: len(first)].copy(), length, Schedule(50, 1.4, 1.2))
    return poses, grid, state


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 3000))
def test_the_list_holds_the_pairs_that_overlap_after_any_moves(random_job, seed, moves):
    instance = random_job(seed).data
    poses, grid, state = crowded(instance, seed)
    separate(state, grid.empty_tables(8), moves, 2**62)
    parts = {part.id: part for part in instance.parts}
    layout = poses.layout(grid.arrangement(state["places"][: state["parts"]]))
    shapes = [parts[at.part].polygon(at.rotation, at.x, at.y) for at in layout]
    pairs = state["overlaps"][: state["overlap_count"]][["one", "other"]].tolist()
    listed = sorted(tuple(sorted(pair)) for pair in pairs)
    assert len(set(listed)) == len(listed)
    for one, other in combinations(range(len(shapes)), 2):
        if (one, other) in listed:
            assert shapes[one].distance(shapes[other]) <= grid.cell
        else:
            assert shapely.intersection(shapes[one], shapes[other]).area == pytest.approx(
                0, abs=1e-5
            )
    assert sorted(at.part for at in layout) == sorted(
        part.id for part in instance.parts for _ in range(4 * part.quantity)
    )


def test_pauses_do_not_change_the_course(random_job):
    (_, grid, whole), (_, _, paused) = (crowded(random_job(4).data, 0) for _ in range(2))
    tables = grid.empty_tables(8)
    separate(whole, tables, 700, 2**62)
    for last_move in range(7, 701, 7):
        separate(paused, tables, last_move, 2**62)
    assert whole["moves"] == paused["moves"] == 700
    assert np.array_equal(whole["places"], paused["places"])
