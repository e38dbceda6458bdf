"""Defines how a run ended: its status, its checked solution and the trace of its improvements."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from packbench.problems.contract import Front
from packbench.runner.results.solution import Solution


class Status(StrEnum):
    OK = "ok"
    TIMEOUT = "timeout"
    CRASHED = "crashed"
    INVALID = "invalid"
    REFUSED = "refused"


class TracePoint(NamedTuple):
    seconds: float
    evaluations: int
    objective: float | None
    front: Front | None


@dataclass
class Outcome:
    status: Status
    solution: Solution | None = None
    """Only ever a plan that passed the check."""
    error: str | None = None
    seconds: float = 0.0
    cpu_seconds: float | None = None
    evaluations: int = 0
    trace: list[TracePoint] = field(default_factory=list)
    statistics: Mapping[str, float] = field(default_factory=dict)
    """These are the values that the solver gave to `run.log`."""
    exception: BaseException | None = None
