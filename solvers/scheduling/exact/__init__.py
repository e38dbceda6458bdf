"""The default solver: rebalancing pairs of machines, then the pattern methods of cutting."""

from dataclasses import dataclass

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing import bisection
from packbench.solvers.bin_packing.bisection import Bisection
from packbench.solvers.contract import Context
from packbench.solvers.scheduling import multifit
from packbench.solvers.scheduling.combine import combined
from packbench.solvers.scheduling.exact.makespan_objective import MinMakespan
from packbench.solvers.scheduling.model import WithoutSetups, Workload


@dataclass(frozen=True)
class ExactScheduling(WithoutSetups):
    """It stops when its plan is proven optimal. An evaluation is roughly a millisecond's work."""

    def warm_up(self) -> None:
        multifit.warm_up()
        bisection.warm_up()

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        objective = MinMakespan(workload, combined(workload))
        Bisection(objective, run).minimise()
        return workload.best()
