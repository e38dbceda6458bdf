"""Holds what a worker leaves on its own disk, so that its run can be accounted for after its death.

A solver stuck in compiled code holds the interpreter, so no Python thread can end it.
`faulthandler` can: its timer is a C thread, which also writes down where the solver was.
"""

import faulthandler
import os
import pickle
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from packbench.runner.execution.attempt import extend_trace
from packbench.runner.results.outcome import Outcome, Status, TracePoint
from packbench.solvers.contract import Improvement

_OWN_NOTE = "packbench: "


class CrashJournal:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._notes = (folder / "notes").open("ab", buffering=0)
        self._trace = (folder / "trace").open("ab", buffering=0)
        faulthandler.enable(self._notes)

    def begin(self, run_id: str) -> None:
        (self._folder / "plan").unlink(missing_ok=True)
        self._trace.truncate(0)
        self._notes.truncate(0)
        self._notes.write(f"{run_id}\n".encode())

    def die_after(self, seconds: float | None) -> None:
        faulthandler.cancel_dump_traceback_later()
        if seconds is not None:
            faulthandler.dump_traceback_later(min(seconds, 1e9), exit=True, file=self._notes)

    def die_now(self, cause: str) -> None:
        self._notes.write(f"{_OWN_NOTE}{cause}".encode())
        os._exit(1)

    def keep(self, step: Improvement) -> None:
        point = TracePoint(step.seconds, step.evaluations, step.objective, step.front)
        # A full disk costs the safety net, and must not cost the run.
        with suppress(OSError):
            (self._folder / "next").write_bytes(pickle.dumps(step))
            os.replace(self._folder / "next", self._folder / "plan")
            self._trace.write(pickle.dumps(point))


@dataclass(frozen=True)
class CrashRecord:
    run_id: str
    outcome: Outcome
    last: Improvement | None
    explained: bool
    """False when something outside ended the worker, so that another try may well succeed."""


def read_crash_record(folder: Path) -> CrashRecord:
    run_id, _, notes = (folder / "notes").read_text(errors="replace").partition("\n")
    last = None
    trace: list[TracePoint] = []
    if (folder / "plan").exists():
        last = pickle.loads((folder / "plan").read_bytes())
        with (folder / "trace").open("rb") as file, suppress(EOFError, pickle.UnpicklingError):
            points: list[TracePoint] = []
            while True:
                points.append(pickle.load(file))
        for point in (*points, last):
            extend_trace(trace, point)
    if notes.startswith("Timeout"):
        status, error = Status.TIMEOUT, f"the solver overran its limit, and was killed\n{notes}"
    elif notes.startswith(_OWN_NOTE):
        status, error = Status.CRASHED, notes.removeprefix(_OWN_NOTE)
    else:
        status, error = Status.CRASHED, f"the worker process died\n{notes}".strip()
    outcome = Outcome(status, error=error[:4000], trace=trace)
    if last:
        outcome.seconds, outcome.evaluations = last.seconds, last.evaluations
        outcome.statistics = last.statistics
    return CrashRecord(run_id, outcome, last, explained=bool(notes))
