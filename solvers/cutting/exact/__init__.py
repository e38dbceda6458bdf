"""The default solver: local search, column generation, diving and an exact finish."""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.solvers.bin_packing import bisection
from packbench.solvers.bin_packing.bisection import Bisection
from packbench.solvers.bin_packing.min_cost import MinCost
from packbench.solvers.contract import Context
from packbench.solvers.cutting.exact.remnant_objective import MinRemnant
from packbench.solvers.cutting.exact.tie_break import LeastStock
from packbench.solvers.cutting.model import CuttingModel, refuse_extensions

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
        model = CuttingModel(instance, run)
        if (plan := model.first_plan()) is None:
            return None
        if model.keeps_offcut:
            objective = MinRemnant(model, plan)
            Bisection(objective, run).minimise()
            if objective.bound == objective.best and len(model.packing.kinds) > 1:
                Bisection(LeastStock(objective), run).minimise(_TIE_EFFORT)
        else:
            Bisection(MinCost(model.packing, plan, model.report, model.prove), run).minimise()
        return model.best()
