"""Gives the solvers an instance in whole numbers, and turns their plans back into its terms."""

import math
import operator
from fractions import Fraction
from typing import ClassVar

from packbench.problems.errors import InputError, shown
from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.item_names import ItemNames
from packbench.solvers.bin_packing.model import BinKind, BinPacking, BinPlan, Contents
from packbench.solvers.contract import Context

# Compiled code adds times in 64 bits, and a capacity may be twice the total.
_MAX_TOTAL = 2**60


class WithoutSetups:
    """Is the base of the methods that know nothing of setups, and so refuse them."""

    problem: ClassVar[str] = "scheduling"

    def validate(self, instance: Instance) -> None:
        for name in instance.setups:
            raise InputError(
                f"it cannot keep the rule 'setup', which group {shown(name)} has; "
                "use scheduling/exact or scheduling/ip"
            )


class Workload:
    """Holds the times in their largest common unit, longest first.

    Groups of equal time are one item, unless there are setups. A plan lists the machines in use.
    Times with too many digits are rounded down, so that bounds hold; reports use the true ones.
    """

    def __init__(self, instance: Instance, run: Context) -> None:
        self._instance, self._run, self.machines = instance, run, instance.machines
        ticks, setups = instance.ticks, instance.setup_ticks
        divisor = math.gcd(*ticks.values(), *setups.values()) or 1
        work = int(instance.job_time * instance.scale) + self.machines * sum(setups.values())
        step = divisor * (work // divisor // _MAX_TOTAL + 1)
        self._unit, self._exact = Fraction(step, instance.scale), step == divisor
        jobs = [(name, ticks[name] // step, count) for name, _, count in instance.groups.values()]
        self._instant = {name: n for name, time, n in jobs if not time and setups[name] < step}
        jobs = sorted((job for job in jobs if job[0] not in self._instant), key=lambda job: -job[1])
        self._groups = [name for name, _, _ in jobs]
        self._merged = None if instance.setups else ItemNames(jobs)
        if self._merged:
            self.times, self.counts = self._merged.sizes, self._merged.demand
            self.setups = (0,) * len(self.times)
        else:
            self.times, self.counts = tuple(job[1] for job in jobs), tuple(job[2] for job in jobs)
            self.setups = tuple(setups[name] // step for name in self._groups)
        self.total = self.load(tuple(enumerate(self.counts)))
        self.mean_load = -(-self.total // self.machines)
        """The mean load, rounded up, which is the paper's lower bound."""
        self.simple_bound = max([self.mean_load, *map(operator.add, self.times, self.setups)])

    def packing(self, capacity: int) -> BinPacking:
        """Returns the jobs as items, and the machines as bins of that capacity."""
        return BinPacking(self.times, self.counts, (BinKind(capacity, 1),))

    def load(self, contents: Contents) -> int:
        times, setups = self.times, self.setups
        return sum(times[item] * jobs + setups[item] for item, jobs in contents)

    def makespan(self, plan: BinPlan) -> int:
        return max((self.load(contents) for _, contents in plan), default=0)

    def report(self, plan: BinPlan) -> None:
        if self._merged:
            used = [(machines, jobs) for _, machines, jobs in self._merged.named(plan)]
        else:
            used = [(n, {self._groups[g]: jobs for g, jobs in p.contents}) for p, n in plan.items()]
        schedule = [jobs for machines, jobs in used for _ in range(machines)]
        schedule += [{}] * (self.machines - len(schedule))
        if self._instant:
            schedule[0] = schedule[0] | self._instant
        if self._exact:
            makespan = self.makespan(plan) * self._unit
        else:
            makespan = max(map(self._instance.load, schedule))
        self._run.report(tuple(schedule), float(makespan))

    def prove(self, bound: int) -> None:
        self._run.prove(float(bound * self._unit))

    def best(self) -> Schedule:
        assert self._run.best is not None
        schedule: Schedule = self._run.best.plan
        return schedule
