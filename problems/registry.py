"""Finds a problem by name: each sub-package here defines one, as `PROBLEM`."""

import importlib
import pkgutil
from pathlib import Path
from typing import Any

from packbench.problems.contract import Problem
from packbench.problems.errors import unknown

_registered: dict[str, Problem[Any, Any]] = {}


def register_problem(problem: Problem[Any, Any]) -> None:
    """Makes a problem of the user's own known by its name."""
    _registered[problem.name] = problem


def built_in_problems() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted(module.name for module in modules if module.ispkg)


def problem_names() -> list[str]:
    return sorted({*built_in_problems(), *_registered})


def find_problem(name: str) -> Problem[Any, Any]:
    if name not in _registered:
        if name not in built_in_problems():
            raise unknown("problem", name, problem_names())
        register_problem(importlib.import_module(f"packbench.problems.{name}").PROBLEM)
    return _registered[name]
