"""Reads instance files of any known format, and applies the `--with` fields to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from packbench.datasets.contract import Reader
from packbench.datasets.instance import HEADER_KEYS, Instance, problem_of
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.registry import choose_reader, datasets_of
from packbench.datasets.shorthands import parse_value
from packbench.datasets.source import SOURCE_OPTIONS, Source
from packbench.problems.errors import InputError, naming, shown, unknown
from packbench.problems.fields import FORMAT, Document, Fields, respelt
from packbench.problems.registry import find_problem

# A job of more files than this is named after the first.
_MAX_FILES_IN_NAME = 3


@dataclass(frozen=True)
class Draft:
    """An instance as it was read, before its problem has validated it."""

    place: str
    """This names the file in messages."""
    document: Document
    notes: ReadingNotes
    readers: Sequence[Reader] = ()

    @property
    def problem(self) -> str:
        return problem_of(Fields(self.document, None)).name

    @property
    def missing(self) -> dict[str, str]:
        """Returns the fields that neither the file nor the user gave, each with an example."""
        return {
            names.partition("|")[0]: example
            for reader in self.readers
            for names, example in reader.needs.items()
            if all(self.document.get(name) is None for name in names.split("|"))
        }

    def with_fields(self, fields: Mapping[str, str]) -> "Draft":
        notes = self.notes.copy()
        with naming(self.place):
            document = amended(self.document, fields, self.readers, notes)
        return replace(self, document=document, notes=notes)

    def reviewed_notes(self) -> ReadingNotes:
        """Returns the notes, with the totals and the problem's own warnings added."""
        notes = self.notes.copy()
        if review := datasets_of(self.problem).review:
            review(self.document, notes)
        return notes

    def instance(self) -> Instance:
        with naming(self.place):
            for name, example in self.missing.items():
                raise InputError(asking_for(name, example))
            instance = Instance.from_document(self.document)
        return replace(instance, notes=self.reviewed_notes())


def asking_for(name: str, example: str) -> str:
    return f"it does not give {name}: add, for example, --with {name}={example}"


def read_drafts(address: str | Path, problem: str | None, fields: Mapping[str, str]) -> list[Draft]:
    """Returns the instances of `FILE`, or the one of `FILE#NAME`.

    The `--with` fields steer the reader, but are not yet applied to the documents.
    """
    path, wanted = split_address(address)
    with naming(path):
        documents, reader = read_documents(source := Source(path, fields), problem)
        if wanted is not None:
            names = [str(document["name"]) for document in documents]
            if wanted not in names:
                raise unknown("instance", wanted, names)
            documents = [documents[names.index(wanted)]]
    return [
        Draft(
            str(path) if len(documents) == 1 else f"{path}#{document['name']}",
            document,
            source.notes,
            [reader] if reader else [],
        )
        for document in documents
    ]


def can_join(drafts: Sequence[Draft]) -> bool:
    problems = {draft.problem for draft in drafts}
    return len(problems) == 1 and datasets_of(problems.pop()).join is not None


def joined(drafts: Sequence[Draft]) -> Draft:
    """Returns the one job that several files make."""
    first, notes = drafts[0], ReadingNotes()
    for draft in drafts:
        if draft.problem != first.problem:
            raise InputError(
                f"{first.place} is a {first.problem} file, but {draft.place} is a "
                f"{draft.problem} file; they cannot make one job"
            )
        notes.include(draft.notes, draft.place)
    if (join := datasets_of(first.problem).join) is None:
        raise InputError(
            f"several {first.problem} files cannot make one job; "
            "to solve each of them, use packbench run --instances FILE..."
        )
    names = [str(draft.document["name"]) for draft in drafts]
    place = ", ".join(draft.place for draft in drafts)
    if len(drafts) > _MAX_FILES_IN_NAME:
        names[1:], place = [f"{len(drafts) - 1} more"], f"{first.place} and {len(drafts) - 1} more"
    with naming(place):
        document = join([draft.document for draft in drafts], notes)
    header = {"format": FORMAT, "problem": first.problem, "name": "+".join(names)}
    readers = [reader for draft in drafts for reader in draft.readers]
    return Draft(place, {**header, **document, **header}, notes, readers)


def split_address(address: str | Path) -> tuple[Path, str | None]:
    """Returns the existing file and the instance's name in `FILE#NAME`. Either may hold a `#`."""
    text = str(address)
    for cut in (len(text), *(place for place, letter in enumerate(text) if letter == "#")):
        try:
            if text[:cut] and Path(text[:cut]).exists():
                return Path(text[:cut]), text[cut + 1 :] or None
        except OSError as error:
            raise InputError(f"{shown(text)}: {error.strerror}") from None
    raise InputError(f"{text}: no such file")


def read_documents(source: Source, problem: str | None) -> tuple[list[Document], Reader | None]:
    """Returns the file's instances, not yet validated, and its reader if the format is not ours."""
    if problem is not None:
        find_problem(problem)
    if not source.path.is_dir() and not source.head:
        raise InputError("the file is empty")
    name = source.path.resolve().name if source.path.is_dir() else source.path.stem
    if {key.lower() for key in source.json_keys} & {"format", "problem"}:
        found = problem_of(Fields(source.json, None))
        if problem not in (None, found.name):
            raise InputError(f"it is a {found.name} file, not a {problem} file")
        document = respelt(source.json, (*HEADER_KEYS, *found.instance_keys))
        return [document if document.get("name") is not None else document | {"name": name}], None
    problem, reader = choose_reader(source, problem)
    documents = reader.read(source)
    if not documents:
        raise InputError(f"it holds no instance (read as {reader.label})")
    source.notes.lines.insert(0, f"read as {reader.label}")
    source.notes.details["reader"] = reader.label
    header = {"format": FORMAT, "problem": problem, "name": name}
    return [header | document for document in documents], reader


def amended(
    document: Document,
    fields: Mapping[str, str],
    readers: Sequence[Reader] = (),
    notes: ReadingNotes | None = None,
) -> Document:
    """Returns a copy of the document with the fields of `--with` applied."""
    problem = problem_of(Fields(document, None))
    datasets, notes = datasets_of(problem.name), notes or ReadingNotes()
    options = [*SOURCE_OPTIONS, *datasets.options]
    options += [option for reader in readers for option in reader.options]
    plain = (*HEADER_KEYS[2:], *problem.instance_keys)
    document = dict(document)
    # The unit comes first, since the other fields are converted to it.
    for name, text in sorted(fields.items(), key=lambda field: field[0] != "unit"):
        if name in datasets.shorthands:
            with naming(f"--with {name}={text}"):
                datasets.shorthands[name](document, text)
        elif name in datasets.file_shorthands:
            with naming(f"--with {name}={text}"):
                datasets.file_shorthands[name](document, text, fields, notes)
        elif name in plain:
            document[name] = text if name in HEADER_KEYS else parse_value(text)
        elif name not in options:
            known = (*plain, *datasets.shorthands, *datasets.file_shorthands, *options)
            raise unknown("--with field", name, dict.fromkeys(known))
    return document
