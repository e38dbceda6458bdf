import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench.solvers.nesting.overlap.batches import MAX_PARTS_AT_ONCE, batches, count_of


def solved(job, evaluations=10, workers=1, **params):
    solution = packbench.solve(
        job, "nesting/overlap", evaluations=evaluations, workers=workers, params=params
    )
    assert solution.verdict.violations == ()
    return solution


def box(width, height, at=0):
    return [[at, at], [at + width, at], [at + width, at + height], [at, at + height]]


def job(*parts, **fields):
    return {
        "format": "packbench/1",
        "problem": "nesting",
        "strip_width": 100,
        "parts": list(parts),
    } | fields


@given(
    st.integers(0, 10**6),
    st.sampled_from([(1, 0), (1e-5, 0), (1e6, 0), (1, -1e7)]),
    st.sampled_from([0, 0.3, 2]),
    st.sampled_from([0, 1.5]),
)
def test_any_job_gets_a_feasible_layout_above_its_bound(random_job, seed, frame, spacing, margin):
    solution = solved(random_job(seed, *frame, spacing=spacing, margin=margin))
    assert solution.bound <= solution.objective * (1 + 1e-8)


def test_it_stops_at_the_area_bound():
    triangle = {"id": "a", "quantity": 8, "outline": box(50, 50)[:3], "rotations": [0, 180]}
    solution = solved(job(triangle), 10**6)
    assert (solution.objective, solution.optimal) == (pytest.approx(100), True)
    assert solution.evaluations < 1000


def test_a_part_fills_a_hole_exactly_with_its_spacing():
    frame = {"id": "frame", "outline": box(100, 100), "holes": [box(60, 60, 20)]}
    solution = solved(job(frame, {"id": "plate", "outline": box(54, 54)}, spacing=3), 200)
    assert solution.objective == pytest.approx(100)


def test_a_free_part_is_squared_up_and_gets_its_angles():
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    plank = {
        "id": "a",
        "quantity": 3,
        "outline": (box(100, 7) @ turn).tolist(),
        "rotations": "free",
    }
    assert solved(job(plank), free_angles=4).objective == pytest.approx(21)


def test_a_detailed_outline_is_covered_and_loses_little():
    angles = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    disc = 24.9 * np.column_stack((np.cos(angles), np.sin(angles)))
    solution = solved(job({"id": "disc", "quantity": 4, "outline": disc.tolist()}), 100)
    assert solution.objective < 100


def test_the_size_of_the_cache_does_not_change_the_layout():
    small, large = (solved("nesting/samples#blouses", table_megabytes=size) for size in (1, 500))
    assert small.plan == large.plan


def test_several_searches_repeat_on_any_number_of_workers():
    one, two = (solved("nesting/samples#furniture", 60, each, searches=3) for each in (1, 2))
    assert one.plan == two.plan


def test_it_beats_the_papers_method():
    tabu = packbench.solve("nesting/samples#blouses", "nesting/tabu", evaluations=300, workers=1)
    assert solved("nesting/samples#blouses", 300).objective < tabu.objective


@pytest.mark.parametrize("name", ["dighe1", "dighe2"])
def test_it_solves_the_jigsaws(mirror, name):
    assert solved(f"nesting/jigsaws#{name}", 20_000).metrics["density"] == pytest.approx(100)


@settings(max_examples=15)
@given(st.lists(st.integers(1, 900), min_size=1, max_size=12))
def test_batches_hold_every_part_once(quantities):
    parts = [
        {"id": str(at), "quantity": n, "outline": box(5, 5)} for at, n in enumerate(quantities)
    ]
    held = [0] * len(parts)
    for batch, times in batches(packbench.load(job(*parts)).data):
        assert count_of(batch.parts) <= MAX_PARTS_AT_ONCE
        for part in batch.parts:
            held[int(part.id)] += times * part.quantity
    assert held == quantities


def test_very_many_parts_are_nested_in_batches():
    wedge = {"id": "a", "quantity": 1601, "outline": box(10, 10)[:3], "rotations": [0, 180]}
    assert solved(job(wedge, spacing=0.1, margin=1), 100).metrics["density"] > 60


def test_washers_with_little_play_go_inside_each_other():
    def circle(radius):
        angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
        return (radius * np.column_stack((np.cos(angles), np.sin(angles)))).tolist()

    washers = [
        {"id": str(outer), "quantity": 3, "outline": circle(outer), "holes": [circle(outer - 9.7)]}
        for outer in (50, 40, 30)
    ]
    assert solved(job(*washers), 100).objective == pytest.approx(300, rel=1e-3)


def test_free_parts_turn_off_their_starting_angles_and_gain_by_it(random_job):
    parts = [part | {"quantity": 4} for part in random_job(5).document["parts"]]
    square, free = (
        solved(job(*(part | {"rotations": angles} for part in parts), strip_width=31), 200)
        for angles in ([0, 90, 180, 270], "free")
    )
    assert free.objective < square.objective
    assert any(placement.rotation % 45 > 0.01 for placement in free.plan)


def test_a_part_is_mirrored_where_that_pays():
    wedge = {"id": "a", "quantity": 2, "outline": [[0, 0], [50, 0], [0, 100]], "rotations": [0]}
    other = {"id": "b", "quantity": 2, "outline": [[0, 0], [50, 100], [0, 100]], "mirror": True}
    solution = solved(job(wedge, other), 100)
    assert solution.objective == pytest.approx(100)
    assert {each.part for each in solution.plan if each.mirrored} == {"b"}


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("spacing", [0, 0.5])
def test_rods_longer_than_the_strip_is_wide_lie_at_a_slant(mirror, spacing):
    rod = {"id": "a", "quantity": 12, "outline": box(104, 3), "rotations": "free", "mirror": mirror}
    solution = solved(job(rod, strip_width=100, spacing=spacing), 100)
    assert solution.objective < 104
    assert all(each.rotation % 90 for each in solution.plan)


def test_free_parts_that_are_mirrored_turn_too(random_job):
    parts = [
        part | {"quantity": 4, "rotations": "free"} for part in random_job(5).document["parts"]
    ]
    plan = solved(job(*(part | {"mirror": True} for part in parts), strip_width=31), 100).plan
    assert len({each.rotation for each in plan if each.mirrored}) > 1


def test_a_slanted_edge_is_laid_along_the_strip():
    """Only on that edge is the triangle as high as the strip is wide."""
    outline = [[0, 0], [100, 0], [30, 20]]
    width = 2000 / np.hypot(70, 20) * (1 + 1e-6)
    wedge = {"id": "a", "quantity": 8, "outline": outline, "rotations": "free"}
    with_edges, without = (
        solved(job(wedge, strip_width=width), 100, edge_angles=count) for count in (3, 0)
    )
    assert with_edges.objective < without.objective
