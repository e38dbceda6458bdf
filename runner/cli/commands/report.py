"""`packbench report`."""

import argparse
import json
from pathlib import Path

from packbench.runner.cli import options
from packbench.runner.console.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        type=Path,
        metavar="DIR_OR_TABLE",
        help="result folders, or a CSV or xlsx with instance, solver and objective",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: the folder's report/")
    options.add_pairs(parser, "--with", "fields", "FIELD", "a table's encoding, decimal or sheet")
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.analysis.loading import load_results
    from packbench.runner.report.report import default_folder, write_report

    out = arguments.out or default_folder(arguments.sources)
    options.refuse_unwritable(out / "index.html")
    results = load_results(arguments.sources, options.pairs("--with", arguments.fields))
    report = write_report(results, out)
    if arguments.json:
        print(json.dumps({"page": str(report.page), "answers": report.answers}))
    else:
        print(*map(printable, report.answers), f"\nReport: {report.page}", sep="\n")
    return 0
