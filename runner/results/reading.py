"""Reads result folders as pandas tables."""

from pathlib import Path

import pandas as pd

from packbench.runner.results.folder import ResultFolder


def results(folder: str | Path) -> pd.DataFrame:
    """Returns one row per run.

    `metrics` holds dicts, and each metric is also a column of its own.
    """
    table = ResultFolder(folder).require().runs.read().to_pandas(maps_as_pydicts="strict")
    if table["run_id"].duplicated().any():  # Two folders were copied over each other.
        latest = table.sort_values("finished").drop_duplicates("run_id", keep="last")
        table = latest.sort_index().reset_index(drop=True)
    metrics = pd.DataFrame([each or {} for each in table["metrics"]], index=table.index)
    return table.join(metrics.drop(columns=table.columns, errors="ignore"))


def traces(folder: str | Path) -> pd.DataFrame:
    """Returns one row per improvement."""
    return ResultFolder(folder).require().traces.read().to_pandas()
