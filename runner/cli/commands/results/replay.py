"""`packbench replay` repeats one stored run in this process, with its output."""

import argparse
import cProfile
import pdb
import pstats
import sys
from contextlib import nullcontext
from pathlib import Path

from packbench.runner.console.redaction import redacted
from packbench.runner.console.terminal import describe, printable

_PROFILE_LINES = 25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result folder")
    parser.add_argument("run_id", metavar="RUN_ID", help="a run's id, or the start of it")
    parser.add_argument("--pdb", action="store_true", help="open the debugger where it raises")
    parser.add_argument("--profile", action="store_true", help="list the costliest functions")


def execute(arguments: argparse.Namespace) -> int:
    """The run stays in the main thread and is never killed, so that a debugger can hold it."""
    from packbench.runner.api.replay import stored_run
    from packbench.runner.execution.attempt import Attempt, warm_up
    from packbench.runner.execution.in_process import thread_mapper
    from packbench.runner.planning.solver_code import SolverCodes

    row, spec = stored_run(arguments.folder, arguments.run_id)
    stored = row["status"] + (
        "" if row["objective"] is None else f", objective {row['objective']:.10g}"
    )
    print(
        printable(f"{row['setting']} on {row['instance']}, seed {row['seed']} (stored: {stored})")
    )
    if row["solver_code"] not in (None, SolverCodes().of(spec.setting).digest):
        print("The solver's code has changed since; this is today's code.")
    sys.stdout.flush()
    warm_up(spec.setting)
    profile = cProfile.Profile()
    with thread_mapper(spec.workers) as mapper:
        attempt = Attempt(spec, mapper)
        with profile if arguments.profile else nullcontext():
            attempt.solve()
    outcome = attempt.outcome()
    if arguments.profile:
        pstats.Stats(profile).sort_stats("cumulative").print_stats(_PROFILE_LINES)
    print(f"{outcome.status} after {outcome.seconds:.2f} s and {outcome.evaluations:,} evaluations")
    if outcome.solution:
        print(describe(outcome.solution.verdict))
    if outcome.error:
        print(redacted(outcome.error), file=sys.stderr)
    if arguments.pdb and outcome.exception:
        pdb.post_mortem(outcome.exception.__traceback__)
    return 0 if outcome.status == "ok" else 1
