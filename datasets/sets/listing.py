"""Reads the packaged tables of public files and best-known values.

Each problem's folder has a `files.csv` and a `best_known.csv`. In both, an empty cell in the
leading columns repeats the cell above it. `repositories.csv`, here, pins each repository's commit.
"""

import csv
from collections import defaultdict
from functools import cache
from pathlib import Path

from packbench.datasets.sets.definition import BestKnown, PublicFile
from packbench.problems.registry import built_in_problems

_HERE = Path(__file__).parent
_REPEATED_COLUMNS = ("set", "repository", "folder", "source")

_Row = dict[str, str]


def listed_files(set_name: str) -> list[PublicFile]:
    return [
        PublicFile(
            row["repository"],
            _repositories()[row["repository"]]["commit"],
            f"{row['folder']}/{row['file']}",
            row["sha256"],
            row["instances"],
        )
        for row in _rows_of(set_name, "files.csv")
    ]


def listed_best_known(set_name: str) -> dict[str, BestKnown]:
    rows = _rows_of(set_name, "best_known.csv")
    return {row["instance"]: BestKnown(float(row["value"]), row["source"]) for row in rows}


def listed_source(set_name: str) -> str:
    """Returns where a packaged set's best-known values come from, or empty text."""
    return "; ".join(dict.fromkeys(row["source"] for row in _rows_of(set_name, "best_known.csv")))


def licence_of(repository: str) -> str:
    return _repositories()[repository]["licence"]


def _rows_of(set_name: str, table: str) -> list[_Row]:
    problem, _, name = set_name.partition("/")
    if problem not in built_in_problems():
        return []
    return _rows_by_set(_HERE.parent / problem / table).get(name, [])


@cache
def _rows_by_set(table: Path) -> dict[str, list[_Row]]:
    by_set, above = defaultdict(list), dict[str, str]()
    for row in _read(table) if table.is_file() else ():
        above |= {column: row[column] for column in _REPEATED_COLUMNS if row.get(column)}
        by_set[above["set"]].append(row | above)
    return by_set


@cache
def _repositories() -> dict[str, _Row]:
    return {row["repository"]: row for row in _read(_HERE / "repositories.csv")}


def _read(table: Path) -> list[_Row]:
    with table.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
