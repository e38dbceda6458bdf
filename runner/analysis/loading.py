"""Reads result folders, or a plain table of results, into one scored table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from packbench.datasets.source import Source
from packbench.datasets.tables.table import Column, Row, read_table
from packbench.problems.errors import InputError, naming
from packbench.runner.analysis.scores import budget_labels, scored
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.reading import results
from packbench.runner.results.schema import RUNS, TRACES

_INSTANCE = Column("instance", ("instance name", "case", "dataset"), numeric=False)
_SOLVER = Column("solver", ("algorithm", "method", "strategy"), numeric=False)
_OBJECTIVE = Column("objective", ("objective value", "cost", "result", "value"))
_SECONDS = Column("seconds", ("time", "runtime", "cpu time"), required=False)
_BEST_KNOWN = Column("best_known", ("optimum",), required=False)
_STATUS = Column("status", required=False, numeric=False)
_PROBLEM = Column("problem", required=False, numeric=False)
_COLUMNS = (_INSTANCE, _SOLVER, _OBJECTIVE, _SECONDS, _BEST_KNOWN, _STATUS, _PROBLEM)
_NO_VALUE = ("", "-", "na", "n/a", "nan", "inf", "null", "none")
_FAILED = ("timeout", "crashed", "invalid", "refused", "failed", "error", "infeasible")
_SECONDS_IN = {"": 1, "s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "min": 60, "h": 3600}


@dataclass(frozen=True)
class Results:
    runs: pd.DataFrame
    """The stored columns, with `folder`, `label` (what is compared) and those of `scored`."""
    traces: pd.DataFrame
    """`run` (a position in `runs`), `seconds` and `primal_gap`."""


def load_results(paths: Sequence[Path], fields: dict[str, str] | None = None) -> Results:
    """Gaps and fronts are scored over all of `paths` together."""
    tables, traces, count = [], [], 0
    for path in dict.fromkeys(paths):
        if not path.exists():
            raise InputError(f"{path}: no such folder or file")
        table = results(path) if path.is_dir() else _read_plain(path, fields or {})
        if table.empty:
            raise InputError(f"{path}: it holds no runs yet")
        if path.is_dir():
            traces.append(_traces(ResultFolder(path), table["run_id"], count))
        tables.append(table.assign(folder=str(path)))
        count += len(table)
    runs = pd.concat(tables, ignore_index=True)
    runs["instance"] = _told_apart(runs["instance"], runs["instance_digest"], runs["problem"])
    # A setting that ran alone and then as part of a grid has two names.
    runs["setting"] = runs.groupby(["solver", "params"], dropna=False)["setting"].transform("last")
    runs["label"] = _labels(runs)
    no_trace = TRACES.empty_table().to_pandas().assign(run=np.zeros(0, dtype=int))
    return Results(*scored(runs, pd.concat(traces or [no_trace], ignore_index=True)))


def _traces(folder: ResultFolder, run_ids: pd.Series, offset: int) -> pd.DataFrame:
    table = folder.traces.read(["run_id", "seconds", "objective", "front"])
    frame = table.to_pandas(categories=["run_id"])
    ids = frame.pop("run_id").cat
    positions = pd.Index(run_ids).get_indexer(ids.categories)[ids.codes]
    return frame.assign(run=positions + offset)[positions >= 0]


def _labels(runs: pd.DataFrame) -> pd.Series:
    """The setting, and whatever else is needed to keep unlike runs from being averaged."""
    labels = _told_apart(runs["setting"], runs["params"], runs["problem"])
    budgets = budget_labels(runs)
    varies = budgets.groupby([labels, runs["instance_digest"]]).transform("nunique") > 1
    varies = varies.groupby(runs["problem"]).transform("any")
    labels = labels.where(~varies, labels + " · " + budgets)
    if runs["run_id"].duplicated().any():
        names = runs["folder"].map(lambda folder: Path(folder).resolve().name)
        labels = labels + " · " + _told_apart(names, runs["folder"], names)
    return labels


def _told_apart(names: pd.Series, identities: pd.Series, within: pd.Series) -> pd.Series:
    """One name per identity. Where two identities share a name, the later is numbered."""
    frame = pd.DataFrame({"name": names, "identity": identities, "within": within})
    keys = ["within", "identity"] if names.name == "instance" else ["within", "name", "identity"]
    firsts = frame.drop_duplicates(keys).copy()
    number = firsts.groupby(["within", "name"]).cumcount() + 1
    firsts["told"] = firsts["name"].where(number == 1, firsts["name"] + " #" + number.astype(str))
    return frame[keys].merge(firsts, on=keys, how="left")["told"]


def _read_plain(path: Path, fields: dict[str, str]) -> pd.DataFrame:
    with naming(path):
        table = read_table(Source(path, fields), _COLUMNS)
        if (unit := table.unit(_SECONDS)) not in _SECONDS_IN:
            raise InputError(f"times in {unit!r} cannot be read; use seconds")
        frame = pd.DataFrame([_plain_row(row) for row in table.rows])
    frame["seconds"] *= _SECONDS_IN[unit]
    frame = frame.assign(
        run_id=[f"{path}:{row.number}" for row in table.rows],
        replication=frame.groupby(["instance", "solver"]).cumcount(),
        metrics=[{}] * len(frame),
        setting=frame["solver"],
        instance_digest=frame["problem"] + "/" + frame["instance"],
        instance_set="",
        experiment=path.stem,
        params="{}",
        workers=1,
    )
    return frame.reindex(columns=RUNS.names)


def _plain_row(row: Row) -> dict[str, object]:
    """A run without an objective is a failed one."""
    for column in (_INSTANCE, _SOLVER):
        if not row.text(column):
            raise InputError(f"row {row.number}, {column.name}: the cell is empty")
    objective, seconds, best_known = (
        np.nan if row.text(column).lower() in _NO_VALUE else float(row.value(column))
        for column in (_OBJECTIVE, _SECONDS, _BEST_KNOWN)
    )
    stated = row.text(_STATUS).lower()
    return {
        "problem": row.text(_PROBLEM),
        "instance": row.text(_INSTANCE),
        "solver": row.text(_SOLVER),
        "status": stated if stated in _FAILED else "failed" if np.isnan(objective) else "ok",
        "objective": objective,
        "seconds": seconds,
        "best_known": best_known,
    }
