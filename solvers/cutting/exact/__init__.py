"""The default solver: local search, column generation, diving and an exact finish."""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.solvers.bin_packing import bisection
from packbench.solvers.bin_packing.bisection import Search
from packbench.solvers.bin_packing.min_cost import CostGoal
from packbench.solvers.contract import Context
from packbench.solvers.cutting.exact.remnant_objective import RemnantGoal
from packbench.solvers.cutting.exact.tie_break import LeastStockGoal
from packbench.solvers.cutting.model import Order, refuse_extensions

# Breaking a tie must not keep the user waiting for long once the optimum is proven.
_TIE_EFFORT = 4


@dataclass(frozen=True)
class ExactCutting:
    """It stops when its plan is proven optimal. An evaluation is roughly a millisecond's work."""

    problem: ClassVar[str] = "cutting"

    def warm_up(self) -> None:
        bisection.warm_up()

    def validate(self, instance: Instance) -> None:
        refuse_extensions(instance)

    def solve(self, instance: Instance, run: Context) -> CuttingPlan | None:
        order = Order(instance, run)
        if (plan := order.first_plan()) is None:
            return None
        if order.keeps_offcut:
            goal = RemnantGoal(order, plan)
            Search(goal, run).minimise()
            if goal.bound == goal.best and len(order.packing.kinds) > 1:
                Search(LeastStockGoal(goal), run).minimise(_TIE_EFFORT)
        else:
            Search(CostGoal(order.packing, plan, order.report, order.prove), run).minimise()
        return order.best()
