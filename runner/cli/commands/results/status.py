"""`packbench status` shows how far a sweep is, and why runs have failed."""

import argparse
import json
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from packbench.runner.cli import options
from packbench.runner.console.terminal import duration, printable

_MAX_RUNNING, _MAX_IDS = 20, 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result folder")
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.api.status import status_of

    status = status_of(arguments.folder)
    lines = map(printable, _lines(status, arguments.folder))
    print(json.dumps(status) if arguments.json else "\n".join(lines))
    return 0


def _lines(status: dict[str, Any], folder: Path) -> Iterator[str]:
    yield (
        f"{status['done']:,} done ({status['failed']:,} failed), {status['left']:,} left, "
        f"{len(status['running']):,} running"
    )
    if status["active"]:
        yield "The sweep is running."
    elif status["slurm_jobs"]:
        yield f"Slurm job {status['slurm_jobs'][0]} is queued or starting."
    elif status["left"]:
        yield "The sweep was stopped. The same command runs the rest."
    else:
        yield "The sweep has ended." if status["done"] else "No run has been made."
    for run in status["running"][:_MAX_RUNNING]:
        doing = "compiling" if run["compiling"] else "running"
        what = f"{run['setting']} on {run['instance']} (run {run['run_id']})"
        yield f"  {doing} for {duration(run['seconds'])}: {what}"
    for group in status["failures"]:
        ids = group["run_ids"]
        more = f" and {len(ids) - _MAX_IDS:,} more (see --json)" if len(ids) > _MAX_IDS else ""
        yield ""
        yield f"{len(ids):,} {group['status']}: {group['solver']}: {group['cause']}"
        yield f"  {' '.join(ids[:_MAX_IDS])}{more}"
    if status["failures"]:
        first = status["failures"][0]["run_ids"][0]
        yield ""
        yield f"To repeat one here: packbench replay {shlex.quote(str(folder))} {first}"
    yield from (f"Warning: {warning}" for warning in status["warnings"])
