from packbench.problems.scheduling.timetable import timetable


def test_has_a_row_for_each_group_on_each_machine_longest_first(load):
    schedule = ({"pin": 3, "gear": 1}, {}, {"gear": 1})
    content = timetable(load(machines=3, unit="h").data, schedule)
    assert content.decode("utf-8-sig").splitlines() == [
        "machine,group,time (h),quantity,start (h),end (h)",
        "1,gear,0.25,1,0,0.25",
        "1,pin,0.1,3,0.25,0.55",
        "3,gear,0.25,1,0,0.25",
    ]


def test_ids_are_no_formulas(load):
    content = timetable(load(groups=[{"id": "=1+1", "time": 4}]).data, ({"=1+1": 1}, {}))
    assert content.splitlines()[1] == b"1,'=1+1,4,1,0,4"


def test_times_go_out_in_the_users_notation(load):
    instance = load(notation="h:mm", groups=[{"id": "oven", "time": 90, "quantity": 2}]).data
    assert timetable(instance, ({"oven": 2}, {})).splitlines()[1] == b"1,oven,1:30,2,0:00,3:00"
