"""Defines the types that describe a packaged instance set, its public files and its best-known
values.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from packbench.problems.fields import Document


class BestKnown(NamedTuple):
    value: float
    source: str


def is_from_own_runs(source: str) -> bool:
    """Returns whether a best-known value is only the best that the project itself has found."""
    return "own run" in source.casefold()


@dataclass(frozen=True)
class PublicFile:
    """A file on GitHub, pinned by commit and checksum."""

    repository: str
    commit: str
    path: str
    sha256: str
    instances: str = ""
    """The names of its instances if it holds several: a range such as `BR1-{1..100}`, or `*`
    where only the file itself can tell."""


@dataclass(frozen=True)
class InstanceSet:
    """A packaged set. Its public files and best-known values are in its problem's two tables."""

    name: str
    """The name without the problem: `paper` is addressed as `nesting/paper`."""
    description: str
    documents: Callable[[], Sequence[Document | Path]] = tuple
    """Returns its generated or packaged instances. A path is read like a user's file."""
    credit: str = ""
    """The people who made the instances."""
    by_folder: bool = False
    """Whether an instance is a folder of public files, and not one file."""
    adapt: Callable[[Document], Document] = dict
    """Adds to a document what the set prescribes and its file format cannot say."""
    objective: Callable[[Document, float], float] = lambda _, value: value
    """Turns a listed best-known value into the instance's objective."""
    built_optima: Callable[[], Mapping[str, float]] = dict
    """Returns the optima that a generator knows from the way it builds its instances."""
