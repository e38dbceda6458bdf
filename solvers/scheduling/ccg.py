"""Runs Continuous Column Generation (CCG), started from LPT or from the integer programme.

The method is from Sukto, "Scheduling of n Job-Groups through m Parallel Machines with Minimum
Makespan". For each capacity from the mean load up, it trims a first schedule's machines to patterns
that fit, which the paper calls Adjusted IP Patterns (AIPP), and generates columns. If the machines
suffice, it fixes the whole part of the solution and schedules the rest by the first method.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing import bisection
from packbench.solvers.bin_packing.column_generation.diving import rounded_down
from packbench.solvers.bin_packing.column_generation.relaxation import Relaxation
from packbench.solvers.bin_packing.model import BinPlan
from packbench.solvers.contract import Context
from packbench.solvers.parameters import in_range
from packbench.solvers.scheduling.ip import refuse_large_model, solve_programme
from packbench.solvers.scheduling.lpt import longest_first
from packbench.solvers.scheduling.model import WithoutSetups, Workload


class _ColumnGeneration(WithoutSetups, ABC):
    """An evaluation is a round of column generation, or a unit of the programme's work."""

    @abstractmethod
    def schedule(
        self, workload: Workload, counts: Sequence[int], machines: int, run: Context
    ) -> BinPlan:
        """Schedules the jobs by the method of the first and the last step."""

    def warm_up(self) -> None:
        bisection.warm_up()

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        first = self.schedule(workload, workload.counts, workload.machines, run)
        workload.report(first)
        workload.prove(workload.simple_bound)
        for capacity in range(workload.simple_bound, workload.makespan(first)):
            if not run.has_budget():
                break
            if plan := self._within(capacity, first, workload, run):
                workload.report(plan)
                break
        return workload.best()

    def _within(
        self, capacity: int, first: BinPlan, workload: Workload, run: Context
    ) -> BinPlan | None:
        packing = workload.packing(capacity)
        relaxation = Relaxation.starting_from(packing, first)
        for _ in relaxation.rounds(run):
            if relaxation.refutes(workload.machines):
                workload.prove(capacity + 1)
                return None
        fixed, rest = packing.take(rounded_down(relaxation))
        machines = workload.machines - fixed.total()
        if not fixed or machines < 0 or rest.volume > machines * capacity:
            return None
        plan = fixed + self.schedule(workload, rest.demand, machines, run) if rest.volume else fixed
        return plan if workload.makespan(plan) <= capacity else None


@dataclass(frozen=True)
class LptCcg(_ColumnGeneration):
    """Runs Continuous Column Generation from LPT's schedule."""

    def schedule(
        self, workload: Workload, counts: Sequence[int], machines: int, run: Context
    ) -> BinPlan:
        return longest_first(workload.times, counts, machines)


@dataclass(frozen=True)
class IpCcg(_ColumnGeneration):
    """Runs Continuous Column Generation from the limited integer programme's schedule."""

    work: int = 20

    def __post_init__(self) -> None:
        in_range(self, "work", 1)

    def validate(self, instance: Instance) -> None:
        super().validate(instance)
        refuse_large_model(instance)

    def schedule(
        self, workload: Workload, counts: Sequence[int], machines: int, run: Context
    ) -> BinPlan:
        return solve_programme(workload.times, counts, machines, self.work, run)[0]
