"""COMBINE (Lee and Massey)."""

from dataclasses import dataclass

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.model import Plan
from packbench.solvers.contract import Context
from packbench.solvers.scheduling.lpt import longest_first
from packbench.solvers.scheduling.model import Workload
from packbench.solvers.scheduling.multifit import Multifit, multifit


@dataclass(frozen=True)
class Combine(Multifit):
    """LPT, whose makespan then bounds MULTIFIT. It is one evaluation."""

    def solve(self, instance: Instance, run: Context) -> Schedule:
        work = Workload(instance, run)
        run.spend()
        work.report(combined(work, self.iterations))
        work.prove(work.simple_bound)
        return work.best()


def combined(work: Workload, iterations: int | None = None) -> Plan:
    plan = longest_first(work.times, work.counts, work.machines)
    makespan, machines = work.makespan(plan), work.machines
    # From one and a half times the mean load, LPT is optimal.
    if 2 * makespan * machines >= 3 * work.total or makespan == work.simple_bound:
        return plan
    # LPT is within 4/3 - 1/3m of the optimum.
    low = max(work.simple_bound, -(-3 * machines * makespan // (4 * machines - 1)))
    packed = multifit(work, low, makespan, iterations)
    return packed if packed and work.makespan(packed) < makespan else plan
