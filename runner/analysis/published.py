"""Sets our figures beside those of the paper that an experiment repeats."""

import csv
import json
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from packbench.datasets.shorthands import parse_value

_DATASETS = Path(__file__).parents[2] / "datasets"


def beside_published(runs: pd.DataFrame) -> pd.DataFrame:
    """One row per published figure that these runs can answer; ours is the mean of the ok runs.

    A problem's published.csv gives `experiment`, `instances` (a pattern of names), `solver` (its
    name, then any param=value words), `measure` (a column or a metric) and `value`.
    """
    rows = []
    for (problem, experiment), group in runs[runs["ok"]].groupby(["problem", "experiment"]):
        for figure in _figures(str(problem), str(experiment)):
            ours = _matching(group, figure["instances"], figure["solver"])
            if figure["measure"] in ours and (values := ours[figure["measure"]].dropna()).size:
                keys = {key: figure[key] for key in ("instances", "solver", "measure")}
                numbers = {"published": float(figure["value"]), "ours": values.mean()}
                rows.append(keys | numbers | {"runs": len(values)})
    return pd.DataFrame(rows)


def _figures(problem: str, experiment: str) -> list[dict[str, str]]:
    for path in _DATASETS.glob("*/published.csv"):
        if path.parent.name == problem:
            with path.open(encoding="utf-8", newline="") as file:
                return [row for row in csv.DictReader(file) if row["experiment"] == experiment]
    return []


def _matching(runs: pd.DataFrame, pattern: str, solver: str) -> pd.DataFrame:
    name, *words = solver.split()
    wanted = {key: parse_value(text) for key, _, text in (word.partition("=") for word in words)}
    runs = runs[runs["solver"] == name]
    params = [
        text
        for text in runs["params"].unique()
        if all(json.loads(text).get(key) == value for key, value in wanted.items())
    ]
    instances = [each for each in runs["instance"].unique() if fnmatchcase(each, pattern)]
    return runs[runs["params"].isin(params) & runs["instance"].isin(instances)]
