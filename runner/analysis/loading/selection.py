"""Chooses and renames solvers and instance sets by the names that a user types."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

import pandas as pd

from packbench.problems.errors import InputError, shown, unknown


def chosen(runs: pd.DataFrame, solvers: Sequence[str], sets: Sequence[str]) -> pd.Series:
    """Marks the runs of these solvers on these sets. An empty list stands for all."""
    found = _matching(runs, ("label", "setting", "solver", "short_name"), solvers, "solver")
    found &= _matching(runs, ("instance_set",), sets, "set")
    if not found.any():
        raise InputError("none of these solvers ran on any of these sets")
    return found


def renamed(old: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Renames settings, solvers and sets. The settings of a renamed solver keep their endings."""
    runs = old.copy()
    for name, new in names.items():
        if not new.strip():
            raise InputError(f"the new name of {shown(name)} is empty")
        in_set, of_solver = _named(old, "instance_set", name), _named(old, "solver", name)
        is_setting = (_named(old, "label", name) | (old["short_name"] == name)) & ~of_solver
        if not (in_set | of_solver | is_setting).any():
            known = [*old["label"].unique(), *old["instance_set"].unique()]
            raise unknown("solver or set to rename", name, known)
        runs.loc[in_set, "instance_set"] = new
        runs.loc[is_setting, ["label", "short_name"]] = new
        rows = old[of_solver & (runs["label"] == old["label"])]
        endings = map(str.removeprefix, rows["label"], rows["solver"])
        longer = pd.Series([new + ending for ending in endings], rows.index, dtype=str)
        runs.loc[rows.index, "label"] = runs.loc[rows.index, "short_name"] = longer
    merged = old["label"].groupby([runs["problem"], runs["label"]]).nunique()
    if merged.max() > 1:
        raise InputError(f"{merged.max()} settings would have the name {shown(merged.idxmax()[1])}")
    return runs


def _spellings(runs: pd.DataFrame, column: str) -> set[tuple[str, str]]:
    """Returns pairs of a spelling and the name that it stands for: "problem/" may be left out."""
    names = runs[["problem", column]].drop_duplicates().itertuples(index=False)
    return {
        (spelling, name)
        for problem, name in names
        for spelling in (name, name.removeprefix(f"{problem}/"))
    }


def _named(runs: pd.DataFrame, column: str, wanted: str) -> pd.Series:
    return runs[column].isin([name for each, name in _spellings(runs, column) if each == wanted])


def _matching(
    runs: pd.DataFrame, columns: Sequence[str], patterns: Sequence[str], kind: str
) -> pd.Series:
    chosen = pd.Series(not patterns, runs.index)
    for pattern in patterns:
        # A comma separates names, unless it is part of one.
        found = _matches(runs, columns, pattern)
        if not found.any() and "," in pattern:
            found = _matching(runs, columns, [each.strip() for each in pattern.split(",")], kind)
        if not found.any():
            raise unknown(kind, pattern, runs[columns[0]].unique())
        chosen |= found
    return chosen


def _matches(runs: pd.DataFrame, columns: Sequence[str], pattern: str) -> pd.Series:
    found = pd.Series(False, runs.index)
    for column in columns:
        spellings = _spellings(runs, column)
        names = [name for each, name in spellings if each == pattern or fnmatchcase(each, pattern)]
        found |= runs[column].isin(names)
    return found
