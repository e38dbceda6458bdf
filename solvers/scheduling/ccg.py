"""Sukto's capacity-raising column generation, started from LPT or from the integer programme."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing import bisection
from packbench.solvers.bin_packing.column_generation.diving import rounded_down
from packbench.solvers.bin_packing.column_generation.relaxation import Relaxation
from packbench.solvers.bin_packing.model import Plan
from packbench.solvers.contract import Context
from packbench.solvers.parameters import in_range
from packbench.solvers.scheduling.ip import programmed, refuse_large_model
from packbench.solvers.scheduling.lpt import longest_first
from packbench.solvers.scheduling.model import WithoutSetups, Workload


class _ColumnGeneration(WithoutSetups, ABC):
    """An evaluation is a round of column generation, or a unit of the programme's work."""

    @abstractmethod
    def schedule(self, work: Workload, counts: Sequence[int], machines: int, run: Context) -> Plan:
        """The method of the first and the last step."""

    def warm_up(self) -> None:
        bisection.warm_up()

    def solve(self, instance: Instance, run: Context) -> Schedule:
        work = Workload(instance, run)
        first = self.schedule(work, work.counts, work.machines, run)
        work.report(first)
        work.prove(work.simple_bound)
        for capacity in range(work.simple_bound, work.makespan(first)):
            if not run.has_budget():
                break
            if plan := self._within(capacity, first, work, run):
                work.report(plan)
                break
        return work.best()

    def _within(self, capacity: int, first: Plan, work: Workload, run: Context) -> Plan | None:
        packing = work.packing(capacity)
        relaxation = Relaxation.starting_from(packing, first)
        for _ in relaxation.rounds(run):
            if relaxation.refutes(work.machines):
                work.prove(capacity + 1)
                return None
        fixed, rest = packing.take(rounded_down(relaxation))
        machines = work.machines - fixed.total()
        if not fixed or machines < 0 or rest.volume > machines * capacity:
            return None
        plan = fixed + self.schedule(work, rest.demand, machines, run) if rest.volume else fixed
        return plan if work.makespan(plan) <= capacity else None


@dataclass(frozen=True)
class LptCcg(_ColumnGeneration):
    def schedule(self, work: Workload, counts: Sequence[int], machines: int, run: Context) -> Plan:
        return longest_first(work.times, counts, machines)


@dataclass(frozen=True)
class IpCcg(_ColumnGeneration):
    work: int = 20

    def __post_init__(self) -> None:
        in_range(self, "work", 1)

    def validate(self, instance: Instance) -> None:
        super().validate(instance)
        refuse_large_model(instance)

    def schedule(self, work: Workload, counts: Sequence[int], machines: int, run: Context) -> Plan:
        return programmed(work.times, counts, machines, self.work, run)[0]
