"""`packbench compare` tests new results against a baseline."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from packbench.runner.cli import options
from packbench.runner.console.terminal import aligned, printable

if TYPE_CHECKING:
    from packbench.runner.analysis.regression import Comparison


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("baseline", type=Path, metavar="BASELINE_DIR")
    parser.add_argument("new", type=Path, metavar="NEW_DIR")
    add_tolerance(parser)
    options.add_json_option(parser)


def add_tolerance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="POINTS",
        help="a smaller loss of gap is no regression (default 0.25)",
    )
    parser.add_argument(
        "--time-tolerance",
        type=float,
        metavar="PER_CENT",
        help="fail if a solver takes this much longer for the same answer (default: only say so)",
    )


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.analysis.regression import compare

    comparison = compare(
        arguments.baseline,
        arguments.new,
        tolerance=arguments.tolerance,
        time_tolerance=arguments.time_tolerance,
    )
    if arguments.json:
        print(json.dumps({"regressed": comparison.regressed, **asdict(comparison)}))
    else:
        print(described(comparison))
    return 1 if comparison.regressed else 0


def described(comparison: Comparison) -> str:
    changes = comparison.changes
    rows = [(each.solver, each.instances, f"{each.loss:+.2f}", f"{each.p:.2g}") for each in changes]
    table = aligned([("solver", "instances", "change of gap", "p (Holm)"), *rows], right_from=1)
    findings = [f"REGRESSION: {finding}" for each in changes for finding in each.findings()]
    lines = [*(f"note: {note}" for note in comparison.notes), *(findings or ["No regression."])]
    return "\n".join([table, "", *map(printable, lines)])
