"""`packbench list`."""

import argparse
import json

from packbench.runner.cli import options
from packbench.runner.console.terminal import aligned


def _solvers() -> dict[str, str]:
    from packbench.runner.planning.conf_folders import options_of
    from packbench.runner.planning.solver_config import SolverConfig

    return {name: SolverConfig(name).summary for name in options_of("solver")}


def _instances() -> dict[str, str]:
    from packbench.datasets.catalogue import all_sets

    return {
        name: entry.description + (" [download]" if entry.files else "")
        for name, entry in all_sets().items()
    }


def _experiments() -> dict[str, str]:
    from packbench.datasets.yaml_files import read_yaml
    from packbench.runner.planning.conf_folders import options_of

    files = options_of("experiment")
    return {name: str(read_yaml(path).get("description", "")) for name, path in files.items()}


_KINDS = {"solvers": _solvers, "instances": _instances, "experiments": _experiments}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", choices=list(_KINDS), help="default: all three")
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    lists = {kind: _KINDS[kind]() for kind in ([arguments.kind] if arguments.kind else _KINDS)}
    if arguments.json:
        print(json.dumps(lists))
    else:
        tables = (aligned([(kind.upper(), ""), *found.items()]) for kind, found in lists.items())
        print(*tables, sep="\n\n")
    return 0
