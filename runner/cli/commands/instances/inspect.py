"""`packbench inspect` says what is read in a file, without solving it."""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from packbench.problems.errors import InputError
from packbench.runner.cli import options
from packbench.runner.console.terminal import printable

if TYPE_CHECKING:
    from packbench.datasets.reading import Draft
    from packbench.problems.fields import Document


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_instance_files(parser)
    options.add_reading_options(parser)
    parser.add_argument("--picture", type=Path, metavar="FILE.svg", help="draw what was read")
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    """A file may lack the stock or the machines here, but an invalid instance is still an error."""
    from packbench.datasets.loading import load_drafts

    options.import_plugins(arguments.plugins)
    options.validate_outputs(arguments, arguments.picture)
    fields = options.pairs("--with", arguments.fields)
    drafts = load_drafts(arguments.files, arguments.problem, fields)
    reports = [_report(draft) for draft in drafts]
    if arguments.json:
        print(json.dumps({"instances": reports}))
    else:
        print("\n\n".join(map(_text, reports)))
    for report in reports:
        if report["error"]:
            raise InputError(report["error"])
    if arguments.picture:
        _draw(drafts, arguments.picture)
    return 0


def _report(draft: Draft) -> Document:
    digest = error = None
    try:
        if draft.missing:
            notes = draft.reviewed_notes()
        else:
            instance = draft.instance()
            notes, digest = instance.notes, instance.digest
    except InputError as cause:
        notes, error = draft.notes, str(cause)
    return {
        "name": draft.document["name"],
        "problem": draft.problem,
        "digest": digest,
        "lines": notes.lines,
        "warnings": notes.warnings,
        "needs": draft.missing,
        "error": error,
        "details": notes.details,
        "document": draft.document,
    }


def _text(report: Document) -> str:
    lines = [
        f"{report['name']} ({report['problem']})",
        *(f"  {line}" for line in report["lines"]),
        *(f"  warning: {warning}" for warning in report["warnings"]),
        *(
            f"  to solve it, give {name}, as in --with {name}={example}"
            for name, example in report["needs"].items()
        ),
    ]
    return "\n".join(map(printable, lines))


def _draw(drafts: Sequence[Draft], path: Path) -> None:
    from packbench.problems.registry import find_problem
    from packbench.runner.results.atomic_write import write_atomically

    draft, *others = drafts
    if others:
        raise InputError(f"a picture shows one instance; choose one, as in '{draft.place}'")
    if (draw := find_problem(draft.problem).instance_picture) is None:
        raise InputError(f"a {draft.problem} instance has no picture; solve draws its plan")
    # The picture shows no stock, so any that is large enough will do.
    instance = draft.with_fields(dict.fromkeys(draft.missing, "1e12")).instance()
    write_atomically(path, draw(instance.data, instance.name).encode())
