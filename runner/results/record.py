"""Everything that one run leaves behind, as plain data that can travel between machines."""

import socket
from dataclasses import dataclass, field
from typing import Any

from packbench.runner.results.outcome import Outcome, TracePoint

_LONGEST_ERROR = 8000


@dataclass
class Record:
    row: dict[str, Any]
    trace: list[TracePoint] = field(default_factory=list)
    solution: bytes | None = None
    picture: bytes | None = None

    def trace_rows(self) -> list[dict[str, Any]]:
        return [{"run_id": self.row["run_id"], **point._asdict()} for point in self.trace]


def record_of(outcome: Outcome, peak_memory: int | None, *, with_picture: bool) -> Record:
    """The columns that only the worker knows. The driver adds those of the plan."""
    record = Record(
        {
            "status": str(outcome.status),
            "seconds": outcome.seconds,
            "cpu_seconds": outcome.cpu_seconds,
            "evaluations": outcome.evaluations,
            "peak_memory": peak_memory,
            "host": socket.gethostname(),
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
    if error:
        # The end of a traceback says the most.
        record.row["error"] = error[-_LONGEST_ERROR:].encode(errors="replace").decode()
    return record
