"""What each problem's folder here provides, as `DATASETS`: its readers and its named sets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from packbench.datasets.source import Source
from packbench.problems.fields import Document


@dataclass(frozen=True)
class Reader:
    """Turns one file format into documents of our own, which the problem then validates."""

    label: str
    recognises: Callable[[Source], bool]
    """A quick look at the content. It must not raise."""
    read: Callable[[Source], list[Document]]
    """One document per instance. `format`, `problem` and `name` (the file's) may be left out."""
    extensions: tuple[str, ...] = ()
    """Decides when no reader recognises the content, so that the error is this reader's."""
    options: tuple[str, ...] = ()
    """Names of `--with` fields that steer the reading; it finds them in `Source.options`."""
    needs: Mapping[str, str] = field(default_factory=dict)
    """Fields that such a file cannot hold, each with an example value for the error message."""


@dataclass(frozen=True)
class PublicFile:
    """A file on GitHub, pinned by commit and checksum."""

    repository: str
    commit: str
    path: str
    sha256: str


@dataclass(frozen=True)
class InstanceSet:
    """A named set. It is built in (`documents`), public (`files`), or both."""

    name: str
    """Without the problem: `paper` is addressed as `nesting/paper`."""
    description: str
    documents: Callable[[], Sequence[Document | Path]] = tuple
    """Generated or packaged instances; a path is read like a user's file."""
    files: Sequence[PublicFile] = ()
    by_folder: bool = False
    """Whether an instance is the folder of its files, not each file."""
    best_known: Mapping[str, float] = field(default_factory=dict)
    """Objectives by instance name."""


Shorthand = Callable[[Document, str], None]
"""Applies the text after `--with FIELD=` to a document, in place."""

FileShorthand = Callable[[Document, str, Mapping[str, str]], None]
"""One whose text may name a second file. It also gets all `--with` fields, for `second_source`."""


@dataclass(frozen=True)
class ProblemDatasets:
    readers: Sequence[Reader] = ()
    sets: Sequence[InstanceSet] = ()
    shorthands: Mapping[str, Shorthand] = field(default_factory=dict)
    """For `--with` fields that are more than one plain value, such as `rotations=0,180`."""
    file_shorthands: Mapping[str, FileShorthand] = field(default_factory=dict)

    def shorthands_for(self, fields: Mapping[str, str]) -> dict[str, Shorthand]:
        """Both kinds, for a command with these `--with` fields."""

        def bound(shorthand: FileShorthand) -> Shorthand:
            return lambda document, text: shorthand(document, text, fields)

        with_files = {name: bound(each) for name, each in self.file_shorthands.items()}
        return {**with_files, **self.shorthands}
