"""The Python API for one instance: load, solve, check."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from packbench.datasets.catalogue import all_sets, is_set, load_set
from packbench.datasets.instance import Instance
from packbench.datasets.reading import amended, read_instances, split_address
from packbench.problems.contract import Verdict
from packbench.problems.errors import InputError, unknown
from packbench.problems.fields import Document, Fields
from packbench.problems.registry import problem_names
from packbench.runner.execution.attempt import Outcome
from packbench.runner.execution.cores import usable_cores
from packbench.runner.execution.in_process import run_here
from packbench.runner.planning.solver_config import SolverConfig
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.solution import Solution, check_document, check_file
from packbench.solvers.contract import Budget

DEFAULT_SECONDS = 10.0
MOST_WORKERS = 1024


class SolveError(RuntimeError):
    """The solver gave no plan that passes the check. `status` is as in the result table."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(f"{outcome.status}: {outcome.error}")
        self.status = str(outcome.status)


def as_texts(fields: Mapping[str, Any] | None) -> dict[str, str]:
    """Python values as they would be typed after `--with FIELD=`."""
    return {
        name: str(value) if isinstance(value, str | Path) else json.dumps(value)
        for name, value in (fields or {}).items()
    }


def load_all(
    source: str | Path, *, problem: str | None = None, fields: Mapping[str, Any] | None = None
) -> list[Instance]:
    """Every instance of a file or a named set. `#NAME` after either picks one."""
    try:
        split_address(source)
    except InputError:
        name = str(source).partition("#")[0]
        if is_set(name):
            return load_set(str(source), as_texts(fields))
        if name.partition("/")[0] in problem_names() and not Path(name).suffix:
            raise unknown("instance set", name, all_sets()) from None
        raise
    return read_instances(source, problem, as_texts(fields))


def load(
    source: str | Path | Document,
    *,
    problem: str | None = None,
    fields: Mapping[str, Any] | None = None,
) -> Instance:
    """One instance: a file, `FILE#NAME`, `SET#NAME`, or a dict in our format.

    `fields` supplies or overrides the instance's fields, as `--with` does.
    """
    if isinstance(source, dict):
        return Instance.from_document(amended({"name": "unnamed", **source}, as_texts(fields)))
    instances = load_all(source, problem=problem, fields=fields)
    if len(instances) > 1:
        raise InputError(
            f"{source} holds {len(instances)} instances; choose one, as in "
            f"'{source}#{instances[0].name}'"
        )
    return instances[0]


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
        numbers.whole("workers", usable_cores(), at_least=1, at_most=MOST_WORKERS),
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
    """Solve in this process: by default with the problem's strongest solver, for at most 10 s.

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
        raise SolveError(outcome)
    return outcome.solution


def check(
    instance: Instance | str | Path | Document, solution: Solution | str | Path | Document
) -> Verdict:
    """Recompute a solution's feasibility and objective, whoever made it."""
    loaded = instance if isinstance(instance, Instance) else load(instance)
    if isinstance(solution, str | Path):
        return check_file(loaded, Path(solution))
    return check_document(loaded, solution if isinstance(solution, dict) else solution.document())
