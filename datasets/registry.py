"""Finds each problem's readers and sets."""

import importlib
from pathlib import Path

from packbench.datasets.contract import ProblemDatasets
from packbench.problems.registry import built_in_problems


def datasets_of(problem: str) -> ProblemDatasets:
    """Returns the problem's readers and sets, of which a user's own problem has none."""
    if problem in built_in_problems() and (Path(__file__).parent / problem).is_dir():
        return getattr(
            importlib.import_module(f"packbench.datasets.{problem}"), "DATASETS", ProblemDatasets()
        )
    return ProblemDatasets()
