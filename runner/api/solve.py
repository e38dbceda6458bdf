"""Solves and checks one instance, for the Python API."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from packbench.datasets.instance import Instance
from packbench.datasets.loading import load
from packbench.problems.contract import Verdict
from packbench.problems.errors import InputError
from packbench.problems.fields import Document, Fields
from packbench.runner.execution.cores import usable_cores
from packbench.runner.execution.in_process import run_here
from packbench.runner.planning.solver_config import SolverConfig
from packbench.runner.planning.spec import DEFAULT_SECONDS, MAX_WORKERS, RunSpec
from packbench.runner.results.outcome import Outcome
from packbench.runner.results.solution import Solution, check_document, check_file
from packbench.solvers.contract import Budget


class SolveError(RuntimeError):
    """The solver gave no plan that passes the check. `status` is as in the result table."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(f"{outcome.status}: {outcome.error}")
        self.status = str(outcome.status)


def single_spec(
    instance: Instance,
    solver: str | None,
    *,
    seconds: float | None,
    evaluations: int | None,
    seed: int,
    workers: int | None,
    params: Mapping[str, Any] | None,
) -> RunSpec:
    name = solver or instance.problem.default_solver(instance.data)
    if "/" not in name:
        name = f"{instance.problem.name}/{name}"
    setting = SolverConfig(name).setting(params)
    setting.validate(instance)
    if seconds is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    numbers = Fields({"seed": seed, "workers": workers}, None)
    return RunSpec(
        instance,
        setting,
        Budget(seconds, evaluations),
        numbers.whole("workers", usable_cores(), at_least=1, at_most=MAX_WORKERS),
        numbers.whole("seed", at_least=0) if seed < 2**32 else int(seed),
    )


def solve(
    instance: Instance | str | Path | Document,
    solver: str | None = None,
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    params: Mapping[str, Any] | None = None,
) -> Solution:
    """Solves in this process: by default with the problem's strongest solver, for at most 10 s.

    Raises `InputError` for bad input, and `SolveError` when no plan passes the check.
    """
    spec = single_spec(
        instance if isinstance(instance, Instance) else load(instance),
        solver,
        seconds=seconds,
        evaluations=evaluations,
        seed=seed,
        workers=workers,
        params=params,
    )
    return solution_of(run_here(spec))


def solution_of(outcome: Outcome) -> Solution:
    if outcome.status == "refused":
        raise InputError(outcome.error)
    if outcome.solution is None or outcome.status == "crashed":
        raise SolveError(outcome) from outcome.exception
    return outcome.solution


def check(
    instance: Instance | str | Path | Document, solution: Solution | str | Path | Document
) -> Verdict:
    """Recomputes a solution's feasibility and objective, whoever made it."""
    loaded = instance if isinstance(instance, Instance) else load(instance)
    if isinstance(solution, str | Path):
        return check_file(loaded, Path(solution))
    return check_document(loaded, solution if isinstance(solution, dict) else solution.document())
