"""Defines what a problem gives the rest of packbench."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from packbench.problems.fields import Document, Fields

InstanceT = TypeVar("InstanceT")
PlanT = TypeVar("PlanT")

Front = tuple[tuple[float, ...], ...]
"""Mutually non-dominated points, each objective minimised."""


@dataclass(frozen=True)
class Verdict:
    """Holds what the independent check found."""

    violations: tuple[str, ...] = ()
    """One sentence per broken rule, naming the items. Empty when the plan is feasible."""
    objective: float | None = None
    """Minimised. None when the answer is a Pareto front, or too broken to score."""
    metrics: Mapping[str, float] = field(default_factory=dict)
    front: Front | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations


@dataclass(frozen=True)
class Problem(Generic[InstanceT, PlanT]):
    """A problem's rules. Instances and plans must be picklable, and hold no instance name."""

    name: str
    instance_keys: tuple[str, ...]
    """The keys of an instance file, beside format, problem, name and unit."""
    plan_keys: tuple[str, ...]
    """The keys of a solution file that hold the plan."""
    read_instance: Callable[[Fields], InstanceT]
    """Validates; an instance that cannot have a solution raises `InputError`."""
    read_plan: Callable[[Fields], PlanT]
    """Validates the form only: feasibility is for `check`."""
    write_plan: Callable[[PlanT], Document]
    check: Callable[[InstanceT, PlanT], Verdict]
    picture: Callable[[InstanceT, PlanT, str], str]
    """Draws a feasible plan as SVG, under a title."""
    default_solver: Callable[[InstanceT], str]
    exports: Mapping[str, Callable[[InstanceT, PlanT], bytes]] = field(default_factory=dict)
    """Other file formats of a plan, by extension, such as ".csv"."""
    instance_picture: Callable[[InstanceT, str], str] | None = None
    """Draws an instance as SVG, under a title, so that a user can see what was read."""
    split_plan: Callable[[PlanT], Mapping[str, PlanT]] | None = None
    """Splits a plan that is exported as several files, such as one for each sheet. Each key is
    added to the stem of its file's name."""
    write_annotated_plan: Callable[[InstanceT, PlanT], Document] | None = None
    """Stands in for `write_plan` in a solution file, and adds figures that `read_plan` ignores."""
    items_key: str = ""
    """The key of an instance file that lists its items. Their number is the instance's size."""
