"""Finds each problem's readers and sets, and the reader for a file."""

import importlib
from collections.abc import Iterator
from pathlib import Path

from packbench.datasets.contract import ProblemDatasets, Reader
from packbench.datasets.source import Source
from packbench.datasets.tables.locating import advice_on_columns
from packbench.datasets.tables.table import TABLE_EXTENSIONS
from packbench.problems.errors import InputError
from packbench.problems.fields import FORMAT
from packbench.problems.registry import built_in_problems, problem_names


def datasets_of(problem: str) -> ProblemDatasets:
    """Returns the problem's readers and sets, of which a user's own problem has none."""
    if problem in built_in_problems() and (Path(__file__).parent / problem).is_dir():
        return getattr(
            importlib.import_module(f"packbench.datasets.{problem}"), "DATASETS", ProblemDatasets()
        )
    return ProblemDatasets()


def choose_reader(source: Source, problem: str | None) -> tuple[str, Reader]:
    """Returns the problem and the reader of a file that is not in our own format.

    The fields that the user gave decide first, then the content, then the extension.
    """
    suffix = source.path.suffix.lower()
    readers, asked_for = [], []
    for pair in _readers(problem):
        readers.append(pair)
        if pair[1].needed_fields & source.options.keys():
            if pair[1].recognises(source):
                return pair
            asked_for.append(pair)
    matches = [pair for pair in readers if pair not in asked_for and pair[1].recognises(source)]
    if not matches and (source.head.startswith(("{", "[")) or suffix == ".json"):
        source.json  # noqa: B018 (a syntax error says more than the message below)
        raise InputError(f'this JSON lacks "format": "{FORMAT}", and is of no other known kind')
    # With `stock=`, a table is a cut list, whatever else its headers suggest.
    if all(reader.needs for _, reader in matches):
        matches = [pair for pair in asked_for if suffix in pair[1].extensions] or matches
    if not matches and suffix in TABLE_EXTENSIONS and not problem:
        raise InputError(
            "its headers do not say what it lists. "
            + advice_on_columns(source, ["length", "quantity"])
            + ", and give the stock, pallets, machines or sheets"
        )
    matches = [pair for pair in matches or readers if suffix in pair[1].extensions] or matches
    if not matches:
        known = "; ".join(["packbench JSON", *(reader.label for _, reader in readers)])
        raise InputError(f"its format is not recognised. Known formats: {known}")
    if len({name for name, _ in matches}) > 1:
        options = ", ".join(f"--problem {name} ({reader.label})" for name, reader in matches)
        raise InputError(f"its content does not say which problem it is; choose with {options}")
    return matches[0]


def _readers(problem: str | None) -> Iterator[tuple[str, Reader]]:
    """Yields the readers problem by problem, so that each is imported only when it is asked."""
    for name in [problem] if problem else problem_names():
        for reader in datasets_of(name).readers:
            yield name, reader
