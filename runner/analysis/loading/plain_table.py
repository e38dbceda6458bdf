"""Reads a user's own table of results, with a row per run."""

from pathlib import Path

import numpy as np
import pandas as pd

from packbench.datasets.source import Source
from packbench.datasets.tables.headers import Column
from packbench.datasets.tables.measures import TIME, size_of
from packbench.datasets.tables.table import Row, read_table
from packbench.problems.errors import InputError, naming
from packbench.runner.results.schema import RUNS

_INSTANCE = Column("instance", "instance name, case, dataset", kind="text")
_SOLVER = Column("solver", "algorithm, method, strategy", kind="text")
_OBJECTIVE = Column("objective", "objective value, cost, result, value")
_SECONDS = Column("seconds", "time, runtime, cpu time", required=False, dimension=TIME)
_BEST_KNOWN = Column("best_known", "optimum", required=False)
_SIZE = Column("size", "instance size", required=False, kind="text")
_STATUS = Column("status", required=False, kind="text")
_PROBLEM = Column("problem", required=False, kind="text")
_SET = Column("instance_set", "set", required=False, kind="text")
_COLUMNS = (_INSTANCE, _SOLVER, _OBJECTIVE, _SECONDS, _BEST_KNOWN, _SIZE, _STATUS, _PROBLEM, _SET)
_NO_VALUE = ("", "-", "na", "n/a", "nan", "inf", "null", "none")
_FAILED = ("timeout", "crashed", "invalid", "refused", "failed", "error", "infeasible")


def read_plain_table(path: Path, fields: dict[str, str]) -> pd.DataFrame:
    """Returns the table with the columns of a result folder's runs, and `instance_size`."""
    with naming(path):
        table = read_table(Source(path, fields), _COLUMNS)
        if not (seconds := size_of(unit := table.header_fields(TIME).get("unit", "s"), TIME)):
            raise InputError(f"times in {unit!r} cannot be read; use seconds")
        frame = pd.DataFrame([_run_of(row) for row in table.rows])
    frame["seconds"] *= float(seconds)
    digests = frame["problem"] + "/" + frame["instance_set"] + "/" + frame["instance"]
    frame = frame.assign(
        run_id=[f"{path}:{row.number}" for row in table.rows],
        replication=frame.groupby([digests, "solver"]).cumcount(),
        metrics=[{}] * len(frame),
        setting=frame["solver"],
        instance_digest=digests,
        # A size such as "large" is a label, and gives no chart.
        instance_size=pd.to_numeric(frame["instance_size"], errors="coerce"),
        experiment=path.stem,
        params="{}",
        workers=1,
    )
    return frame.reindex(columns=[*RUNS.names, "instance_size"])


def _run_of(row: Row) -> dict[str, object]:
    """Reads one row. A run without an objective is a failed one."""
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
        "instance_set": row.text(_SET, "files"),
        "instance_size": row.text(_SIZE),
        "solver": row.text(_SOLVER),
        "status": stated if stated in _FAILED else "failed" if np.isnan(objective) else "ok",
        "objective": objective,
        "seconds": seconds,
        "best_known": best_known,
    }
