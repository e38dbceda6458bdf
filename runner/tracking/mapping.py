"""Defines what a row looks like in MLflow: its names, parameters, tags, metrics and curve."""

import hashlib
import json
import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from packbench.runner.console.terminal import budget_label
from packbench.runner.planning.solver_config import flattened
from packbench.runner.results.schema import Row
from packbench.runner.tracking.writer import SetDataset

SETTING_COLUMNS = ["solver", "params", "budget_seconds", "budget_evaluations", "workers"]
MEASURED = ("objective", "bound", "best_known", "gap", "seconds", "cpu_seconds", "evaluations")
_CURVE_POINTS = 200
MAX_NAME_LENGTH, MAX_VALUE_LENGTH = 240, 5000


def setting_key(row: Row) -> str:
    return stamp([row[key] for key in SETTING_COLUMNS])


def budget_of(row: Row) -> str:
    return budget_label(row["budget_seconds"], row["budget_evaluations"], row["workers"])


def run_name(row: Row) -> str:
    """Returns such as "shirts #3 · criterion=hybrid · tabu", with what differs first."""
    setting = row["setting"].removeprefix(row["solver"]).strip()
    solver = row["solver"].removeprefix(f"{row['problem']}/")
    parts = [f"{row['instance']} #{row['replication'] + 1}", setting, solver]
    return " · ".join(filter(None, parts))[:MAX_NAME_LENGTH]


def set_dataset(name: str) -> SetDataset:
    """The digest is that of the name, so that a set stays one dataset as a sweep adds to it."""
    return SetDataset(name[:MAX_NAME_LENGTH], stamp(name)[:8], source=json.dumps({"uri": name}))


def setting_params(row: Row) -> dict[str, str]:
    values = {
        "solver": row["solver"],
        "workers": row["workers"],
        "budget.seconds": row["budget_seconds"],
        "budget.evaluations": row["budget_evaluations"],
        **{f"solver.{name}": value for name, value in flattened(json.loads(row["params"])).items()},
    }
    return _texts(values)


def run_params(row: Row) -> dict[str, str]:
    return setting_params(row) | _texts({k: row[k] for k in ("instance", "replication", "seed")})


def setting_tags(row: Row) -> dict[str, str]:
    return _texts({key: row.get(key) for key in ("problem", "solver", "setting", "commit")})


def run_tags(row: Row) -> dict[str, str]:
    keys = ("instance_set", "instance", "status", "host", "error", "solver_code", "user_commit")
    return setting_tags(row) | _texts({key: row.get(key) for key in keys})


def run_metrics(row: Row) -> dict[str, float]:
    values = dict(row.get("metrics") or ()) | {key: row.get(key) for key in MEASURED}
    if row.get("peak_memory"):
        values["peak_memory_mb"] = row["peak_memory"] / 1e6
    return finite(values)


def curve(trace: Sequence[Row]) -> list[tuple[str, float, int]]:
    """Gives each point's name, value and millisecond. A long curve is thinned."""
    last = len(trace) - 1
    if last > _CURVE_POINTS:
        trace = [trace[round(i * last / _CURVE_POINTS)] for i in range(_CURVE_POINTS + 1)]
    points = {}
    for point in trace:
        values = {
            "best_objective": point["objective"],
            "best_hypervolume": point.get("hypervolume"),
        }
        for name, value in finite(values).items():
            points[name, round(1000 * point["seconds"])] = value
    return [(name, value, step) for (name, step), value in points.items()]


def finite(values: Mapping[str, Any]) -> dict[str, float]:
    return {
        safe_name(name): float(value)
        for name, value in values.items()
        if value is not None and math.isfinite(value)
    }


def stamp(values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    return {
        safe_name(name): str(value)[:MAX_VALUE_LENGTH]
        for name, value in values.items()
        if value is not None
    }


@cache
def safe_name(name: str) -> str:
    """MLflow refuses most signs in the name of a metric or a parameter."""
    return re.sub(r"[^\w\-. ]|^\.", "_", name)[:MAX_NAME_LENGTH] or "_"
