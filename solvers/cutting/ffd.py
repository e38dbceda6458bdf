"""Cuts by first fit decreasing, the usual baseline."""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.solvers.bin_packing.ffd import in_cheapest_bins
from packbench.solvers.contract import Context
from packbench.solvers.cutting.model import first_plans


@dataclass(frozen=True)
class FirstFitDecreasing:
    """Puts the longest piece on the first bar that has room. The whole run is one evaluation."""

    problem: ClassVar[str] = "cutting"

    def solve(self, instance: Instance, run: Context) -> CuttingPlan | None:
        plans = first_plans(instance, run)
        run.spend(run.evaluations_left(1))
        for model, plan in plans:
            model.report(in_cheapest_bins(model.packing, plan))
        return run.best.plan if run.best else None
