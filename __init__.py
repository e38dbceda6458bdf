"""Run, check and compare solvers for cutting, packing and scheduling."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from packbench.datasets.instance import Instance
    from packbench.datasets.loading import load, load_all
    from packbench.problems.contract import Problem, Verdict
    from packbench.problems.errors import InputError
    from packbench.problems.registry import register_problem
    from packbench.runner.analysis.regression import compare
    from packbench.runner.api.solve import SolveError, check, solve
    from packbench.runner.api.sweep import Sweep, run
    from packbench.runner.report.report import report
    from packbench.runner.results.reading import results, traces
    from packbench.runner.results.solution import Solution
    from packbench.solvers.contract import Budget, Context

__version__ = "0.1.0"

__all__ = [
    "Budget",
    "Context",
    "InputError",
    "Instance",
    "Problem",
    "Solution",
    "SolveError",
    "Sweep",
    "Verdict",
    "check",
    "compare",
    "load",
    "load_all",
    "register_problem",
    "report",
    "results",
    "run",
    "solve",
    "traces",
]

# Imported on first use, so that `packbench --help` loads none of the libraries.
_HOMES = {
    "datasets.instance": ("Instance",),
    "problems.contract": ("Problem", "Verdict"),
    "problems.errors": ("InputError",),
    "problems.registry": ("register_problem",),
    "runner.analysis.regression": ("compare",),
    "runner.report.report": ("report",),
    "runner.results.reading": ("results", "traces"),
    "runner.results.solution": ("Solution",),
    "runner.api.solve": ("SolveError", "check", "solve"),
    "datasets.loading": ("load", "load_all"),
    "runner.api.sweep": ("Sweep", "run"),
    "solvers.contract": ("Budget", "Context"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"packbench.{module}"), name)
    raise AttributeError(f"module 'packbench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
