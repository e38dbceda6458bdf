"""Defines everything that one run leaves behind, as plain data that can travel between machines."""

import socket
from dataclasses import dataclass, field
from typing import Any

from packbench.runner.results.outcome import Outcome, TracePoint
from packbench.runner.results.provenance import processor
from packbench.runner.results.schema import RUNS

_MAX_ERROR_LENGTH = 8000
_RESERVED = frozenset(RUNS.names) | {
    *("ok", "rank", "gap_to_best", "primal_integral", "hypervolume"),
    *("label", "short_name", "folder", "own_best_known"),
}


@dataclass
class Record:
    row: dict[str, Any]
    trace: list[TracePoint] = field(default_factory=list)
    solution: bytes | None = None
    picture: bytes | None = None
    log: bytes | None = None

    def trace_rows(self) -> list[dict[str, Any]]:
        return [{"run_id": self.row["run_id"], **point._asdict()} for point in self.trace]


def record_of(outcome: Outcome, peak_memory: int | None, *, with_picture: bool) -> Record:
    """Returns the columns that only the worker knows. The driver adds those of the plan."""
    record = Record(
        {
            "status": str(outcome.status),
            "seconds": outcome.seconds,
            "cpu_seconds": outcome.cpu_seconds,
            "evaluations": outcome.evaluations,
            "peak_memory": peak_memory,
            "host": socket.gethostname(),
            "processor": processor(),
            "metrics": {},
        }
    )
    error = outcome.error
    if solution := outcome.solution:
        record.trace, record.solution = outcome.trace, solution.exported(".json")
        record.row |= {
            "objective": None if solution.objective is None else float(solution.objective),
            "bound": solution.bound,
            "optimal": solution.optimal,
            "metrics": {name: float(value) for name, value in solution.metrics.items()},
            "front": solution.verdict.front
            and [list(map(float, p)) for p in solution.verdict.front],
        }
        try:
            record.picture = solution.picture().encode() if with_picture else None
        except Exception as failure:  # A checked result is worth keeping without its picture.
            error = error or f"the picture could not be drawn: {failure!r}"
    metrics = record.row["metrics"]
    for name, value in outcome.statistics.items():
        # A solver's statistic must not pass for a figure that the check or the runner gave.
        metrics[f"solver_{name}" if name in metrics or name in _RESERVED else name] = value
    if error:
        if len(error) > _MAX_ERROR_LENGTH:
            # The first line says what kind of error it is, and the end says the most.
            start = error.partition("\n")[0][:200] + "\n...\n"
            error = start + error[len(start) - _MAX_ERROR_LENGTH :]
        record.row["error"] = error.encode(errors="replace").decode()
    return record
