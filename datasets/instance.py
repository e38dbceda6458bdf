"""Defines an instance with its name and origin, as the runner holds it. Solvers see only `data`."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from packbench.datasets.notes import ReadingNotes
from packbench.problems.contract import Problem
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import FORMAT, Document, Fields, respelt
from packbench.problems.registry import find_problem

HEADER_KEYS = ("format", "problem", "name", "unit", "notation")


@dataclass(frozen=True, eq=False)
class Instance:
    document: Document
    data: Any
    """This is the problem's own validated instance."""
    best_known: float | None = None
    instance_set: str = ""
    best_known_source: str = ""
    """This says where the best-known value comes from."""
    notes: ReadingNotes = field(default_factory=ReadingNotes)
    """These say what was read from the file, and what was not used."""

    @classmethod
    def from_document(cls, document: Document) -> "Instance":
        header = Fields(document, None)
        problem = problem_of(header)
        header.text("name")
        fields = Fields(document, (*HEADER_KEYS, *problem.instance_keys))
        return cls(document, problem.read_instance(fields))

    @property
    def name(self) -> str:
        return str(self.document["name"])

    @property
    def problem(self) -> Problem[Any, Any]:
        return problem_of(Fields(self.document, None))

    @cached_property
    def digest(self) -> str:
        """Returns a hash of the content, blind to the file's layout and the order of keys."""
        return hashlib.sha256(json.dumps(self.document, sort_keys=True).encode()).hexdigest()[:16]


def problem_of(header: Fields) -> Problem[Any, Any]:
    """Returns the problem that an instance or solution file names, if its format is ours."""
    header = Fields(respelt(header.values, HEADER_KEYS), None)
    if (found := header.text("format")).strip().lower() != FORMAT:
        raise InputError(f"its format is {shown(found)}; this version reads {FORMAT!r}")
    return find_problem(header.text("problem").strip().lower())
