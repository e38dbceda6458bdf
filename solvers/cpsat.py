"""Runs a CP-SAT model inside a run's budget, repeatably."""

import math
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from packbench.solvers.contract import Context

WORK_PER_EVALUATION = 0.001
"""In CP-SAT's deterministic seconds."""

MAX_VARIABLES = 100_000
"""Of a published model. Building one of this size takes about a second."""

_POLL_SECONDS = 0.02


class Ending(NamedTuple):
    complete: bool
    """Whether the last solution is optimal, or there is none."""
    bound: int | None
    """On the objective, which must be whole and have no constant term."""


class _Relay(cp_model.CpSolverSolutionCallback):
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
) -> Ending:
    """One worker, for at most `evaluations`. A solution lists the values by variable index."""
    if not run.has_budget():
        return Ending(False, None)
    solver, relay = cp_model.CpSolver(), _Relay()
    settings = {"num_workers": 1, "catch_sigint_signal": False, **parameters}
    settings["random_seed"] = int(run.rng.integers(2**31))
    allowed = run.evaluations_left(evaluations or 10**15)
    settings["max_deterministic_time"] = allowed * WORK_PER_EVALUATION
    settings["max_time_in_seconds"] = run.seconds_left()
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    # In a thread of its own, so that this one can report solutions and notice an early stop.
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model, relay)
        future.add_done_callback(lambda _: relay.solutions.put(None))
        while True:
            if not run.seconds_left():
                solver.stop_search()
            try:
                if (solution := relay.solutions.get(timeout=_POLL_SECONDS)) is None:
                    break
            except queue.Empty:
                continue
            on_solution(solution)
    status, response = future.result(), solver.response_proto
    run.spend(min(allowed, math.floor(response.deterministic_time / WORK_PER_EVALUATION) + 1))
    bounded = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Ending(
        status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        response.inner_objective_lower_bound if bounded else None,
    )
