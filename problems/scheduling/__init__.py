"""Scheduling shares groups of equal jobs among identical machines, for the least makespan."""

from packbench.problems.contract import Problem
from packbench.problems.scheduling.check import check
from packbench.problems.scheduling.instance import INSTANCE_KEYS, Group, Instance, read_instance
from packbench.problems.scheduling.picture import picture
from packbench.problems.scheduling.schedule import Schedule, read_schedule, write_schedule
from packbench.problems.scheduling.timetable import timetable

__all__ = ["PROBLEM", "Group", "Instance", "Schedule", "check"]

PROBLEM = Problem(
    name="scheduling",
    instance_keys=INSTANCE_KEYS,
    plan_keys=("machines",),
    read_instance=read_instance,
    read_plan=read_schedule,
    write_plan=write_schedule,
    check=check,
    picture=picture,
    default_solver=lambda _: "scheduling/exact",
    exports={".csv": timetable},
    items_key="groups",
)
