from xml.etree import ElementTree

import pytest

import packbench
from packbench.problems.scheduling import check
from packbench.problems.scheduling.picture import picture
from packbench.problems.scheduling.timetable import timetable

GROUPS = [
    {"id": "pin", "time": 1, "quantity": 3, "setup": 2.5},
    {"id": "gear", "time": 4, "quantity": 1},
]
SCHEDULE = ({"gear": 1, "pin": 1}, {"pin": 2})


def test_a_setup_is_spent_once_on_each_machine_that_runs_the_group(load):
    verdict = check(load(groups=GROUPS).data, SCHEDULE)
    assert (verdict.objective, verdict.metrics["setup_time"]) == (7.5, 5)
    assert verdict.metrics["utilisation"] == pytest.approx(100 * 7 / 15)
    assert check(load(groups=GROUPS).data, ({"gear": 1, "pin": 0}, {"pin": 3})).objective == 5.5


def test_a_negative_setup_is_refused(load):
    with pytest.raises(packbench.InputError, match="group 'pin': setup must be at least 0"):
        load(groups=[GROUPS[0] | {"setup": -1}])


def test_the_timetable_and_the_picture_show_the_setups(load):
    instance = load(groups=GROUPS).data
    assert timetable(instance, SCHEDULE).decode("utf-8-sig").splitlines() == [
        "machine,group,time,quantity,setup,start,end",
        "1,gear,4,1,0,0,4",
        "1,pin,1,1,2.5,4,7.5",
        "2,pin,1,2,2.5,0,4.5",
    ]
    texts = {each.text for each in ElementTree.fromstring(picture(instance, SCHEDULE, "")).iter()}
    assert {"setup for pin: 4 to 6.5", "pin: 6.5 to 7.5", "pin: 3 × 1 + 2.5"} <= texts
