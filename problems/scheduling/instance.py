"""Defines a scheduling instance, and the rules that it must meet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from packbench.problems import limits
from packbench.problems.errors import InputError
from packbench.problems.fields import Fields
from packbench.problems.notation import read_notation

INSTANCE_KEYS = ("machines", "groups")
MAX_MACHINES = 100_000
MAX_GROUPS = 100_000
MAX_JOBS = 10**12
MAX_BATCHES = 2_000_000
"""The most pairs of a group and a machine that could run it, which bounds a schedule's size."""


class Group(NamedTuple):
    id: str
    time: Fraction
    quantity: int


@dataclass(frozen=True, eq=False)
class Instance:
    machines: int
    groups: Mapping[str, Group]
    unit: str = ""
    setups: Mapping[str, Fraction] = field(default_factory=dict)
    """The setup of each group that has one. Each machine that runs the group spends it once."""
    notation: str = "decimal"

    @cached_property
    def scale(self) -> int:
        """Returns the least number that makes every time and every setup whole."""
        times = (*(group.time for group in self.groups.values()), *self.setups.values())
        return math.lcm(*(time.denominator for time in times))

    @cached_property
    def ticks(self) -> dict[str, int]:
        """Returns each group's time, multiplied by `scale`."""
        return {name: int(group.time * self.scale) for name, group in self.groups.items()}

    @cached_property
    def setup_ticks(self) -> dict[str, int]:
        """Returns each group's setup, multiplied by `scale`."""
        return {name: int(self.setups.get(name, 0) * self.scale) for name in self.groups}

    @cached_property
    def work(self) -> Fraction:
        """Returns the time of all jobs, with one setup for each group."""
        return self.load({name: group.quantity for name, group in self.groups.items()})

    @cached_property
    def job_time(self) -> Fraction:
        """Returns the time of all jobs, without setups."""
        return self.work - sum(self.setups.values())

    def load(self, jobs: Mapping[str, int]) -> Fraction:
        """Returns the time that one machine needs for these jobs, with their setups."""
        ticks, setups = self.ticks, self.setup_ticks
        return Fraction(sum(ticks[g] * n + setups[g] for g, n in jobs.items() if n), self.scale)


def read_instance(fields: Fields) -> Instance:
    machines = fields.whole("machines", at_least=1, at_most=MAX_MACHINES)
    if (entries := len(fields.array("groups"))) > MAX_GROUPS:
        raise InputError(f"groups has {entries:,} entries; the limit is {MAX_GROUPS:,}")
    items = dict(fields.items("groups", "group", ("time", "quantity", "setup")))
    groups = [
        Group(name, item.exact("time", at_least=0), item.whole("quantity", 1, at_least=0))
        for name, item in items.items()
    ]
    setups = {n: item.exact("setup", at_least=0) for n, item in items.items() if item.has("setup")}
    if not (jobs := sum(group.quantity for group in groups)):
        raise InputError("there is nothing to schedule: every group has quantity 0")
    if jobs > MAX_JOBS:
        raise InputError(f"there are {jobs:,} jobs; the limit is {MAX_JOBS:,}")
    if (batches := sum(min(group.quantity, machines) for group in groups)) > MAX_BATCHES:
        raise InputError(
            f"a schedule could hold {batches:,} pairs of a group and a machine; "
            f"the limit is {MAX_BATCHES:,}"
        )
    wanted = {group.id: group for group in groups if group.quantity}
    setups = {name: setup for name, setup in setups.items() if setup and name in wanted}
    instance = Instance(machines, wanted, fields.text("unit", ""), setups, read_notation(fields))
    if instance.work > limits.MAX_MAGNITUDE:
        raise InputError(f"the jobs' total time is above the limit of {limits.MAX_MAGNITUDE:.0e}")
    return instance
