"""Parses the command line, and turns errors into exit statuses."""

import argparse
import atexit
import gc
import importlib
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from packbench import __version__
from packbench.problems.errors import InputError
from packbench.problems.internals import IncompatibleLibraryError
from packbench.runner.console.redaction import redacted
from packbench.runner.execution.cores import THREAD_COUNTS

# Each is a module of `commands`, with `add_arguments(parser)` and `execute(arguments) -> status`.
COMMANDS = {
    "run": "run a sweep of solvers, parameters and instances on Ray",
    "solve": "solve one instance, here and now",
    "check": "check a solution against its instance",
    "inspect": "say what packbench reads in a file, without solving it",
    "status": "show how far a sweep is, and why runs failed",
    "replay": "repeat one stored run in this process, with its output",
    "merge": "join result folders into one",
    "report": "compare the solvers in results: one HTML page, and tables",
    "compare": "test new results against a baseline, and fail on a regression",
    "tune": "search a solver's parameters, and confirm the winner on unseen instances",
    "nightly": "run the nightly benchmark, compare it and update its trend page",
    "cluster": "start or stop this machine's node of a Ray cluster",
    "ui": "open the results in the MLflow UI",
    "list": "list solvers, instance sets or experiments",
    "datasets": "describe an instance set, or download its public files",
}
_GROUPS = {
    "instances": ("solve", "check", "inspect", "datasets"),
    "sweeps": ("run", "tune", "nightly", "cluster", "list"),
    "results": ("status", "replay", "merge", "report", "compare", "ui"),
}
_INTERRUPTED, _TERMINATED = 130, 143
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for name in THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    # By default, looking for garbage costs 0.5 s as libraries load and at exit, and more in a plan.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may be beyond the terminal's alphabet.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if not words or words[0] not in COMMANDS:
            _overview().parse_args(words)
        command = importlib.import_module(_module_of(words[0]))
        summary = COMMANDS[words[0]]
        parser = argparse.ArgumentParser(
            prog=f"packbench {words[0]}",
            description=f"{summary[0].upper()}{summary[1:]}.",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_arguments(parser)
        parser.set_defaults(command_line=words)
        with _interrupted_by_sigterm():
            status: int = command.execute(parser.parse_intermixed_args(words[1:]))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError, IncompatibleLibraryError) as error:
        print(f"packbench: {redacted(str(error))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as interrupt:
        print("packbench: interrupted", file=sys.stderr)
        return _TERMINATED if isinstance(interrupt, _Terminated) else _INTERRUPTED


def _module_of(command: str) -> str:
    group = next(name for name, commands in _GROUPS.items() if command in commands)
    return f"packbench.runner.cli.commands.{group}.{command}"


class _Terminated(KeyboardInterrupt):
    """SIGTERM ends a command as Ctrl-C does, so that a batch job saves what it has."""


@contextmanager
def _interrupted_by_sigterm() -> Iterator[None]:
    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Slurm may send several.
        raise _Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="packbench",
        description="Run, check and compare solvers for cutting, packing and scheduling.",
        epilog="Try: packbench run experiment=quickstart",
    )
    parser.add_argument("--version", action="version", version=f"packbench {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
