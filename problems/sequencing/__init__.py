"""Car sequencing orders a day's cars for the paint shop and the line, under several objectives."""

from packbench.problems.contract import Problem
from packbench.problems.sequencing.check import check
from packbench.problems.sequencing.export import plan_csv
from packbench.problems.sequencing.instance import (
    INSTANCE_KEYS,
    Car,
    Instance,
    Objective,
    Option,
    read_instance,
)
from packbench.problems.sequencing.picture import picture
from packbench.problems.sequencing.plan import Plan, Point, read_plan, write_plan

__all__ = ["PROBLEM", "Car", "Instance", "Objective", "Option", "Plan", "Point", "check"]


def _default_solver(instance: Instance) -> str:
    one_best = instance.ranked or len(instance.objectives) == 1
    return "sequencing/ranked-search" if one_best else "sequencing/pareto-search"


PROBLEM = Problem(
    name="sequencing",
    items_key="cars",
    instance_keys=INSTANCE_KEYS,
    plan_keys=("front",),
    read_instance=read_instance,
    read_plan=read_plan,
    write_plan=write_plan,
    check=check,
    picture=picture,
    default_solver=_default_solver,
    exports={".csv": plan_csv},
)
