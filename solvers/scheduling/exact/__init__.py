"""Schedules by rebalancing pairs of machines, then by the pattern methods of cutting.

It is the default solver. The search itself is in `solvers/bin_packing`.

- `makespan_objective.py` expresses the makespan for that search, and `bounds.py` counts jobs.
- `setups/` takes over when groups have setups, since a load is then no plain sum of sizes.
"""

from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing import bisection
from packbench.solvers.bin_packing.bisection import Bisection
from packbench.solvers.contract import Context
from packbench.solvers.scheduling import multifit
from packbench.solvers.scheduling.combine import combined
from packbench.solvers.scheduling.exact import setups
from packbench.solvers.scheduling.exact.makespan_objective import MinMakespan
from packbench.solvers.scheduling.model import Workload


@dataclass(frozen=True)
class ExactScheduling:
    """Combines local search with column generation, and stops when its plan is proven optimal.

    An evaluation is roughly a millisecond's work.
    """

    problem: ClassVar[str] = "scheduling"

    def warm_up(self) -> None:
        multifit.warm_up()
        bisection.warm_up()
        setups.warm_up()

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        if instance.setups:
            setups.SetupSearch(workload, run).minimise()
        else:
            Bisection(MinMakespan(workload, combined(workload)), run).minimise()
        return workload.best()
