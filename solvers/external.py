"""Runs an outside program as a solver, through an instance file and a solution file."""

import codecs
import io
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from packbench.problems import limits
from packbench.problems.errors import LAST_OUTPUT, InputError, unknown
from packbench.problems.fields import Document, Fields
from packbench.problems.registry import find_problem
from packbench.solvers.contract import Context, MalformedPlanError
from packbench.solvers.process_guard import guarded

FILES_ADVICE = "if the solver needs a file, list it in the solver's `files`"

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_BUILT_IN = ("instance", "solution", "seconds", "evaluations", "seed", "workers", "python")
# Time past the limit to start up and write its file. Below the grace of the run as a whole.
_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.1
_LOG_TAIL_BYTES = 2000
_MISSING_FILE = re.compile(r"no such file|FileNotFound|can(no|')t open", re.IGNORECASE)
_SYSTEM_PROGRAM = re.compile(r"^(/usr)?/s?bin/|/python[\d.]*$")
_SCRIPT_SUFFIXES = (".py", ".sh", ".jar", ".jl", ".r", ".rb", ".js", ".pl", ".lua", ".mzn")


@dataclass(frozen=True)
class ExternalProgram:
    """An outside program that reads an instance file and writes a solution file."""

    takes_document: ClassVar[bool] = True

    command: tuple[str, ...]
    """The program and its arguments, with placeholders such as {instance}. No shell reads it."""
    options: dict[str, Any] = field(default_factory=dict)
    """Values for placeholders of the user's own."""
    files: tuple[str, ...] = ()
    """Paths below the working folder that the program needs. They travel to each node."""

    def __post_init__(self) -> None:
        if not self.command or not isinstance(self.options, dict):
            raise InputError("command must list a program, and options must be {name: value}")
        for word in self.command:
            for name in _PLACEHOLDER.findall(word):
                if name not in (known := (*_BUILT_IN, *self.options)):
                    raise unknown("placeholder", name, known)
        for file in self.files:
            if Path(file).is_absolute() or ".." in Path(file).parts:
                raise InputError(f"files: {file} must lie below the working folder")

    def validate(self, document: Document) -> None:
        program, folder = self.command[0], self._folder()
        for file in self.files:
            if not (folder / file).is_file():
                raise InputError(f"files: {file}: no such file")
        if "{" not in program and not shutil.which(folder / program if "/" in program else program):
            raise InputError(f"{program}: no such program ({FILES_ADVICE})")

    @property
    def programs(self) -> list[str]:
        """Lists the program and the scripts in the command, which count as the solver's code."""
        program = shutil.which(self.command[0]) or ""
        is_own = not _SYSTEM_PROGRAM.search(program)
        scripts = [word for word in self.command[1:] if word.lower().endswith(_SCRIPT_SUFFIXES)]
        return [name for name in [program] * is_own + scripts if os.path.isfile(name)]

    def solve(self, document: Document, run: Context) -> Any:
        with tempfile.TemporaryDirectory(prefix="packbench-") as name:
            instance, solution = Path(name, "instance.json"), Path(name, "out.json")
            instance.write_text(json.dumps(document))
            status, output = self._execute(self._words(instance, solution, run), run)
            advice = f" ({FILES_ADVICE})" if _MISSING_FILE.search(output) else ""
            ending = advice + (output and LAST_OUTPUT + output)
            try:
                plan = _report(document, solution, run)
            except MalformedPlanError as error:
                if status == 0:
                    raise MalformedPlanError(f"{error}{ending}") from None
        if status is None:
            raise TimeoutError(f"the program overran its limit, and was killed{ending}")
        if status:
            raise ChildProcessError(f"the program ended with status {status}{ending}")
        return plan

    def _folder(self) -> Path:
        """Returns the program's working folder: in a sweep, the one with the copies of `files`."""
        shipped = os.environ.get("PACKBENCH_SHIPPED") if self.files else None
        return Path(shipped or ".").absolute()

    def _words(self, instance: Path, solution: Path, run: Context) -> list[str]:
        values = self.options | {
            "instance": instance,
            "solution": solution,
            "seconds": run.budget.seconds or 0,
            "evaluations": run.budget.evaluations or 0,
            "seed": int(run.rng.integers(2**31)),
            "workers": run.workers,
            "python": sys.executable,
        }
        return [_PLACEHOLDER.sub(lambda name: str(values[name[1]]), word) for word in self.command]

    def _execute(self, words: list[str], run: Context) -> tuple[int | None, str]:
        """Returns the exit status, or None if it had to be killed, and the end of its output."""
        status, tail = None, bytearray()
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with guarded(words, cwd=self._folder(), **streams) as program:
            reader = threading.Thread(target=_pass_on, args=(program.stdout, tail), daemon=True)
            reader.start()
            left = math.inf
            while status is None and left:
                left = run.seconds_left()
                with suppress(subprocess.TimeoutExpired):
                    status = program.wait(min(left, _POLL_SECONDS) if left else _GRACE_SECONDS)
        reader.join(_GRACE_SECONDS)
        return status, tail.decode(errors="replace").strip()


def _pass_on(output: io.BufferedReader, tail: bytearray) -> None:
    """Copies the program's output to our error stream, which a sweep keeps as the run's log."""
    decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
    with output:
        while chunk := output.read1():
            tail[:] = (tail + chunk)[-_LOG_TAIL_BYTES:]
            with suppress(OSError, ValueError):
                print(decoder.decode(chunk), end="", file=sys.stderr, flush=True)


def _report(document: Document, path: Path, run: Context) -> Any:
    """Pass on the program's plan and its claims, which the runner then checks like any other."""
    problem = find_problem(document["problem"])
    try:
        with path.open("rb") as file:
            fields = Fields(json.loads(file.read(limits.MAX_FILE_BYTES)), None)
        plan = problem.read_plan(fields)
        run.spend(fields.whole("evaluations", 0, at_least=0))
        if fields.has("bound"):
            run.prove(fields.number("bound"))
        if fields.has("objective"):
            run.report(plan, fields.number("objective"))
            return plan
    except FileNotFoundError:
        raise MalformedPlanError("the program wrote no solution file") from None
    except (OSError, ValueError, RecursionError) as error:
        raise MalformedPlanError(f"the program wrote no readable solution: {error}") from None
    verdict = problem.check(problem.read_instance(Fields(document, None)), plan)
    if verdict.front:
        run.report_front(plan, verdict.front)
    else:
        run.report(plan, math.inf if verdict.objective is None else verdict.objective)
    return plan
