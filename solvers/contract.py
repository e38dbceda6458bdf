"""Defines what a solver is, and the context that it is given for one run."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import numpy as np

from packbench.problems.contract import Front
from packbench.problems.errors import InputError
from packbench.problems.fields import as_number

Item = TypeVar("Item")
Result = TypeVar("Result")

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

# Each statistic becomes a column of the results and a metric in MLflow.
MAX_STATISTICS = 100


class Solver(Protocol):
    """A frozen dataclass of parameters, validated in `__post_init__`, with one method.

    These members are optional:

    - `problem: ClassVar[str]` names the problem. Without it, the solver's name says which:
      `nesting/mine` solves nesting.
    - `validate(instance)` raises `InputError` for an instance that the solver cannot take.
    - `warm_up()` compiles its kernels and imports its libraries, before the clock starts.
    - `files` lists its data files by relative path. They travel with it to a cluster's nodes,
      and count as part of its code.
    - `takes_document: ClassVar[bool]` asks for the instance as JSON values, under a blank name.
    """

    def solve(self, instance: Any, run: Context) -> Any:
        """Returns the best plan found, by the end of the budget."""


class MalformedPlanError(Exception):
    """What a solver got from elsewhere is no plan at all. The run is recorded as invalid."""


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit it meets first."""

    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is None and self.evaluations is None:
            raise InputError("a budget needs seconds or evaluations")
        for name, kind in (("seconds", float), ("evaluations", int)):
            if (value := getattr(self, name)) is not None:
                if as_number(value, f"budget.{name}") <= 0 or kind(value) != value:
                    whole = " whole" if kind is int else ""
                    raise InputError(f"budget.{name} must be a positive{whole} number, not {value}")
                object.__setattr__(self, name, kind(value))


@dataclass(frozen=True)
class Improvement:
    """Holds a plan that a solver reported, and when it did."""

    plan: Any
    objective: float | None
    front: Front | None
    bound: float | None
    seconds: float
    evaluations: int
    statistics: Mapping[str, float] = field(default_factory=dict)
    """What the solver had logged by then."""


def in_turn(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


class Context:
    """One run as its solver sees it. The clock starts when it is made.

    Use it from the solver's own thread only, not from a function passed to `map`.
    """

    def __init__(
        self,
        budget: Budget,
        seed: int = 0,
        workers: int = 1,
        mapper: Mapper = in_turn,
        listener: Callable[[Improvement], None] | None = None,
    ) -> None:
        self.budget = budget
        self.rng = np.random.default_rng(seed)
        self.workers = workers
        self.evaluations = 0
        self.best: Improvement | None = None
        self.bound: float | None = None
        self.statistics: dict[str, float] = {}
        self._mapper = mapper
        self._listener = listener
        self._stopped = False
        self._start = time.perf_counter()

    @property
    def repeatable(self) -> bool:
        """Under an evaluation budget, neither the clock nor `workers` may steer the search."""
        return self.budget.evaluations is not None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def seconds_left(self) -> float:
        """Returns the time that is left: never negative, and infinite without a time limit."""
        if self._stopped:
            return 0.0
        return max(0.0, (self.budget.seconds or math.inf) - self.seconds)

    def evaluations_left(self, at_most: int) -> int:
        """Returns how many of the next `at_most` evaluations the budget allows."""
        if self.budget.evaluations is None:
            return at_most
        return max(0, min(at_most, self.budget.evaluations - self.evaluations))

    def has_budget(self) -> bool:
        return self.evaluations_left(1) > 0 and self.seconds_left() > 0

    def progress(self) -> float:
        """Returns the share of the budget that is used, from 0 to 1."""
        if self.budget.evaluations is not None:
            return min(1.0, self.evaluations / self.budget.evaluations)
        return min(1.0, self.seconds / (self.budget.seconds or math.inf))

    def spend(self, evaluations: int = 1) -> None:
        """Counts work against the budget. Each solver says what one evaluation is."""
        self.evaluations += int(evaluations)

    def report(self, plan: Any, objective: float) -> None:
        """Offers a feasible plan, which must not change afterwards. A worse one is ignored.

        The last one taken is the result if the solver has to be killed.
        """
        best = self.best.objective if self.best else None
        if best is None or objective <= best:
            self._take(plan, float(objective), None)

    def report_front(self, plan: Any, points: Iterable[Iterable[float]]) -> None:
        """Offers the whole Pareto front so far. Each call is stored, so call it sparingly."""
        self._take(plan, None, tuple(tuple(map(float, point)) for point in points))

    def prove(self, bound: float) -> None:
        """States a proven lower bound. A plan that meets it is recorded as optimal."""
        self.bound = float(bound) if self.bound is None else max(self.bound, float(bound))

    def log(self, name: str, value: float) -> None:
        """Records a statistic of the solver's own as a metric of the run. The last value counts."""
        if not (isinstance(name, str) and name):
            raise TypeError(f"run.log takes a name and a number, not {name!r} as the name")
        if name not in self.statistics and len(self.statistics) >= MAX_STATISTICS:
            raise ValueError(f"run.log takes at most {MAX_STATISTICS} different names in a run")
        try:
            self.statistics[name] = float(value)
        except (TypeError, ValueError):
            raise TypeError(f"run.log({name!r}, ...) takes a number, not {value!r}") from None

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Returns `[function(item) for item in items]`, spread over the run's workers.

        Workers are threads that share `function`, or processes that each get one pickled copy
        and keep it for as long as the same object is passed. So pass the same callable object
        every time, let it hold its tables, and put all that changes into the items. A call
        costs a few milliseconds between processes: send tens of milliseconds of work.
        """
        return self._mapper(function, list(items))

    def stop(self) -> None:
        """Ends the budget now. Any thread may call this."""
        self._stopped = True

    def _take(self, plan: Any, objective: float | None, front: Front | None) -> None:
        self.best = Improvement(
            plan, objective, front, self.bound, self.seconds, self.evaluations, {**self.statistics}
        )
        if self._listener:
            self._listener(self.best)
