"""`packbench datasets` describes an instance set, or downloads its public files."""

import argparse
from collections import Counter

from packbench.runner.console.terminal import aligned


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=["fetch", "show"],
        help="fetch downloads the files; show gives the credit and the instances' names",
    )
    parser.add_argument(
        "sets", nargs="+", metavar="SET", help="a set of `packbench list instances`, or SET#NAME"
    )


def execute(arguments: argparse.Namespace) -> int:
    from packbench.datasets.sets.catalogue import fetch_set, find_set

    for address in arguments.sets:
        find_set(address.partition("#")[0])
    for address in arguments.sets:
        if arguments.action == "show":
            print(_described(address), end="\n\n")
        else:
            paths = "\n".join(map(str, fetch_set(address)))
            print(paths or f"{address} has no public files: there is nothing to fetch")
    return 0


def _described(address: str) -> str:
    """Returns a set's facts and names. It downloads only what the catalogue cannot tell."""
    from packbench.datasets.sets import catalogue
    from packbench.datasets.sets.definition import InstanceSet
    from packbench.datasets.sets.listing import licence_of, listed_files
    from packbench.datasets.sets.selection import chosen

    name, _, wanted = address.partition("#")
    entry = catalogue.find_set(name)
    facts = [(name, entry.description)]
    sources: dict[str, str] = {}
    if isinstance(entry, InstanceSet):
        files, best_known = listed_files(name), catalogue.best_known_of(name, entry)
        facts += [("made by", entry.credit)] if entry.credit else []
        for repository in dict.fromkeys(file.repository for file in files):
            facts.append(("files", f"https://github.com/{repository} ({licence_of(repository)})"))
        for label in (label for file in files for label in catalogue.instance_names(file, entry)):
            sources[label] = best_known[label].source if label in best_known else ""
    if sources and catalogue.UNLISTED not in sources:
        labels = chosen(wanted, sources, name)
        sources = {label: source for label, source in sources.items() if label in labels}
    else:
        sources = {each.name: each.best_known_source for each in catalogue.load_set(address)}
    for source, count in Counter(filter(None, sources.values())).items():
        facts.append(("best known", f"{count:,} of {len(sources):,}: {source}"))
    return f"{aligned(facts)}\n\n{aligned([[label] for label in sources])}"
