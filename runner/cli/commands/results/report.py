"""Implements `packbench report`."""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path

from packbench.problems.errors import InputError, shown
from packbench.runner.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        type=Path,
        metavar="DIR_OR_TABLE",
        help="result folders, or a CSV or xlsx with instance, solver and objective",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: the folder's report/")
    for flag, text in (("--solvers", "solvers or settings"), ("--sets", "instance sets")):
        parser.add_argument(
            flag,
            action="extend",
            nargs="+",
            default=[],
            metavar="NAME",
            help=f"compare only these {text}; a name may hold * and ?",
        )
    parser.add_argument(
        "--rename",
        action="extend",
        nargs="+",
        default=[],
        metavar="OLD=NEW",
        help="show a solver, setting or set under another name",
    )
    options.add_pairs(parser, "--with", "fields", "FIELD", "a table's encoding, decimal or sheet")
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.analysis.loading import load_results
    from packbench.runner.analysis.overview import overview_of
    from packbench.runner.cli import summary
    from packbench.runner.report.report import default_folder, write_report

    out = arguments.out or default_folder(arguments.sources)
    options.refuse_unwritable(out / "index.html")
    results = load_results(arguments.sources, options.pairs("--with", arguments.fields))
    names = _new_names(arguments.rename, results.runs["label"].unique())
    overview = overview_of(results.selected(arguments.solvers, arguments.sets, names))
    report = write_report(overview, out)
    if arguments.json:
        print(json.dumps({"page": str(report.page), **summary.sweep_facts(overview)}))
    else:
        print(f"{summary.overview_text(overview)}\n\nReport: {report.page}")
    return 0


def _new_names(words: list[str], labels: Iterable[str]) -> dict[str, str]:
    """Splits each OLD=NEW. Either side may hold "=", as in "nesting/tabu tenure=5=TS t=5"."""
    known, names = list(labels), {}
    for word in words:
        if "=" not in word:
            raise InputError(f"--rename takes OLD=NEW, not {shown(word)}")
        cuts = [index for index, letter in enumerate(word) if letter == "="]
        whole = [cut for cut in cuts if any(label.endswith(word[:cut]) for label in known)]
        cut = whole[-1] if whole else cuts[0] if " " not in word[: cuts[0]] else cuts[-1]
        names[word[:cut].strip()] = word[cut + 1 :].strip()
    return names
