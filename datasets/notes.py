"""What a reader understood of a file, and what it left out."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class ReadingNotes:
    """A reader fills these in through `Source.notes`, and users find them as `Instance.notes`."""

    lines: list[str] = field(default_factory=list)
    """Short sentences that say what was read and what was not used."""
    warnings: list[str] = field(default_factory=list)
    """Sentences about what may change the answer but was not obeyed, each with its cure."""
    details: dict[str, Any] = field(default_factory=dict)
    """The same facts as JSON values, for scripts."""
