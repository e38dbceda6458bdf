"""Bar cutting cuts pieces from bars, at the least cost or keeping one long offcut."""

from packbench.problems.contract import Problem
from packbench.problems.cutting.check import check
from packbench.problems.cutting.cut_list import cut_list
from packbench.problems.cutting.instance import (
    INSTANCE_KEYS,
    Instance,
    Piece,
    Stock,
    read_instance,
)
from packbench.problems.cutting.picture import picture
from packbench.problems.cutting.plan import Bars, CuttingPlan, read_plan, write_plan

__all__ = ["PROBLEM", "Bars", "CuttingPlan", "Instance", "Piece", "Stock", "check"]

PROBLEM = Problem(
    name="cutting",
    instance_keys=INSTANCE_KEYS,
    plan_keys=("bars",),
    read_instance=read_instance,
    read_plan=read_plan,
    write_plan=write_plan,
    check=check,
    picture=picture,
    default_solver=lambda _: "cutting/exact",
    exports={".csv": cut_list},
    items_key="pieces",
)
