"""Timed runs, and their log, for cutting.py and scheduling.py."""

import argparse
import json
import multiprocessing
from collections.abc import Callable, Collection
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import packbench
from packbench.datasets.shorthands import parse_value
from packbench.runner.api.solve import single_spec, solution_of
from packbench.runner.execution.in_process import run_here


class Result(NamedTuple):
    objective: float
    bound: float | None
    optimal: bool
    seconds: float
    cpu_seconds: float
    megabytes: float = 0

    @property
    def gap(self) -> float:
        return self.objective / self.bound - 1 if self.bound else float("inf")


def solved(instance: packbench.Instance, solver: str, seconds: float, seed: int) -> Result:
    """`solver` is a name, and then any param=value words."""
    name, *words = solver.split()
    params = {key: parse_value(text) for key, _, text in (word.partition("=") for word in words)}
    spec = single_spec(
        instance, name, seconds=seconds, evaluations=None, seed=seed, workers=1, params=params
    )
    outcome = run_here(spec)
    solution, cpu_seconds = solution_of(outcome), outcome.cpu_seconds or 0
    assert solution.objective is not None
    if instance.best_known is not None and (solution.bound or 0) > instance.best_known:
        raise AssertionError(f"{instance.name}: {solver} proves a bound above the known optimum")
    return Result(
        solution.objective, solution.bound, solution.optimal, solution.seconds, cpu_seconds
    )


def solved_alone(instance: packbench.Instance, solver: str, seconds: float, seed: int) -> Result:
    """In a process of its own, whose peak memory it reports. For Linux."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, instance, solver, seconds, seed).result()


def _with_memory(instance: packbench.Instance, solver: str, seconds: float, seed: int) -> Result:
    result = solved(instance, solver, seconds, seed)
    kilobytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return result._replace(megabytes=int(kilobytes) / 1024)


class Log:
    """With a file, a run that an earlier call finished is not made again."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        lines = path.read_text().splitlines() if path and path.exists() else []
        self._known = {key: Result(*values) for key, values in map(json.loads, lines)}

    def get(self, run: Callable[..., Result], instance: packbench.Instance, *how: object) -> Result:
        key = " ".join(map(str, (instance.instance_set, instance.name, *how)))
        if key not in self._known:
            self._known[key] = run(instance, *how)
            if self._path:
                with self._path.open("a") as file:
                    print(json.dumps([key, self._known[key]]), file=file)
        return self._known[key]


def add_options(parser: argparse.ArgumentParser, parts: Collection[str]) -> None:
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--seeds", nargs="*", type=int, default=[0, 1, 2])
    parser.add_argument("--results", type=Path, metavar="FILE", help="to resume from, and add to")


def verdicts(targets: list[tuple[str, bool]]) -> int:
    for target, met in targets:
        print("met:   " if met else "MISSED:", target)
    return 0 if all(met for _, met in targets) else 1
