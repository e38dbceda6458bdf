"""`packbench datasets fetch`."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["fetch"])
    parser.add_argument("sets", nargs="+", metavar="SET", help="see: packbench list instances")


def execute(arguments: argparse.Namespace) -> int:
    from packbench.datasets.catalogue import fetch_set, find_set

    for name in arguments.sets:
        find_set(name)
    for name in arguments.sets:
        paths = "\n".join(map(str, fetch_set(name)))
        print(paths or f"{name} is built in: there is nothing to fetch")
    return 0
