"""`packbench merge` joins result folders into one."""

import argparse
import json
from pathlib import Path

from packbench.runner.cli import options
from packbench.runner.console.terminal import printable, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="result folders")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="a new folder, or one to add to"
    )
    options.add_json_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.analysis.front_scores import score_fronts
    from packbench.runner.results.folder import ResultFolder
    from packbench.runner.results.merge import merge_into
    from packbench.runner.results.store import Store
    from packbench.runner.results.versions import VERSION_COLUMNS, mixed_versions

    for path in arguments.folders:
        ResultFolder(path).require()
    with Store(arguments.out) as store:
        merged = merge_into(store, arguments.folders)
        score_fronts(store)
        for mixed in mixed_versions(store.runs.read(VERSION_COLUMNS).to_pydict()):
            warn(printable(mixed))
    if arguments.json:
        print(json.dumps({"out": str(arguments.out), **merged._asdict()}))
        return 0
    print(f"{arguments.out} holds {merged.runs:,} runs.")
    if merged.replaced:
        print(
            f"{merged.replaced:,} runs were made more than once. The latest that did not fail "
            "counts; the others are in attempts/, with their files in replaced/."
        )
    return 0
