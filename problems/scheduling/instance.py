"""A scheduling instance, and the rules that it must meet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from packbench.problems import limits
from packbench.problems.errors import InputError
from packbench.problems.fields import Fields

INSTANCE_KEYS = ("machines", "groups")
MAX_MACHINES = 100_000
MAX_GROUPS = 100_000
MAX_JOBS = 10**12
MAX_BATCHES = 2_000_000
"""Pairs of a group and a machine that could run it: the size of the largest schedule."""


class Group(NamedTuple):
    id: str
    time: Fraction
    quantity: int


@dataclass(frozen=True, eq=False)
class Instance:
    machines: int
    groups: Mapping[str, Group]
    unit: str = ""

    @cached_property
    def scale(self) -> int:
        """The least number that makes every time whole."""
        return math.lcm(*(group.time.denominator for group in self.groups.values()))

    @cached_property
    def ticks(self) -> dict[str, int]:
        """Each group's time, multiplied by `scale`."""
        return {name: int(group.time * self.scale) for name, group in self.groups.items()}

    @cached_property
    def work(self) -> Fraction:
        return self.load({name: group.quantity for name, group in self.groups.items()})

    def load(self, jobs: Mapping[str, int]) -> Fraction:
        return Fraction(sum(self.ticks[name] * number for name, number in jobs.items()), self.scale)


def read_instance(fields: Fields) -> Instance:
    machines = fields.whole("machines", at_least=1, at_most=MAX_MACHINES)
    if (entries := len(fields.array("groups"))) > MAX_GROUPS:
        raise InputError(f"groups has {entries:,} entries; the limit is {MAX_GROUPS:,}")
    groups = [
        Group(name, item.exact("time", at_least=0), item.whole("quantity", 1, at_least=0))
        for name, item in fields.items("groups", "group", ("time", "quantity"))
    ]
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
    instance = Instance(machines, wanted, fields.text("unit", ""))
    if instance.work > limits.MAGNITUDE:
        raise InputError(f"the jobs' total time is above the limit of {limits.MAGNITUDE:.0e}")
    return instance
