"""Nesting places irregular parts on the shortest strip, or on the cheapest sheets."""

from typing import Any

from packbench.problems.contract import Problem
from packbench.problems.nesting.check import check
from packbench.problems.nesting.exports import as_dxf, as_svg, split_plan
from packbench.problems.nesting.instance import INSTANCE_KEYS, Instance, Part, Sheet
from packbench.problems.nesting.layout import (
    PLAN_KEYS,
    Layout,
    Placement,
    SheetLayout,
    SheetPlan,
    read_plan,
    write_plan,
)
from packbench.problems.nesting.parts_picture import parts_picture
from packbench.problems.nesting.picture import picture
from packbench.problems.nesting.reading import read_instance

__all__ = [
    "PROBLEM",
    "Instance",
    "Layout",
    "Part",
    "Placement",
    "Sheet",
    "SheetLayout",
    "SheetPlan",
    "check",
]

PROBLEM: Problem[Instance, Any] = Problem(
    name="nesting",
    instance_keys=INSTANCE_KEYS,
    plan_keys=PLAN_KEYS,
    read_instance=read_instance,
    read_plan=read_plan,
    write_plan=write_plan,
    check=check,
    picture=picture,
    default_solver=lambda _: "nesting/overlap",
    exports={".svg": as_svg, ".dxf": as_dxf},
    instance_picture=parts_picture,
    split_plan=split_plan,
    items_key="parts",
)
