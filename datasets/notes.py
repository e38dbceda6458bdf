"""Holds what a reader understood of a file, and what it left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

# Up to this many instances, a summary repeats every line of each.
_MAX_IN_FULL = 3
_MAX_SUMMARY_LINES = 8
_MAX_NAMED = 8


@dataclass
class ReadingNotes:
    """A reader fills these in through `Source.notes`, and users find them as `Instance.notes`."""

    lines: list[str] = field(default_factory=list)
    """Short sentences that say what was read and what was not used."""
    warnings: list[str] = field(default_factory=list)
    """Sentences about what may change the answer but was not obeyed, each with its cure."""
    details: dict[str, Any] = field(default_factory=dict)
    """The same facts as JSON values, for scripts."""

    def copy(self) -> ReadingNotes:
        """Returns notes that can be added to without changing these."""
        return ReadingNotes([*self.lines], [*self.warnings], dict(self.details))

    def include(self, other: ReadingNotes, name: str) -> None:
        """Adds the notes on another file of the same job, under that file's name."""
        self.lines += [f"{name}: {line}" for line in other.lines]
        self.warnings += [f"{name}: {warning}" for warning in other.warnings]
        self.details["files"] = {**self.details.get("files", {}), name: other.details}


def summarise(notes: Iterable[tuple[str, ReadingNotes]]) -> ReadingNotes:
    """Returns a few lines and warnings for any number of named instances.

    A sentence that holds for several of them is said once, and the commonest come first.
    """
    lines: dict[str, list[str]] = defaultdict(list)
    warnings: dict[str, list[str]] = defaultdict(list)
    count = 0
    for name, each in notes:
        count += bool(each.lines or each.warnings)
        for grouped, sentences in ((lines, each.lines), (warnings, each.warnings)):
            for sentence in dict.fromkeys(sentences):
                grouped[sentence].append(name)
    limit = None if count <= _MAX_IN_FULL else _MAX_SUMMARY_LINES
    return ReadingNotes(_commonest(lines, limit, "notes"), _commonest(warnings, limit, "warnings"))


def _commonest(grouped: Mapping[str, Sequence[str]], limit: int | None, noun: str) -> list[str]:
    ordered = sorted(grouped.items(), key=lambda item: -len(item[1]))
    said = [
        f"{', '.join(names) if len(names) <= _MAX_IN_FULL else _and_others(names)}: {sentence}"
        for sentence, names in ordered[:limit]
    ]
    if more := len(ordered) - len(said):
        said.append(f"and {more:,} more {noun}; packbench inspect FILE shows those of one file")
    return said


def _and_others(names: Sequence[str]) -> str:
    return f"{names[0]} and {len(names) - 1:,} others"


def listed(items: Iterable[object], limit: int = _MAX_NAMED) -> str:
    """Returns the first few items with commas between them, and the number of the others."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + more


def counted(count: int, noun: str, plural: str = "") -> str:
    """Returns a phrase such as "1 box" or "1,200 boxes"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def entries_of(document: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    """Returns a valid document's list of objects, with keys in lower case and without nulls."""
    return [
        {name.lower(): value for name, value in entry.items() if value is not None}
        for entry in document.get(key) or ()
    ]


def amount(value: float, unit: object = "") -> str:
    """Returns a total such as "15,000 mm"."""
    return f"{value:,.10g} {unit or ''}".rstrip()
