"""Runs COMBINE (Lee and Massey), in which LPT's makespan bounds MULTIFIT."""

from dataclasses import dataclass

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.model import BinPlan
from packbench.solvers.contract import Context
from packbench.solvers.scheduling.lpt import longest_first
from packbench.solvers.scheduling.model import Workload
from packbench.solvers.scheduling.multifit import Multifit, multifit


@dataclass(frozen=True)
class Combine(Multifit):
    """Runs MULTIFIT below LPT's makespan. The whole run is one evaluation."""

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        run.spend()
        workload.report(combined(workload, self.iterations))
        workload.prove(workload.simple_bound)
        return workload.best()


def combined(workload: Workload, iterations: int | None = None) -> BinPlan:
    plan = longest_first(workload.times, workload.counts, workload.machines)
    makespan, machines = workload.makespan(plan), workload.machines
    # From one and a half times the mean load, LPT is optimal.
    if 2 * makespan * machines >= 3 * workload.total or makespan == workload.simple_bound:
        return plan
    # LPT is within 4/3 - 1/3m of the optimum.
    low = max(workload.simple_bound, -(-3 * machines * makespan // (4 * machines - 1)))
    packed = multifit(workload, low, makespan, iterations)
    return packed if packed and workload.makespan(packed) < makespan else plan
