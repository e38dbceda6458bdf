import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench.problems.nesting import check
from packbench.solvers.nesting.geometry.box_columns import in_columns, tightest_poses
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses
from packbench.solvers.nesting.overlap.compaction.lp import Compactor
from packbench.solvers.nesting.overlap.raster.grid import make_grid


def compacted(poses, arrangement):
    grid = make_grid(poses, 300, lambda: True)
    return Compactor(poses, grid, poses.instance.usable_width, lambda: True).compact(
        arrangement, np.inf
    )


@pytest.mark.parametrize("second", [10.7, 9.95])
@pytest.mark.parametrize("spacing", [0, 0.25])
def test_it_closes_a_gap_and_ends_an_overlap(second, spacing):
    square = {"id": "square", "quantity": 2, "outline": [[0, 0], [10, 0], [10, 10], [0, 10]]}
    job = {
        "format": "packbench/1",
        "problem": "nesting",
        "strip_width": 11,
        "spacing": spacing,
        "parts": [square],
    }
    poses = Poses(packbench.load(job).data, 1)
    start = Arrangement(np.zeros(2, np.int32), np.array([[0, 0], [second + spacing, 0.5]]))
    assert poses.length(compacted(poses, start)) == pytest.approx(20 + spacing)


@given(st.integers(0, 10**6), st.sampled_from([0, 0.7]))
def test_it_keeps_a_layout_feasible_and_never_lengthens_it(random_job, seed, spacing):
    instance = random_job(seed, spacing=spacing, margin=1).data
    poses = Poses(instance, 4)
    boxes = np.repeat(tightest_poses(poses), [part.quantity for part in instance.parts])
    found = compacted(poses, start := in_columns(poses, boxes, instance.usable_width, spacing))
    assert check(instance, poses.layout(found)).violations == ()
    assert poses.length(found) <= poses.length(start) * (1 + 1e-12)
