"""Records what a sweep is doing, and reads that back for `packbench status`."""

import json
import re
import socket
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from packbench.runner.console.redaction import redacted
from packbench.runner.console.terminal import cause_of
from packbench.runner.execution.progress import ActiveRun
from packbench.runner.execution.slurm.submission import queued_jobs
from packbench.runner.results.atomic_write import write_atomically
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.versions import VERSION_COLUMNS, mixed_versions

_WRITE_SECONDS = 0.5
# A sweep on another machine counts as ended once it has written nothing for this long.
_SILENT_SECONDS = 300
_NUMBERS = re.compile(r"\b(0x[0-9a-f]+|\d[\d.,]*(e[-+]?\d+)?)\b")


class ActivityFile:
    """The driver writes this file while it runs, and deletes it at the end."""

    def __init__(self, folder: ResultFolder) -> None:
        self._folder, self._due = folder, 0.0
        me = psutil.Process()
        self._driver = {"host": socket.gethostname(), "pid": me.pid, "born": me.create_time()}

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def plan(self, run_ids: Iterable[str]) -> None:
        write_atomically(self._folder.planned, "\n".join(run_ids).encode())
        self.write([])

    def write(self, active: Sequence[ActiveRun]) -> None:
        now = time.time()
        running = [
            {"run_id": spec.run_id, "setting": redacted(spec.setting.label)}
            | {"instance": spec.instance.name, "began": now - seconds, "compiling": compiling}
            for spec, seconds, compiling in active
        ]
        facts = self._driver | {"written": now, "running": running}
        write_atomically(self._folder.activity, json.dumps(facts).encode())
        self._due = time.monotonic() + _WRITE_SECONDS

    def remove(self) -> None:
        self._folder.activity.unlink(missing_ok=True)


def status_of(path: Path) -> dict[str, Any]:
    """Returns, as JSON values, how far the folder's sweep is and why runs have failed."""
    folder = ResultFolder(path)
    submitted = (path / "slurm").is_dir()
    if not submitted:
        folder.require()
    activity = _activity(folder)
    runs = folder.runs.read(["run_id", "status", "error", *VERSION_COLUMNS]).to_pydict()
    done = set(runs["run_id"])
    planned = set(folder.planned.read_text().split()) if folder.planned.exists() else set()
    running = [
        each | {"seconds": round(time.time() - each["began"], 1)}
        for each in (activity or {}).get("running", ())
        if each["run_id"] not in done
    ]
    return {
        "active": activity is not None,
        "slurm_jobs": queued_jobs(path) if submitted else [],
        "done": len(done),
        "failed": sum(status != "ok" for status in runs["status"]),
        "left": len(planned - done),
        "running": sorted(running, key=lambda each: -each["seconds"]),
        "failures": _failures(runs),
        "warnings": list(map(str, mixed_versions(runs))),
    }


def _activity(folder: ResultFolder) -> dict[str, Any] | None:
    """Returns what the driver last wrote, if it is still alive."""
    with suppress(OSError, ValueError, psutil.Error):
        facts: dict[str, Any] = json.loads(folder.activity.read_text())
        if facts["host"] != socket.gethostname():
            return facts if time.time() - facts["written"] < _SILENT_SECONDS else None
        driver = psutil.Process(facts["pid"])
        if abs(driver.create_time() - facts["born"]) < 2 and driver.status() != "zombie":
            return facts
    return None


def _failures(runs: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Groups the failed runs by solver and cause. Causes that differ only in numbers are one."""
    groups: dict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
    columns = (runs[name] for name in ("run_id", "solver", "status", "error"))
    for run_id, solver, status, error in zip(*columns, strict=True):
        if status != "ok":
            cause = cause_of(error or "")
            groups[solver, status, _NUMBERS.sub("0", cause)].append((run_id, cause))
    return [
        {"solver": solver, "status": status, "cause": each[0][1], "run_ids": list(dict(each))}
        for (solver, status, _), each in sorted(groups.items(), key=lambda item: -len(item[1]))
    ]
