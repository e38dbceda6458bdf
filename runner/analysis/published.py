"""Sets our figures beside those of the paper that an experiment repeats.

A problem's folder in `datasets` holds what its paper says, in tables by experiment. There a solver
is named with any `param=value` words, and a measure is a column or a metric of the runs.
"""

import csv
import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from packbench.datasets.shorthands import parse_value
from packbench.runner.analysis.scores import as_front

_DATASETS = Path(__file__).parents[2] / "datasets"


def paper_rows(runs: pd.DataFrame, table: str) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    """Yields each row of the papers' tables of this name, with the good runs of its experiment."""
    for (problem, experiment), group in runs[runs["ok"]].groupby(["problem", "experiment"]):
        for path in _DATASETS.glob(f"*/{table}.csv"):
            if path.parent.name == problem:
                rows = csv.DictReader(path.read_text("utf-8").splitlines())
                yield from ((row, group) for row in rows if row["experiment"] == experiment)


def beside_published(runs: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each published figure that these runs can answer, with our mean."""
    rows = []
    for figure, group in paper_rows(runs, "published"):
        names = [
            each for each in group["instance"].unique() if fnmatchcase(each, figure["instances"])
        ]
        own = group[group["instance"].isin(names)]
        values = measured(own, figure["solver"], figure["measure"], figure.get("paired_with", ""))
        if values.size:
            keys = {key: figure[key] for key in ("instances", "solver", "measure")}
            numbers = {"published": float(figure["value"]), "ours": values.mean()}
            rows.append(keys | numbers | {"runs": len(values)})
    return pd.DataFrame(rows)


def measured(runs: pd.DataFrame, solver: str, measure: str, rival: str = "") -> pd.Series:
    """Returns a measure of a solver's runs, indexed by instance.

    With a rival, a front is measured against its union with the rival's front of the same
    replication, as papers do that compare two methods run by run.
    """
    own = _matching(runs, solver)
    if measure not in own or own.empty:
        return pd.Series(dtype=float)
    if not rival or own["front"].isna().any() or measure in ("objective", "seconds"):
        return own.set_index("instance")[measure].dropna().astype(float)
    from packbench.runner.analysis.pareto_metrics import front_measures, reference_front

    pairs = own.merge(_matching(runs, rival), on=["instance", "replication"])
    fronts = zip(map(as_front, pairs["front_x"]), map(as_front, pairs["front_y"]), strict=True)
    values = [front_measures(pair[0], reference_front(pair))[measure] for pair in fronts]
    return pd.Series(values, pairs["instance"], dtype=float)


def _matching(runs: pd.DataFrame, solver: str) -> pd.DataFrame:
    name, *words = solver.split()
    wanted = {key: parse_value(text) for key, _, text in (word.partition("=") for word in words)}
    runs = runs[runs["solver"] == name]
    params = [
        text
        for text in runs["params"].unique()
        if all(json.loads(text).get(key) == value for key, value in wanted.items())
    ]
    return runs[runs["params"].isin(params)]
