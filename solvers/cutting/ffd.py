"""First fit decreasing, the usual baseline."""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.solvers.bin_packing.ffd import in_cheapest_bins
from packbench.solvers.contract import Context
from packbench.solvers.cutting.model import Order, refuse_extensions


@dataclass(frozen=True)
class FirstFitDecreasing:
    """The longest piece first, on the first bar that has room. It is one evaluation."""

    problem: ClassVar[str] = "cutting"

    def validate(self, instance: Instance) -> None:
        refuse_extensions(instance)

    def solve(self, instance: Instance, run: Context) -> CuttingPlan | None:
        order = Order(instance, run)
        if plan := order.first_plan():
            run.spend(run.evaluations_left(1))
            order.report(in_cheapest_bins(order.packing, plan))
        return order.best()
