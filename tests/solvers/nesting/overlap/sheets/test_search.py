import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench

HIDE = {
    "id": "hide",
    "outline": [[5, 5], [60, 0], [70, 30], [45, 28], [40, 55], [0, 45]],
    "holes": [[[20, 20], [24, 20], [22, 25]]],
}


def solved(parts, sheets, evaluations=100, workers=1, params=None, **fields):
    job = {"format": "packbench/1", "problem": "nesting", "parts": parts, "sheets": sheets}
    return packbench.solve(job | fields, evaluations=evaluations, workers=workers, params=params)


def rectangle(name, length, width, quantity=1, **more):
    outline = [[0, 0], [length, 0], [length, width], [0, width]]
    return {"id": name, "outline": outline, "quantity": quantity, **more}


def sheet(name, length, width, **more):
    return {"id": name, "length": length, "width": width, **more}


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(["cost", "remnant"]), st.sampled_from([1, 60]))
def test_any_job_gets_a_valid_plan_above_its_bound(random_job, seed, goal, evaluations):
    rng = np.random.default_rng(seed)
    parts = random_job(seed).document["parts"]
    parts = [p | {"quantity": 3 * p["quantity"], "mirror": bool(rng.integers(2))} for p in parts]
    sheets = [sheet("new", 31, 27, cost=800), HIDE | {"quantity": 1, "cost": 900 * (seed % 2)}]
    sheets.append(sheet("small", 15, 12, quantity=2, cost=100))
    spacing, margin = rng.choice([0, 0.4, 2], 2).tolist()
    sheets = sheets[: rng.integers(1, 4)]
    solution = solved(parts, sheets, evaluations, goal=goal, spacing=spacing, margin=margin)
    assert packbench.check(solution.instance, solution).feasible
    assert solution.bound <= solution.objective * (1 + 1e-8)


def test_parts_that_fill_sheets_exactly_are_proven():
    parts = [rectangle("a", 60, 100, 3), rectangle("b", 40, 50, 6)]
    solution = solved(parts, [sheet("s", 100, 100, cost=1)], 2000, goal="cost")
    assert (solution.objective, solution.optimal) == (3, True)


def test_the_cheapest_kinds_are_chosen():
    sheets = [sheet("large", 200, 100, cost=10), sheet("small", 100, 100, cost=6)]
    assert solved([rectangle("a", 90, 90, 3)], sheets, goal="cost").objective == 16


def test_a_job_on_offcuts_alone_has_a_plan_at_the_least_budget():
    assert len(solved([rectangle("a", 18, 12, 9)], [HIDE], 1).plan) >= 2


@pytest.mark.parametrize("mirror", [False, True])
def test_a_long_part_that_fits_only_at_a_slant_is_placed(mirror):
    rods = rectangle("rod", 130, 3, 2, rotations="free", mirror=mirror)
    solution = solved([rods], [sheet("s", 120, 70)])
    assert all(each.rotation % 45 for _, layout in solution.plan for each in layout)


def test_a_part_that_fits_no_offcut_is_named():
    with pytest.raises(packbench.InputError, match="no place was found for part 'slab'"):
        solved([rectangle("slab", 60, 30)], [HIDE])


def test_several_searches_repeat_on_any_number_of_workers(random_job):
    parts = [part | {"quantity": 8} for part in random_job(3).document["parts"]]
    one, two = (solved(parts, [sheet("s", 30, 30)], 80, n, {"searches": 2}) for n in (1, 2))
    assert one.plan == two.plan


def test_it_solves_a_public_jigsaw(mirror):
    solution = packbench.solve("nesting/terashima1#TA001", evaluations=3000, workers=1)
    assert (solution.objective, solution.optimal) == (3, True)


@pytest.mark.parametrize("mirror", [False, True])
def test_free_parts_turn_by_any_angle_to_lengthen_the_remnant(random_job, mirror):
    parts = random_job(5).document["parts"]
    parts = [part | {"quantity": 8, "rotations": "free", "mirror": mirror} for part in parts]
    solution = solved(parts, [sheet("s", 40, 31)], params={"edge_angles": 0}, margin=1, spacing=0.2)
    assert packbench.check(solution.instance, solution).feasible
    *full, last = ([each.rotation % 45 for each in layout] for _, layout in solution.plan)
    assert full and len(set(np.round(last, 3))) > len(last) / 2
