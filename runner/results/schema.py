"""Defines the columns of the result tables. docs/reference/results.md explains them.

Stored results must open in every later release: add columns only as nullable ones, which older
files then read as null, and give any other change a new version with a migration.
"""

from typing import Any

import pyarrow as pa

FORMAT_VERSION = 1
VERSION_KEY = b"packbench.format_version"

Row = dict[str, Any]

_FRONT = pa.list_(pa.list_(pa.float64()))
_METADATA = {VERSION_KEY: str(FORMAT_VERSION).encode()}

RUNS = pa.schema(
    {
        "run_id": pa.string(),
        "experiment": pa.string(),
        "problem": pa.string(),
        "instance": pa.string(),
        "solver": pa.string(),
        "params": pa.string(),
        "replication": pa.int64(),
        "seed": pa.int64(),
        "workers": pa.int64(),
        "status": pa.string(),
        "objective": pa.float64(),
        "bound": pa.float64(),
        "best_known": pa.float64(),
        "gap": pa.float64(),
        "metrics": pa.map_(pa.string(), pa.float64()),
        "seconds": pa.float64(),
        "cpu_seconds": pa.float64(),
        "evaluations": pa.int64(),
        "peak_memory": pa.int64(),
        "host": pa.string(),
        "error": pa.string(),
        "setting": pa.string(),
        "instance_set": pa.string(),
        "instance_digest": pa.string(),
        "budget_seconds": pa.float64(),
        "budget_evaluations": pa.int64(),
        "optimal": pa.bool_(),
        "front": _FRONT,
        "attempt": pa.int64(),
        "finished": pa.timestamp("ms", tz="UTC"),
        "code": pa.string(),
        "commit": pa.string(),
        "format_version": pa.int64(),
        "solver_code": pa.string(),
        "target": pa.string(),
        "user_commit": pa.string(),
        "processor": pa.string(),
        "best_known_source": pa.string(),
    },
    metadata=_METADATA,
)

TRACES = pa.schema(
    {
        "run_id": pa.string(),
        "seconds": pa.float64(),
        "evaluations": pa.int64(),
        "objective": pa.float64(),
        "front": _FRONT,
        "hypervolume": pa.float64(),
    },
    metadata=_METADATA,
)


def gap(objective: Any, reference: Any) -> Any:
    """Returns the gap in per cent of the reference, for numbers or arrays. A 0 divides as 1."""
    return 100 * (objective - reference) / (abs(reference) + (reference == 0))
