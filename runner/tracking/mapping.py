"""What a row looks like in MLflow: its names, parameters, tags, metrics and curve."""

import hashlib
import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from packbench.runner.console.terminal import budget_label
from packbench.runner.results.schema import Row

Scores = Mapping[str, Mapping[str, float]]
"""By run id, the metrics that depend on the other runs."""

_MEASURED = ("objective", "bound", "best_known", "gap", "seconds", "cpu_seconds", "evaluations")
_CURVE_POINTS = 200
_LONGEST_NAME, _LONGEST_VALUE = 240, 5000


def setting_name(row: Row) -> str:
    budget = budget_label(row["budget_seconds"], row["budget_evaluations"], row["workers"])
    return f"{row['setting']} · {budget}"[:_LONGEST_NAME]


def setting_key(row: Row) -> str:
    keys = ("solver", "params", "budget_seconds", "budget_evaluations", "workers")
    return stamp([row[key] for key in keys])


def run_name(row: Row) -> str:
    return f"{row['instance']} · {row['setting']} · #{row['replication'] + 1}"[:_LONGEST_NAME]


def setting_params(row: Row) -> dict[str, str]:
    values = {
        "solver": row["solver"],
        "workers": row["workers"],
        "budget.seconds": row["budget_seconds"],
        "budget.evaluations": row["budget_evaluations"],
        **{f"solver.{name}": value for name, value in json.loads(row["params"]).items()},
    }
    return _texts(values)


def run_params(row: Row) -> dict[str, str]:
    return setting_params(row) | _texts({k: row[k] for k in ("instance", "replication", "seed")})


def setting_tags(row: Row) -> dict[str, str]:
    return _texts({key: row.get(key) for key in ("problem", "solver", "setting", "commit")})


def run_tags(row: Row) -> dict[str, str]:
    keys = ("instance_set", "instance", "status", "host", "error")
    return setting_tags(row) | _texts({key: row.get(key) for key in keys})


def run_metrics(row: Row) -> dict[str, float]:
    values = dict(row.get("metrics") or ()) | {key: row.get(key) for key in _MEASURED}
    if row.get("peak_memory"):
        values["peak_memory_mb"] = row["peak_memory"] / 1e6
    return finite(values)


class Summary:
    """Of a setting: each metric's mean over the runs that did not fail; the rank's, over all."""

    def __init__(self) -> None:
        self._sums: dict[str, float] = defaultdict(float)
        self._counts: Counter[str] = Counter()
        self._failed = 0

    def count(self, row: Row, scores: Mapping[str, float]) -> None:
        values = {"rank": scores["rank"]}
        if row["status"] == "ok":
            by_set = {f"gap_on_{row['instance_set']}": scores["gap_to_best"]}
            values |= run_metrics(row) | finite({**scores, **by_set})
        self._failed += row["status"] != "ok"
        for name, value in values.items():
            self._sums[name] += value
            self._counts[name] += 1

    def metrics(self) -> dict[str, float]:
        """The rank comes first, since the UI's comparison of settings plots the first metric."""
        means = {name: total / self._counts[name] for name, total in self._sums.items()}
        rounded = {f"mean_{name}": float(f"{mean:.7g}") for name, mean in means.items()}
        return rounded | {"runs": self._counts["rank"], "failed": self._failed}


def curve(trace: Sequence[Row]) -> list[tuple[str, float, int]]:
    """Name, value and step, which is the millisecond on the run's clock. Long ones are thinned."""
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
        _safe(name): float(value)
        for name, value in values.items()
        if value is not None and math.isfinite(value)
    }


def stamp(values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    return {
        _safe(name): str(value)[:_LONGEST_VALUE]
        for name, value in values.items()
        if value is not None
    }


@cache
def _safe(name: str) -> str:
    """MLflow refuses most signs in the name of a metric or a parameter."""
    return re.sub(r"[^\w\-. ]|^\.", "_", name)[:_LONGEST_NAME] or "_"
