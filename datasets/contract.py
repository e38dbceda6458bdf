"""Defines `DATASETS`, the readers and named sets that each problem's folder provides."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from packbench.datasets.notes import ReadingNotes
from packbench.datasets.sets.definition import InstanceSet
from packbench.datasets.source import Source
from packbench.problems.fields import Document


@dataclass(frozen=True)
class Reader:
    """Turns one file format into documents of our own, which the problem then validates."""

    label: str
    recognises: Callable[[Source], bool]
    """Takes a quick look at the content. It must not raise."""
    read: Callable[[Source], list[Document]]
    """Returns a document per instance, which may leave out `format`, `problem` and `name`."""
    extensions: tuple[str, ...] = ()
    """These decide when no reader recognises the content, so that the error is this reader's."""
    options: tuple[str, ...] = ()
    """These `--with` fields steer the reading. The reader finds them in `Source.options`."""
    needs: Mapping[str, str] = field(default_factory=dict)
    """Such a file cannot hold these fields. Each has an example value, for the message that asks
    for it. A key such as `strip_width|sheets` asks for either, and its example is of the first."""

    @property
    def needed_fields(self) -> set[str]:
        return {name for names in self.needs for name in names.split("|")}


Shorthand = Callable[[Document, str], None]
"""Applies the text after `--with FIELD=` to a document, in place."""

FileShorthand = Callable[[Document, str, Mapping[str, str], ReadingNotes], None]
"""A shorthand that also gets all `--with` fields and the notes, so it can read a second file."""


@dataclass(frozen=True)
class ProblemDatasets:
    """The readers, named sets and `--with` shorthands of one problem."""

    readers: Sequence[Reader] = ()
    sets: Sequence[InstanceSet] = ()
    shorthands: Mapping[str, Shorthand] = field(default_factory=dict)
    """These serve `--with` fields that are more than one plain value, such as `rotations=0,180`."""
    file_shorthands: Mapping[str, FileShorthand] = field(default_factory=dict)
    options: tuple[str, ...] = ()
    """These `--with` fields only steer a shorthand."""
    join: Callable[[Sequence[Document], ReadingNotes], Document] | None = None
    """Returns one job from the documents of several files, before `--with` is applied. Each
    document has its `name`, and the notes already hold those of every file."""
    review: Callable[[Document, ReadingNotes], None] | None = None
    """Adds the totals of a finished document to its notes, and warns of settings that have no
    effect. The document is valid, or else it is a reader's and lacks only what that `needs`."""
