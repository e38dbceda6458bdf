"""Defines a schedule: how many jobs of each group each machine runs."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from packbench.problems.fields import Document, Fields
from packbench.problems.scheduling.instance import Group, Instance

Schedule = tuple[Mapping[str, int], ...]


class Batch(NamedTuple):
    """Holds the jobs of one group that a machine runs in a row, after their setup."""

    group: Group
    jobs: int
    start: Fraction
    """The time at which the setup starts."""
    end: Fraction
    setup: Fraction


def batches(instance: Instance, jobs: Mapping[str, int]) -> Iterator[Batch]:
    """Yields one machine's work, longest jobs first. Any order would end at the same time."""
    start = Fraction(0)
    for name in sorted(jobs, key=instance.ticks.__getitem__, reverse=True):
        group, setup = instance.groups[name], instance.setups.get(name, Fraction(0))
        end = start + setup + group.time * jobs[name]
        yield Batch(group, jobs[name], start, end, setup)
        start = end


def read_schedule(fields: Fields) -> Schedule:
    return tuple(
        {name: number for name, number in machine.as_counts().items() if number}
        for machine in fields.entries("machines", "machine", None)
    )


def write_schedule(schedule: Schedule) -> Document:
    return {"machines": [dict(jobs) for jobs in schedule]}
