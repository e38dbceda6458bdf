"""`packbench list` shows the solvers, instance sets and experiments that can be named."""

import argparse
import json

from packbench.problems.errors import InputError
from packbench.runner.cli import options
from packbench.runner.console.terminal import aligned


def _solvers() -> dict[str, str]:
    from packbench.datasets.conf_folders import options_of
    from packbench.runner.planning.solver_config import SolverConfig

    return {name: SolverConfig(name).summary for name in options_of("solver")}


def _instances() -> dict[str, str]:
    from packbench.datasets.sets.catalogue import all_sets

    return {name: _set_summary(name) for name in all_sets()}


def _set_summary(name: str) -> str:
    from packbench.datasets.sets.catalogue import find_set
    from packbench.datasets.sets.listing import listed_files
    from packbench.datasets.sets.user_sets import UserSet

    try:
        entry = find_set(name)
    except InputError as error:  # One faulty file of the user's must not hide the other sets.
        return str(error)
    if isinstance(entry, UserSet):
        return f"{entry.description} [{entry.path}]".lstrip()
    credit = f" ({entry.credit})" if entry.credit else ""
    return entry.description + credit + (" [download]" if listed_files(name) else "")


def _experiments() -> dict[str, str]:
    from packbench.datasets.conf_folders import options_of
    from packbench.datasets.yaml_files import read_yaml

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
