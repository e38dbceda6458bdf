"""Runs a peer's program on the run's clock and cores, and passes its solutions on."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from packbench.problems.errors import InputError
from packbench.solvers.contract import Context
from packbench.solvers.peers.affinity import claimed_cores
from packbench.solvers.process_guard import guarded

INSTALL = "pip install '.[peers]'"
_POLL_SECONDS = 0.05
# A peer that stops at the limit gets this long to write its last solution. Then it is ended.
_GRACE_SECONDS = 0.25
_ERROR_CHARACTERS = 2000


@cache
def has_module(python: str, module: str) -> bool:
    """Returns whether this interpreter exists and can find the module."""
    test = f"import importlib.util, sys; sys.exit(not importlib.util.find_spec({module!r}))"
    try:
        return not subprocess.run([python, "-P", "-c", test], capture_output=True).returncode
    except OSError:
        return False


def not_installed(module: str) -> InputError:
    return InputError(f"{module} is not installed. In packbench's folder, run: {INSTALL}")


def solutions(python: str, program: str, task: dict[str, Any], run: Context) -> Iterator[Any]:
    """Yields the program's latest solution whenever it has a new one, until it or the time ends."""
    if run.budget.seconds is None:
        raise InputError("this peer counts no evaluations: give it budget.seconds")
    script = Path(__file__).parent / "programs" / program
    with (
        tempfile.TemporaryDirectory(prefix="packbench-") as folder,
        claimed_cores(run.workers) as cores,
    ):
        file, output, log = (Path(folder, name) for name in ("task.json", "solutions", "log"))
        deadline = time.time() + run.seconds_left()
        file.write_text(
            json.dumps(task | {"output": str(output), "cores": cores, "deadline": deadline})
        )
        output.touch()
        with (
            output.open(encoding="utf-8") as lines,
            log.open("wb") as errors,
            guarded([python, "-P", str(script), str(file)], stdout=errors, stderr=errors) as child,
        ):
            status, unread, running = None, "", True
            while running:
                left = run.seconds_left()
                with suppress(subprocess.TimeoutExpired):
                    status = child.wait(min(left, _POLL_SECONDS) if left else _GRACE_SECONDS)
                running = status is None and left > 0
                *whole, unread = (unread + lines.read()).split("\n")
                if whole:
                    yield json.loads(whole[-1])
        if status:
            cause = log.read_text(errors="replace")[-_ERROR_CHARACTERS:].strip()
            raise ChildProcessError(f"the peer ended with status {status}: {cause}")
