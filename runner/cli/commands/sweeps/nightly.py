"""`packbench nightly` runs and judges a night's benchmark."""

import argparse
from pathlib import Path

from packbench.runner.cli.commands.results.compare import add_tolerance, described


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "overrides", nargs="*", metavar="KEY=VALUE", help="as for run; the experiment is nightly"
    )
    parser.add_argument(
        "--root",
        type=Path,
        default=Path("results/nightly"),
        metavar="DIR",
        help="holds the nights, the baseline and the trend page (default results/nightly)",
    )
    parser.add_argument("--accept", action="store_true", help="make this night the baseline")
    add_tolerance(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.api.nightly import run_night
    from packbench.runner.cli.summary import sweep_text

    night = run_night(
        arguments.overrides,
        arguments.root,
        tolerance=arguments.tolerance,
        time_tolerance=arguments.time_tolerance,
        accept=arguments.accept,
    )
    print(sweep_text(night.sweep.overview, night.sweep.runs), end="\n\n")
    if night.comparison:
        print(described(night.comparison))
    if night.is_baseline:
        print("This night is the baseline.")
    print(f"\nResults: {night.sweep.out}\nTrend:   {night.trend}")
    regressed = night.comparison is not None and night.comparison.regressed and not arguments.accept
    return 1 if regressed or night.sweep.failed else 0
