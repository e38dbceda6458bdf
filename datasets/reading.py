"""Reads instance files of any known format."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from packbench.datasets.contract import Reader
from packbench.datasets.instance import HEADER_KEYS, Instance, problem_of
from packbench.datasets.registry import datasets_of
from packbench.datasets.source import SOURCE_OPTIONS, Source, parse_json
from packbench.problems.errors import InputError, naming, shown, unknown
from packbench.problems.fields import FORMAT, Document, Fields, respelt
from packbench.problems.registry import find_problem, problem_names


def read_instances(
    address: str | Path, problem: str | None = None, fields: Mapping[str, str] | None = None
) -> list[Instance]:
    """The instances of `FILE`, or the one of `FILE#NAME`. `fields` are those of `--with`."""
    fields = fields or {}
    path, wanted = split_address(address)
    with naming(path):
        documents, reader = read_documents(source := Source(path, fields), problem)
        if wanted is not None:
            names = [str(document["name"]) for document in documents]
            if wanted not in names:
                raise unknown("instance", wanted, names)
            documents = [documents[names.index(wanted)]]
    instances = []
    for document in documents:
        with naming(path if len(documents) == 1 else f"{path}#{document['name']}"):
            instance = Instance.from_document(amended(document, fields, reader))
        instances.append(replace(instance, notes=source.notes))
    return instances


def split_address(address: str | Path) -> tuple[Path, str | None]:
    """The existing file and the instance's name in `FILE#NAME`. Either may hold a `#` itself."""
    text = str(address)
    for cut in (len(text), *(place for place, letter in enumerate(text) if letter == "#")):
        try:
            if text[:cut] and Path(text[:cut]).exists():
                return Path(text[:cut]), text[cut + 1 :] or None
        except OSError as error:
            raise InputError(f"{shown(text)}: {error.strerror}") from None
    raise InputError(f"{text}: no such file")


def read_documents(source: Source, problem: str | None) -> tuple[list[Document], Reader | None]:
    """The file's instances, not yet validated, and its reader if the format is not ours."""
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
    problem, reader = _choose_reader(source, [problem] if problem else problem_names())
    documents = reader.read(source)
    if not documents:
        raise InputError(f"it holds no instance (read as {reader.label})")
    header = {"format": FORMAT, "problem": problem, "name": name}
    return [header | document for document in documents], reader


def amended(
    document: Document, fields: Mapping[str, str], reader: Reader | None = None
) -> Document:
    """A copy of the document with the fields of `--with` applied."""
    problem = problem_of(Fields(document, None))
    shorthands = datasets_of(problem.name).shorthands_for(fields)
    options = (*SOURCE_OPTIONS, *(reader.options if reader else ()))
    plain = (*HEADER_KEYS[2:], *problem.instance_keys)
    document = dict(document)
    for name, text in fields.items():
        if name in shorthands:
            with naming(f"--with {name}={text}"):
                shorthands[name](document, text)
        elif name in plain:
            document[name] = text if name in HEADER_KEYS else parse_value(text)
        elif name not in options:
            raise unknown("--with field", name, dict.fromkeys((*plain, *shorthands, *options)))
    for name, example in (reader.needs if reader else {}).items():
        if document.get(name) is None:
            raise InputError(f"it does not give {name}: add, for example, --with {name}={example}")
    return document


def parse_value(text: str) -> Any:
    """A value typed on the command line: JSON if it is that, else the text itself."""
    words = {"true": True, "false": False, "null": None}
    if text.lower() in words:
        return words[text.lower()]
    try:
        return parse_json(f"0{text}" if text.startswith(".") else text)
    except InputError:
        return text


def _choose_reader(source: Source, problems: list[str]) -> tuple[str, Reader]:
    readers = [(problem, reader) for problem in problems for reader in datasets_of(problem).readers]
    matches = [pair for pair in readers if pair[1].recognises(source)]
    suffix = source.path.suffix.lower()
    if not matches and (source.head.startswith(("{", "[")) or suffix == ".json"):
        source.json  # noqa: B018 (a syntax error says more than the message below)
        raise InputError(f'this JSON lacks "format": "{FORMAT}", and is of no other known kind')
    by_extension = [pair for pair in matches or readers if suffix in pair[1].extensions]
    matches = by_extension or matches
    # `--with stock=...` says that a table of three sides lists pieces, not boxes.
    matches = [pair for pair in matches if pair[1].needs.keys() & source.options.keys()] or matches
    if not matches:
        known = "; ".join(["packbench JSON", *(reader.label for _, reader in readers)])
        raise InputError(f"its format is not recognised. Known formats: {known}")
    if len({problem for problem, _ in matches}) > 1:
        options = ", ".join(f"--problem {problem} ({reader.label})" for problem, reader in matches)
        raise InputError(f"its content does not say which problem it is; choose with {options}")
    return matches[0]
