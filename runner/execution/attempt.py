"""Makes one try at one run in this process, and checks what the solver returns."""

import os
import pickle
import random
import time
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from packbench.problems.errors import InputError
from packbench.problems.fields import Fields
from packbench.runner.planning.solver_config import Setting, as_seen_by
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.outcome import Outcome, Status, TracePoint
from packbench.runner.results.solution import Solution, with_claims
from packbench.solvers.contract import (
    Budget,
    Context,
    Improvement,
    MalformedPlanError,
    Mapper,
    in_turn,
)

# A solver is killed this long after its limit: the seconds, plus this share of the limit.
GRACE_SECONDS, GRACE_SHARE = 3.0, 0.1

_STATUS_OF = {
    InputError: Status.REFUSED,
    TimeoutError: Status.TIMEOUT,
    MalformedPlanError: Status.INVALID,
    ChildProcessError: Status.CRASHED,
}

_warm: set[tuple[str, str]] = set()


def hard_limit(budget: Budget) -> float | None:
    return budget.seconds and budget.seconds * (1 + GRACE_SHARE) + GRACE_SECONDS


def warm_up(setting: Setting) -> None:
    """Compiles the solver's kernels, or loads them from the cache, once per process."""
    if (key := (setting.target, setting.values)) not in _warm:
        if prepare := getattr(setting.solver(), "warm_up", None):
            prepare()
        _warm.add(key)


def seed_global_generators(seed: int) -> None:
    """Makes a solver repeatable that draws from `random` or `np.random` in place of `run.rng`."""
    random.seed(seed)
    np.random.seed(seed % 2**32)


def _processor_seconds() -> float:
    """Returns the CPU time of this process, and of the programs that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def extend_trace(trace: list[TracePoint], step: Improvement | TracePoint) -> None:
    if not trace or (trace[-1].objective, trace[-1].front) != (step.objective, step.front):
        trace.append(TracePoint(step.seconds, step.evaluations, step.objective, step.front))


class Attempt:
    """Making one starts the clock, so warm the solver up first."""

    def __init__(
        self,
        spec: RunSpec,
        mapper: Mapper = in_turn,
        listener: Callable[[Improvement], None] | None = None,
    ) -> None:
        self.spec = spec
        self.trace: list[TracePoint] = []
        self._listener = listener
        self._solver = spec.setting.solver()
        # The solver's own copy: nothing that it does to it can sway the check.
        self._data = pickle.loads(pickle.dumps(as_seen_by(self._solver, spec.instance)))
        self._exception: BaseException | None = None
        seed_global_generators(spec.seed)
        self._cpu_start = _processor_seconds()
        self._ending: tuple[Status, str | None, Improvement | None, float, float] | None = None
        self.context = Context(spec.budget, spec.seed, spec.workers, mapper, self._note)

    def solve(self) -> None:
        context = self.context
        status, error, plan = Status.OK, None, None
        try:
            if validate := getattr(self._solver, "validate", None):
                validate(self._data)
            plan = self._solver.solve(self._data, context)
        except (Exception, SystemExit) as exception:
            (status, error), self._exception = _failure(exception), exception
        seconds, last = context.seconds, context.best
        if plan is not None and (last is None or plan is not last.plan):
            last = Improvement(plan, None, None, context.bound, seconds, context.evaluations)
        self._ending = status, error, last, seconds, _processor_seconds() - self._cpu_start

    def outcome(self) -> Outcome:
        """Returns the checked result. While `solve` has not returned, it is that of an overrun."""
        context = self.context
        status, error, last, seconds, cpu_seconds = self._ending or (
            *(Status.TIMEOUT, "the solver overran its limit", context.best),
            *(context.seconds, _processor_seconds() - self._cpu_start),
        )
        outcome = Outcome(
            status, None, error, seconds, cpu_seconds, context.evaluations, list(self.trace)
        )
        outcome.statistics, outcome.exception = dict(context.statistics), self._exception
        return judged(self.spec, outcome, last, context.bound)

    def _note(self, step: Improvement) -> None:
        extend_trace(self.trace, step)
        if self._listener:
            self._listener(step)


def _failure(exception: BaseException) -> tuple[Status, str]:
    """Returns the status and the message of a run whose solver raised this."""
    for kind, status in _STATUS_OF.items():
        if isinstance(exception, kind):
            return status, str(exception)
    own_frames = exception.__traceback__ and exception.__traceback__.tb_next
    lines = traceback.format_exception(type(exception), exception, own_frames)
    return Status.CRASHED, "".join(lines).rstrip()


def judged(
    spec: RunSpec, outcome: Outcome, last: Improvement | None, bound: float | None
) -> Outcome:
    """Gives the outcome the solver's last plan as its solution, if the check passes it."""
    if last is None:
        if outcome.status is Status.OK:
            outcome.status, outcome.error = Status.INVALID, "the solver returned no plan"
        return outcome
    try:
        plan = _as_stored(spec, last.plan)
        verdict = spec.instance.problem.check(spec.instance.data, plan)
    except Exception as error:  # A solver can return anything at all.
        return _invalid(outcome, f"the plan is malformed: {type(error).__name__}: {error}")
    verdict = with_claims(verdict, last.objective, bound)
    if not verdict.feasible:
        return _invalid(outcome, "; ".join(verdict.violations[:5]))
    reported = outcome.trace[-1].objective if outcome.trace else None
    if last.objective is None and reported is not None:
        # It returned a plan that it never reported, which must be as good as those that it did.
        verdict = with_claims(verdict, min(reported, verdict.objective or 0), None)
        if not verdict.feasible:
            return _invalid(outcome, verdict.violations[0])
    if bound is not None and verdict.objective is not None:
        bound = min(bound, float(verdict.objective))
    outcome.solution = Solution(
        spec.instance,
        plan,
        verdict,
        spec.setting.name,
        spec.seed,
        bound,
        outcome.seconds,
        outcome.evaluations,
    )
    if last.objective is None and last.front is None:
        final = Improvement(
            plan, verdict.objective, verdict.front, bound, last.seconds, last.evaluations
        )
        extend_trace(outcome.trace, final)
    return outcome


def _as_stored(spec: RunSpec, plan: Any) -> Any:
    """Returns the plan as its file will give it back: that is what gets checked."""
    problem = spec.instance.problem
    return problem.read_plan(Fields(problem.write_plan(plan), problem.plan_keys))


def _invalid(outcome: Outcome, cause: str) -> Outcome:
    outcome.error = f"{cause} (and {outcome.error})" if outcome.error else cause
    outcome.status, outcome.trace = Status.INVALID, []
    return outcome
