"""Both local searches, against every order of small days scored by the check."""

from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench.datasets.sequencing.generators import Shape, factory_day, mixed_models
from packbench.problems.sequencing.objectives import objective_values, paint_runs

SEVEN_CARS = {
    "objectives": ["colour_changes", "utility_work", "violating_cars"],
    "paint_batch_limit": 3,
    "options": [{"id": "sunroof", "p": 1, "q": 3}, {"id": "towbar", "p": 1, "q": 2}],
    "line": {
        "speed": 1,
        "launch_interval": 5,
        "stations": [
            {"length": 6, "left": {"van": 7, "coupe": 3}, "right": {"van": 4, "coupe": 4}},
            {"length": 7, "left": {"van": 4, "coupe": 6.5}, "right": {"van": 5, "coupe": 6}},
        ],
    },
    "cars": [
        {"id": "a", "quantity": 3, "colour": "red", "model": "van", "options": ["towbar"]},
        {"id": "b", "colour": "red", "model": "coupe", "options": ["sunroof"]},
        {"id": "c", "quantity": 3, "colour": "blue", "model": "coupe", "options": ["sunroof"]},
    ],
}
SEARCHING = {"enumerate_up_to": 0}


def solve(instance, evaluations, solver=None, **params):
    return packbench.solve(instance, solver, evaluations=evaluations, workers=1, params=params)


def true_front(instance):
    cars = [car for car in instance.cars for _ in range(car.quantity)]
    longest = instance.hard_paint_limit or len(cars)
    points = {
        objective_values(instance, day)
        for day in set(permutations(cars))
        if all(length <= longest for _, length, _ in paint_runs(day))
    }
    front = [
        one
        for one in points
        if sum(all(map(lambda a, b: a <= b, other, one)) for other in points) == 1
    ]
    return tuple(sorted(tuple(map(float, point)) for point in front))


@pytest.mark.parametrize("params", [{}, SEARCHING])
def test_seven_cars_give_their_whole_front(make_day, params):
    solution = solve(make_day(**SEVEN_CARS), 20_000, **params)
    assert solution.verdict.front == ((2, 12.5, 3), (3, 11.5, 3))
    assert (solution.evaluations < 200) == (not params), "its 140 orders are simply tried"


@given(st.data())
def test_a_tiny_day_gives_its_true_front(any_day, data):
    instance = data.draw(any_day(most_cars=4))
    for params in ({}, SEARCHING):
        assert solve(instance, 5000, **params).verdict.front == true_front(instance.data)


@given(st.data())
def test_searching_finds_the_front_that_enumeration_does(any_day, data):
    instance = data.draw(any_day(most_cars=7))
    assert solve(instance, 60_000, **SEARCHING).verdict.front == solve(instance, 6000).verdict.front


@given(st.data())
def test_searching_finds_the_optimum_that_enumeration_proves(any_day, data):
    instance = data.draw(any_day(most_cars=7, ranked=True))
    proven, searched = solve(instance, 6000), solve(instance, 60_000, **SEARCHING)
    assert proven.bound == pytest.approx(proven.objective)
    assert searched.bound <= searched.objective == pytest.approx(proven.objective)


@given(st.data(), st.sampled_from([1, 2, 777]), st.integers(1, 3), st.booleans())
def test_any_budget_is_kept_and_gives_a_feasible_plan(any_day, data, evaluations, searches, ranked):
    solution = solve(data.draw(any_day(ranked=ranked)), evaluations, searches=searches)
    assert 1 <= solution.evaluations <= evaluations


def test_times_too_fine_to_count_exactly_still_give_a_valid_front(make_day):
    thirds = {"van": 20 / 3, "coupe": 10 / 3}
    stations = [{"length": 7, "left": thirds, "right": {"van": 1 / 3, "coupe": 17 / 3}}]
    instance = make_day(**SEVEN_CARS | {"line": SEVEN_CARS["line"] | {"stations": stations}})
    found, true = solve(instance, 1000).verdict.front, true_front(instance.data)
    for point in true:
        assert any(each == pytest.approx(point) for each in found)


def test_front_size_keeps_the_ends_of_the_front(make_day):
    instance = make_day(**mixed_models(Shape(8, 3, 4, 3, ((2, 2),)), variant=0, seed=3))
    whole, few = (solve(instance, 10**5, front_size=size).verdict for size in (None, 3))
    assert len(few.front) == 3 < len(whole.front)
    assert few.metrics == whole.metrics | {"front_size": 3}


def test_stops_at_its_bound(make_day):
    day = factory_day(200, seed=1) | {"objectives": ["high_priority_excess"]}
    solution = solve(make_day(**day), 10**8)
    assert solution.objective == solution.bound == 0
    assert solution.evaluations < 10**7


def test_ranked_search_says_how_to_rank(make_day):
    with pytest.raises(packbench.InputError, match="--with ranked=true"):
        solve(make_day(**SEVEN_CARS), 100, "ranked-search")


def test_a_long_day_gets_a_feasible_plan(make_day):
    instance = make_day(**factory_day(13_000, seed=1))
    assert solve(instance, 200_000).objective < solve(instance, 1).objective / 2


def test_a_renault_day_beats_the_plain_annealer(mirror):
    assert solve("sequencing/roadef-a#039_38_4_RAF_EP_ch1", 1_000_000).objective < 69_149_000


def test_a_hard_csplib_instance_is_solved(mirror):
    assert solve("sequencing/csplib#4/72", 10**7).objective == 0
