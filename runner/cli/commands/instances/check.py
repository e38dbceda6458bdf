"""`packbench check` checks a solution against its instance."""

import argparse
import json

from packbench.runner.cli import options
from packbench.runner.console.terminal import describe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_instance_files(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a solution in packbench JSON")
    options.add_reading_options(parser)
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.datasets.loading import load
    from packbench.runner.api.solve import check

    options.import_plugins(arguments.plugins)
    fields = options.pairs("--with", arguments.fields)
    instance = load(arguments.files, problem=arguments.problem, fields=fields)
    options.print_notes(instance.notes, warnings_only=True)
    verdict = check(instance, arguments.solution)
    if arguments.json:
        print(json.dumps({"feasible": verdict.feasible, **vars(verdict)}, default=float))
    elif verdict.feasible:
        print(f"feasible\n{describe(verdict)}")
    else:
        print("infeasible", *(f"- {violation}" for violation in verdict.violations), sep="\n")
    return 0 if verdict.feasible else 1
