from fractions import Fraction

import pytest

from packbench import InputError
from packbench.problems.scheduling import Group
from packbench.problems.scheduling.instance import MAX_GROUPS


def group(time, quantity=1, name="a"):
    return {"id": name, "time": time, "quantity": quantity}


def test_defaults(load):
    instance = load(groups=[{"id": "a", "time": 0.1}, group(5, 0, "none")]).data
    assert instance.groups == {"a": Group("a", Fraction(1, 10), 1)}


def test_times_become_whole_together(load):
    instance = load().data
    assert (instance.ticks, instance.work) == ({"pin": 2, "gear": 5}, Fraction(4, 5))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"machines": 0}, "machines must be at least 1, not 0"),
        ({"machines": 2.5}, "machines must be a whole number"),
        ({"machines": True}, "machines must be a number"),
        ({"machines": None}, "'machines' is missing"),
        ({"groups": [group(-1)]}, "group 'a': time must be at least 0, not -1"),
        ({"groups": [group(float("inf"))]}, "group 'a': time must be finite"),
        ({"groups": [group(1, -1)]}, "group 'a': quantity must be at least 0"),
        ({"groups": [group(1), group(2)]}, "group 'a': this id is used twice"),
        ({"groups": [{"id": "a", "times": 1}]}, "did you mean 'time'"),
        ({"groups": []}, "groups is empty"),
        ({"groups": [group(1, 0)]}, "nothing to schedule"),
        ({"machines": 10**6}, "machines must be at most 100000"),
        ({"groups": [{}] * (MAX_GROUPS + 1)}, "groups has 100,001 entries"),
        ({"groups": [group(1, 10**12 + 1)]}, "jobs; the limit is 1,000,000,000,000"),
        ({"groups": [group(10**6, 10**10)]}, "total time is above the limit"),
        (
            {"machines": 10**5, "groups": [group(1, 10**5, name) for name in range(21)]},
            "2,100,000 pairs of a group and a machine",
        ),
    ],
)
def test_refuses_by_name(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(**changes)
