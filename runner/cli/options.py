"""Flags that several commands share."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from packbench.problems.errors import InputError, shown
from packbench.runner.console.terminal import printable, warn

if TYPE_CHECKING:
    from packbench.datasets.notes import ReadingNotes
    from packbench.runner.planning.plan import Plan


def add_instance_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="an instance file, FILE#NAME or SET#NAME; several files make one job",
    )


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--problem", help="the problem, for a file that could be of several")
    add_pairs(parser, "--with", "fields", "FIELD", "supply or override a field of the instance")
    parser.add_argument(
        "--plugin",
        dest="plugins",
        action="append",
        default=[],
        metavar="MODULE",
        help="import a module of yours that registers a problem",
    )


def add_pairs(parser: argparse.ArgumentParser, flag: str, name: str, key: str, help: str) -> None:
    parser.add_argument(
        flag, dest=name, action="extend", nargs="+", default=[], metavar=f"{key}=VALUE", help=help
    )


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def pairs(flag: str, words: Iterable[str]) -> dict[str, str]:
    found = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals):
            raise InputError(f"{flag} takes NAME=VALUE, not {shown(word)}")
        found[name.strip()] = value.strip()
    return found


def import_plugins(modules: Iterable[str]) -> None:
    from packbench.runner.planning.user_code import import_module

    for module in modules:
        import_module(module)


def print_notes(notes: ReadingNotes, *, warnings_only: bool = False) -> None:
    """Prints what was read to the error stream, which leaves the output to the result."""
    for line in [] if warnings_only else notes.lines:
        print(printable(line), file=sys.stderr)
    for warning in notes.warnings:
        warn(printable(warning))


def validate_outputs(arguments: argparse.Namespace, *outputs: Path | None) -> None:
    """Refuses an output that cannot be written, or that would overwrite an input or another."""
    if arguments.picture and arguments.picture.suffix.lower() != ".svg":
        raise InputError(f"{arguments.picture}: a picture is written as .svg")
    inputs = [*arguments.files, *pairs("--with", arguments.fields).values()]
    taken = {
        os.path.realpath(os.path.expanduser(name))
        for address in inputs
        for name in (address, address.rpartition("#")[0])
        if "\0" not in name
    }
    for path in filter(None, outputs):
        refuse_unwritable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: writing it would overwrite another file of this command")
        taken.add(os.path.realpath(path))


def refuse_unwritable(path: Path) -> None:
    """Refuses a path that cannot be written, before the work is done."""
    if path.is_dir():
        raise InputError(f"{path}: it is a folder")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot write in {folder}")


def add_sweep_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides")
    parser.add_argument(
        "--instances",
        action="extend",
        nargs="+",
        default=[],
        metavar="FILE_OR_GLOB",
        help="instance files, in place of the experiment's; NAME=GLOB makes them a named set",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: results/<experiment>")
    add_reading_options(parser)


def sweep_words(arguments: argparse.Namespace) -> tuple[list[str], Callable[[list[str]], Plan]]:
    """Returns the overrides, and a function that plans a sweep from overrides and the flags."""
    from packbench.runner.planning.instances import is_override
    from packbench.runner.planning.plan import make_plan

    # `--instances a.json seed=1` ends in an override, not in a second file.
    strays = list(filter(is_override, arguments.instances))
    planner = partial(
        make_plan,
        instances=[word for word in arguments.instances if word not in strays],
        problem=arguments.problem,
        fields=pairs("--with", arguments.fields),
        plugins=arguments.plugins,
    )
    return [*arguments.overrides, *strays], planner
