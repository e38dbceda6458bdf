"""An instance in whole numbers, as the solvers see it, and their plans back in its terms."""

import math
from fractions import Fraction
from typing import ClassVar

from packbench.problems.errors import InputError, shown
from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.item_names import ItemNames
from packbench.solvers.bin_packing.model import BinKind, BinPacking, BinPlan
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
    """Times in their largest common unit, longest first. A plan lists the machines in use.

    Times with too many digits are rounded down, so that bounds hold; reports use the true ones.
    """

    def __init__(self, instance: Instance, run: Context) -> None:
        self._instance, self._run, self.machines = instance, run, instance.machines
        ticks = instance.ticks
        divisor = math.gcd(*ticks.values()) or 1
        step = divisor * (int(instance.work * instance.scale) // divisor // _MAX_TOTAL + 1)
        self._unit, self._exact = Fraction(step, instance.scale), step == divisor
        jobs = [(name, ticks[name] // step, count) for name, _, count in instance.groups.values()]
        self._instant = {name: count for name, time, count in jobs if not time}
        self._names = ItemNames(job for job in jobs if job[1])
        self.times, self.counts = self._names.sizes, self._names.demand
        self.total = sum(time * count for time, count in zip(self.times, self.counts, strict=True))
        self.mean_load = -(-self.total // self.machines)
        """Rounded up: the paper's lower bound."""
        self.simple_bound = max([self.mean_load, *self.times[:1]])

    def packing(self, capacity: int) -> BinPacking:
        """Machines as bins, of which a schedule uses no more than there are."""
        return BinPacking(self.times, self.counts, (BinKind(capacity, 1),))

    def makespan(self, plan: BinPlan) -> int:
        times = self.times
        return max((sum(times[item] * n for item, n in held) for _, held in plan), default=0)

    def report(self, plan: BinPlan) -> None:
        used = [(machines, jobs) for _, machines, jobs in self._names.named(plan)]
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
