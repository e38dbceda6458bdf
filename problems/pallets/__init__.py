"""Pallet loading puts boxes on pallets, at the least cost or with the most value."""

from packbench.problems.contract import Problem
from packbench.problems.pallets.check import check
from packbench.problems.pallets.exports import loading_list, write_annotated_plan
from packbench.problems.pallets.instance import INSTANCE_KEYS, Box, Instance, Pallet, read_instance
from packbench.problems.pallets.picture import picture
from packbench.problems.pallets.plan import PLAN_KEYS, Load, Placement, Plan, read_plan, write_plan

__all__ = ["DEFAULT_SOLVERS", "PROBLEM", "Box", "Instance", "Load", "Pallet", "Placement", "Plan"]

DEFAULT_SOLVERS = {"stacked": "pallets/stacking", "volume": "pallets/exact"}

PROBLEM: Problem[Instance, Plan] = Problem(
    name="pallets",
    instance_keys=INSTANCE_KEYS,
    plan_keys=PLAN_KEYS,
    read_instance=read_instance,
    read_plan=read_plan,
    write_plan=write_plan,
    check=check,
    picture=picture,
    default_solver=lambda instance: DEFAULT_SOLVERS[instance.mode],
    exports={".csv": loading_list},
    write_annotated_plan=write_annotated_plan,
    items_key="boxes",
)
