"""Runs a CP-SAT model inside a run's budget, repeatably."""

import math
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from packbench.solvers.contract import Context

WORK_PER_EVALUATION = 0.001
"""One evaluation is this many of CP-SAT's deterministic seconds."""

MAX_VARIABLES = 100_000
"""The most variables of a published model. Building one of this size takes about a second."""

_POLL_SECONDS = 0.02


class CpSatResult(NamedTuple):
    complete: bool
    """Whether the last solution is optimal, or there is none."""
    bound: int | None
    """A lower bound on the objective, which must be whole and have no constant term."""


class _SolutionQueue(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions: queue.SimpleQueue[list[int] | None] = queue.SimpleQueue()

    def on_solution_callback(self) -> None:
        self.solutions.put(list(self.response_proto.solution))


def solve_model(
    model: cp_model.CpModel,
    run: Context,
    on_solution: Callable[[Sequence[int]], None],
    evaluations: int | None = None,
    **parameters: Any,
) -> CpSatResult:
    """Solves on one worker, for at most `evaluations`. A solution lists values by index."""
    if not run.has_budget():
        return CpSatResult(False, None)
    solver, callback = cp_model.CpSolver(), _SolutionQueue()
    settings = {"num_workers": 1, "catch_sigint_signal": False, **parameters}
    settings["random_seed"] = int(run.rng.integers(2**31))
    allowed = run.evaluations_left(evaluations or 10**15)
    settings["max_deterministic_time"] = allowed * WORK_PER_EVALUATION
    settings["max_time_in_seconds"] = run.seconds_left()
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    # CP-SAT gets its own thread, so that this one can report solutions and notice an early stop.
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model, callback)
        future.add_done_callback(lambda _: callback.solutions.put(None))
        while True:
            if not run.seconds_left():
                solver.stop_search()
            try:
                if (solution := callback.solutions.get(timeout=_POLL_SECONDS)) is None:
                    break
            except queue.Empty:
                continue
            on_solution(solution)
    status, response = future.result(), solver.response_proto
    run.spend(min(allowed, math.floor(response.deterministic_time / WORK_PER_EVALUATION) + 1))
    bounded = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return CpSatResult(
        status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        response.inner_objective_lower_bound if bounded else None,
    )
