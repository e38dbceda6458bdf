"""Finds and loads sets: `nesting/paper` is a whole set, and `nesting/paper#shirts` one instance."""

import copy
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from packbench.datasets.instance import Instance
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.reading import amended, read_documents
from packbench.datasets.registry import datasets_of
from packbench.datasets.sets.definition import BestKnown, InstanceSet, PublicFile
from packbench.datasets.sets.download import local_copies
from packbench.datasets.sets.listing import listed_best_known, listed_files
from packbench.datasets.sets.selection import chosen, expand_ranges, matching
from packbench.datasets.sets.user_sets import UserSet, user_set_files
from packbench.datasets.source import Source
from packbench.problems.errors import naming, unknown
from packbench.problems.fields import FORMAT, Document
from packbench.problems.registry import built_in_problems

UNLISTED = "*"
"""Stands for the names of a file's instances where the catalogue does not list them."""


def packaged_sets() -> dict[str, InstanceSet]:
    return {name: entry for each in built_in_problems() for name, entry in _sets_of(each).items()}


def all_sets() -> list[str]:
    """Returns the names of the packaged sets and of the user's."""
    return list(packaged_sets() | user_set_files())


def is_set(address: str) -> bool:
    """Returns whether `SET` or `SET#NAME` names a set. A plain file outranks a set of its name."""
    name = address.partition("#")[0]
    if os.path.isfile(address) or os.path.isfile(name):
        return False
    return name in user_set_files() or name in _sets_of(name.partition("/")[0])


def find_set(name: str) -> InstanceSet | UserSet:
    """Returns the set of this name. One of the user's outranks a packaged one."""
    if path := user_set_files().get(name):
        return UserSet(name, path)
    if found := _sets_of(name.partition("/")[0]).get(name):
        return found
    raise unknown("instance set", name, all_sets())


def fetch_set(address: str) -> list[Path]:
    """Returns the public files that `SET` or `SET#NAME` needs, and downloads the missing ones."""
    name, _, wanted = address.partition("#")
    entry = find_set(name)
    if isinstance(entry, UserSet):
        return [path for each in entry.packaged_members(is_set) for path in fetch_set(each)]
    return local_copies(_needed_files(name, entry, wanted), name)


def load_set(
    address: str, fields: Mapping[str, str] | None = None, problem: str | None = None
) -> list[Instance]:
    """Returns the instances of `SET` or `SET#NAME`.

    An instance that `fields` changes loses its best-known value. `problem` settles what a user's
    files are, where neither they nor their set say so.
    """
    name, _, wanted = address.partition("#")
    entry = find_set(name)
    if isinstance(entry, UserSet):
        instances = entry.load(fields or {}, problem)
        names = chosen(wanted, [instance.name for instance in instances], name)
        return [instance for instance in instances if instance.name in names]
    documents = {each["name"]: (each, notes) for each, notes in _documents(name, entry, wanted)}
    names, best_known = chosen(wanted, documents, name), best_known_of(name, entry)
    instances = []
    for label in filter(names.__contains__, documents):
        original, notes = documents[label]
        with naming(f"{name}#{label}"):
            document = amended(copy.deepcopy(original), fields) if fields else original
            instance = replace(Instance.from_document(document), instance_set=name, notes=notes)
        if label in best_known and document == original:
            value, source = best_known[label]
            objective = entry.objective(document, value)
            instance = replace(instance, best_known=objective, best_known_source=source)
        instances.append(instance)
    return instances


def best_known_of(name: str, entry: InstanceSet) -> dict[str, BestKnown]:
    built = entry.built_optima().items()
    optima = {label: BestKnown(value, "optimal by construction") for label, value in built}
    return optima | listed_best_known(name)


def instance_names(file: PublicFile, entry: InstanceSet) -> list[str]:
    """Returns the names of the instances that need this file, as the catalogue lists them."""
    if file.instances:
        return expand_ranges(file.instances)
    path = PurePosixPath(file.path)
    return [path.parent.name if entry.by_folder else path.stem]


def _sets_of(problem: str) -> dict[str, InstanceSet]:
    return {f"{problem}/{entry.name}": entry for entry in datasets_of(problem).sets}


def _needed_files(name: str, entry: InstanceSet, wanted: str) -> list[PublicFile]:
    holds = {file: instance_names(file, entry) for file in listed_files(name)}
    listed = dict.fromkeys(label for labels in holds.values() for label in labels)
    if listed and UNLISTED not in listed:
        needed = chosen(wanted, listed, name)
    else:
        needed = matching(wanted, listed) | {UNLISTED}
    return [file for file, labels in holds.items() if not needed.isdisjoint(labels)]


def _documents(
    name: str, entry: InstanceSet, wanted: str
) -> Iterator[tuple[Document, ReadingNotes]]:
    problem, files = name.partition("/")[0], _needed_files(name, entry, wanted)
    # An instance that has a file to itself is named as listed, whatever the file calls it.
    headers: dict[Path, Document] = {}
    for file, path in zip(files, local_copies(files, name), strict=True):
        header = {} if file.instances else {"name": instance_names(file, entry)[0]}
        headers[path.parent if entry.by_folder else path] = header
    for member in (*headers, *entry.documents()):
        if isinstance(member, Path):
            with naming(member):
                documents = read_documents(source := Source(member), problem)[0]
            for document in documents:
                yield entry.adapt(document | headers.get(member, {})), source.notes
        else:
            yield {"format": FORMAT, "problem": problem, **member}, ReadingNotes()
