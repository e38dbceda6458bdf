"""Decides whether several result folders are versions of one sweep, or parts of a larger one."""

from pathlib import Path

import pandas as pd

from packbench.runner.analysis.loading.labels import SEPARATOR, numbered


def joined(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the folder to the labels of versions, and keeps one copy of any other repeated run.

    Folders are versions of one sweep when most of a problem's work is in several of them, and they
    cannot be further replications: they hold the same runs, or runs of different code. One setting
    also has versions when its code differs, and a folder mostly repeats the instances of another.
    """
    if runs["folder"].nunique() == 1:
        return runs
    setting, cell = ["problem", "label"], ["problem", "label", "instance_digest"]
    cells = runs.assign(
        shared=runs.groupby(cell)["folder"].transform("nunique") > 1,
        repeated=runs["run_id"].duplicated(keep=False),
        version=runs["solver_code"].fillna(runs["code"]),
    )
    cells = cells.groupby([*cell, "folder"], as_index=False).agg(
        {"shared": "first", "repeated": "any", "version": "first"}
    )
    changed = cells.groupby(setting)["version"].transform("nunique") > 1
    cells["again"] = cells["shared"] & (cells["repeated"] | changed)
    by_problem = cells.groupby(cell)["again"].any().groupby("problem").mean()
    by_folder = cells.groupby([*setting, "folder"])["again"].transform("mean")
    cells["split"] = (cells["problem"].map(by_problem) > 0.5) | (changed & (by_folder > 0.5))
    split = cells.groupby(setting, as_index=False)["split"].any()
    is_version = runs[setting].merge(split, how="left")["split"].set_axis(runs.index)

    names = runs["folder"].map(
        {name: Path(name).resolve().name for name in runs["folder"].unique()}
    )
    labels = runs["label"] + SEPARATOR + numbered(names, runs["folder"], names)
    runs = runs.assign(label=labels.where(is_version, runs["label"]))
    failed_last = runs.loc[(runs["status"] != "ok").sort_values(kind="stable").index]
    return failed_last.drop_duplicates(["run_id", "label"]).sort_index()
