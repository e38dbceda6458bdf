"""The peers, played for real. Each test is skipped, with the reason, where its peer is absent."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import packbench
from packbench import InputError
from packbench.solvers.peers.affinity import claimed_cores
from packbench.solvers.peers.packingsolver import PYTHON_VARIABLE
from packbench.solvers.peers.process import has_module

MODULES = {"sparrow": "spyrrow", "packingsolver": "packingsolver", "pymoo": "pymoo"}
SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10]]
ELL = [[0, 0], [9, 0], [9, 3], [3, 3], [3, 8], [0, 8]]
BARS = {"stock": [{"id": "bar", "length": 100, "cost": 2}], "goal": "cost"}
CUBES = {
    "support": 0,
    "pallets": [{"id": "crate", "length": 2, "width": 1.5, "height": 1, "cost": 1}],
    "boxes": [{"id": "a", "length": 0.5, "width": 1, "height": 1, "quantity": 12, "weight": 1}],
}


def solve(solver, fields, seconds=2.5, **options):
    problem, name = solver.split("/")
    python = os.environ.get(PYTHON_VARIABLE) if name == "packingsolver" else None
    if not has_module(python or sys.executable, MODULES[name]):
        pytest.skip(f"{MODULES[name]} is not installed")
    if isinstance(fields, dict):
        fields = {"format": "packbench/1", "problem": problem, **fields}
    return packbench.solve(fields, solver, seconds=seconds, workers=1, **options)


@pytest.mark.parametrize("solver", ["nesting/sparrow", "nesting/packingsolver"])
def test_a_strip_with_spacing_and_margin(solver):
    parts = [{"id": "tile", "outline": SQUARE, "quantity": 4, "rotations": [0, 90]}]
    solution = solve(solver, {"strip_width": 25.5, "spacing": 1, "margin": 2, "parts": parts})
    assert solution.objective == pytest.approx(25, rel=0.02)


def test_a_mirrored_part_on_an_offcut():
    """The offcut is a little larger than the part's mirror image, so nothing else fits."""
    offcut = [[-9.5, -0.5], [0.5, -0.5], [0.5, 8.5], [-3.5, 8.5], [-3.5, 3.5], [-9.5, 3.5]]
    sheets = [{"id": "offcut", "outline": [[x + 10, y + 1] for x, y in offcut], "cost": 3}]
    parts = [{"id": "ell", "outline": ELL, "mirror": True, "quantity": 2}]
    solution = solve("nesting/packingsolver", {"sheets": sheets, "parts": parts, "goal": "cost"})
    assert solution.objective == 6
    assert solution.plan[0].placements[0].mirrored


def test_a_defect_is_avoided():
    outline, defect = [[0, 0], [30, 0], [30, 11], [0, 11]], [[4, 4], [12, 4], [12, 6], [4, 6]]
    sheets = [{"id": "hide", "outline": outline, "holes": [defect], "cost": 1}]
    parts = [{"id": "tile", "outline": SQUARE, "quantity": 2}]
    fields = {"sheets": sheets, "parts": parts, "goal": "cost"}
    assert solve("nesting/packingsolver", fields).objective == 2


@pytest.mark.parametrize(("rules", "cost"), [({"kerf": 0.5}, 4), ({"kerf": 0.5, "trim": 1}, 6)])
def test_bars_with_kerf_and_trim(rules, cost):
    pieces = [{"id": "rail", "length": 33, "quantity": 6}]
    solution = solve("cutting/packingsolver", BARS | rules | {"pieces": pieces})
    assert (solution.objective, solution.optimal) == (cost, True)


def test_boxes_by_volume_by_weight_and_to_fill():
    def objective(goal="cost", **pallet):
        fields = CUBES | {"goal": goal, "pallets": [CUBES["pallets"][0] | pallet]}
        return solve("pallets/packingsolver", fields, seconds=1.5).objective

    assert objective(width=2) == 2
    assert objective(width=2, max_weight=4) == 3
    assert objective("fill", width=2, quantity=1) == 4 * 0.5


@pytest.mark.parametrize("day", ["van-shift", "hatchback-day"])
def test_pymoo_repeats_and_improves(day):
    def solved(evaluations):
        return solve("sequencing/pymoo", f"sequencing/samples#{day}", None, evaluations=evaluations)

    first, later = solved(100), solved(1250)
    assert later.evaluations == 1250
    assert later.plan == solved(1250).plan != first.plan


@pytest.mark.parametrize(
    ("solver", "fields", "cause"),
    [
        ("pallets/packingsolver", CUBES | {"support": 0.75}, "support"),
        ("pallets/packingsolver", CUBES | {"mode": "volume"}, "volume mode"),
        (
            "pallets/packingsolver",
            CUBES | {"boxes": [CUBES["boxes"][0] | {"stackable": False}]},
            "stackable",
        ),
        (
            "cutting/packingsolver",
            BARS | {"pieces": [{"id": "a", "length": 1, "material": "oak"}]},
            "material",
        ),
        (
            "nesting/sparrow",
            {
                "sheets": [{"id": "s", "length": 20, "width": 20}],
                "parts": [{"id": "a", "outline": SQUARE}],
            },
            "sheets",
        ),
    ],
)
def test_a_rule_that_a_peer_cannot_keep_is_refused(solver, fields, cause):
    with pytest.raises(InputError, match=cause):
        solve(solver, fields)


def test_a_peer_without_evaluations_needs_a_time_limit():
    with pytest.raises(InputError, match=r"budget\.seconds"):
        solve("nesting/sparrow", "nesting/samples#blouses", None, evaluations=10)


def test_a_missing_peer_gives_the_command_that_installs_it():
    with pytest.raises(InputError, match=r"not installed in /no/python.*pip install"):
        packbench.solve(
            "cutting/samples#timber-deck", "packingsolver", params={"python": "/no/python"}
        )


def test_every_thread_of_a_peer_keeps_to_the_runs_one_core(until):
    def threads():
        for child in psutil.Process().children(recursive=True):
            if "run_sparrow.py" in " ".join(child.cmdline()[:3]) and child.num_threads() >= 4:
                return [os.sched_getaffinity(thread.id) for thread in child.threads()]
        return None

    pytest.importorskip("spyrrow")
    with ThreadPoolExecutor() as pool:
        pool.submit(solve, "nesting/sparrow", "nesting/samples#blouses", 4)
        assert len(set().union(*until(threads, 20))) == 1


def test_two_peers_get_different_cores():
    with claimed_cores(1) as first, claimed_cores(1) as second, claimed_cores(10**6) as every:
        assert sorted(every) == sorted(os.sched_getaffinity(0))
        assert first != second or len(every) == 1
