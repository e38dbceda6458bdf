"""The named sets: `nesting/paper` is a whole set, `nesting/paper#shirts` one instance of it."""

import copy
import csv
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from packbench.datasets.contract import InstanceSet, PublicFile
from packbench.datasets.download import local_copy
from packbench.datasets.instance import Instance
from packbench.datasets.reading import amended, read_documents
from packbench.datasets.registry import datasets_of
from packbench.datasets.source import Source
from packbench.problems.errors import naming, unknown
from packbench.problems.fields import FORMAT, Document
from packbench.problems.registry import built_in_problems


def sets_of(problem: str) -> dict[str, InstanceSet]:
    return {f"{problem}/{entry.name}": entry for entry in datasets_of(problem).sets}


def all_sets() -> dict[str, InstanceSet]:
    return {name: entry for each in built_in_problems() for name, entry in sets_of(each).items()}


def is_set(address: str) -> bool:
    return address.partition("#")[0] in sets_of(address.partition("/")[0])


def find_set(name: str) -> InstanceSet:
    if found := sets_of(name.partition("/")[0]).get(name):
        return found
    raise unknown("instance set", name, all_sets())


def fetch_set(name: str) -> list[Path]:
    """The set's public files on this machine, downloaded where they are missing."""
    return [local_copy(file) for file in find_set(name).files]


def load_set(address: str, fields: Mapping[str, str] | None = None) -> list[Instance]:
    """A set's instances. One that `fields` changes loses its best-known value."""
    name, _, wanted = address.partition("#")
    entry, documents = find_set(name), _documents(name)
    if wanted:
        if wanted not in documents:
            raise unknown(f"instance of {name}", wanted, documents)
        documents = {wanted: documents[wanted]}
    instances = []
    for label, original in documents.items():
        with naming(f"{name}#{label}"):
            document = amended(copy.deepcopy(original), fields) if fields else original
            instance = Instance.from_document(document)
        best_known = entry.best_known.get(label) if document == original else None
        instances.append(replace(instance, best_known=best_known, instance_set=name))
    return instances


def _documents(name: str) -> dict[str, Document]:
    entry, problem = find_set(name), name.partition("/")[0]
    paths = dict.fromkeys(path.parent if entry.by_folder else path for path in fetch_set(name))
    documents: list[Document] = []
    for member in (*paths, *entry.documents()):
        if isinstance(member, Path):
            with naming(member):
                documents += read_documents(Source(member), problem)[0]
        else:
            documents.append({"format": FORMAT, "problem": problem, **member})
    return {document["name"]: document for document in documents}


def listed_files(table: Path, set_name: str) -> list[PublicFile]:
    """A set's rows of a packaged CSV with the columns set, repository, commit, path, sha256."""
    return [PublicFile(**row) for row in _rows(table, set_name)]


def listed_best_known(table: Path, set_name: str) -> dict[str, float]:
    """A set's rows of a packaged CSV with the columns set, instance, objective."""
    return {row["instance"]: float(row["objective"]) for row in _rows(table, set_name)}


def _rows(table: Path, set_name: str) -> list[dict[str, str]]:
    with table.open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row.pop("set") == set_name]
