"""Cuts bars by local search, column generation, diving and an exact finish. It is the default.

Each material is a problem of its own, and the materials take turns. The search itself is in
`solvers/bin_packing`.

- `remnant_objective.py` and `remnant_bounds.py` express the goal `remnant` for that search.
- `tie_break.py` chooses among optimal plans, with the help of `pattern_reduction.py`.
"""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.solvers.bin_packing import bisection
from packbench.solvers.bin_packing.bisection import Bisection
from packbench.solvers.bin_packing.min_cost import MinCost
from packbench.solvers.contract import Context
from packbench.solvers.cutting.exact.remnant_objective import MinRemnant
from packbench.solvers.cutting.exact.tie_break import break_ties
from packbench.solvers.cutting.model import first_plans


@dataclass(frozen=True)
class ExactCutting:
    """Combines local search with column generation, and stops when its plan is proven optimal.

    An evaluation is roughly a millisecond's work.
    """

    problem: ClassVar[str] = "cutting"

    def warm_up(self) -> None:
        bisection.warm_up()

    def solve(self, instance: Instance, run: Context) -> CuttingPlan | None:
        plans = first_plans(instance, run)
        objectives: list[MinRemnant | MinCost] = [
            MinRemnant(model, plan)
            if model.keeps_offcut
            else MinCost(model.packing, plan, model.report, model.prove)
            for model, plan in plans
        ]
        searches = [Bisection(objective, run).stages() for objective in objectives]
        while searches:
            searches = [search for search in searches if next(search, None)]
        for (model, _), objective in zip(plans, objectives, strict=True):
            if objective.bound >= objective.best:
                break_ties(model, objective)
        return run.best.plan if run.best else None
