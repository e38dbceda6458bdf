"""Reads the size of each instance from the copy that its result folder keeps."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from packbench.problems.registry import find_problem, problem_names
from packbench.runner.results.folder import ResultFolder


def instance_figures(runs: pd.DataFrame) -> pd.DataFrame:
    """Returns a row of figures for each instance of one problem, indexed by its name.

    `size` is the number of items. Each number in the instance's file is also a figure, and so is
    the length of each list, under its key.
    """
    problem, instances = str(runs["problem"].iloc[0]), runs.drop_duplicates("instance")
    items_key = find_problem(problem).items_key if problem in problem_names() else ""
    rows = [
        _figures(ResultFolder(folder).instance(digest), items_key) if Path(folder).is_dir() else {}
        for folder, digest in zip(instances["folder"], instances["instance_digest"], strict=True)
    ]
    table = pd.DataFrame(rows, pd.Index(instances["instance"]), dtype=float)
    table = table.reindex(columns=table.columns.union(["size"]))
    if "instance_size" in instances:
        table["size"] = table["size"].fillna(instances.set_index("instance")["instance_size"])
    return table


def _figures(path: Path, items_key: str) -> dict[str, float]:
    try:
        document = {key.lower(): value for key, value in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError):
        return {}
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    figures = {key: value for key, value in document.items() if isinstance(value, int | float)}
    figures |= {key: len(value) for key, value in lists.items()}
    # A problem that does not name its list of items is taken to have it as its longest one.
    if items := lists.get(items_key) or max(lists.values(), key=len, default=[]):
        figures["size"] = sum(map(_quantity, items))
    return figures


def _quantity(item: Any) -> float:
    quantity = item.get("quantity") if isinstance(item, dict) else None
    return quantity if isinstance(quantity, int | float) else 1
