"""Loads instances from whatever a user names: a file, several files, a named set or a dict."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from packbench.datasets.instance import Instance
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.reading import Draft, can_join, joined, read_drafts, split_address
from packbench.datasets.sets.catalogue import all_sets, is_set, load_set
from packbench.datasets.sets.user_sets import user_set_files
from packbench.problems.errors import InputError, unknown
from packbench.problems.fields import Document
from packbench.problems.registry import problem_names

Address = str | Path


def as_texts(fields: Mapping[str, Any] | None) -> dict[str, str]:
    """Returns Python values as they would be typed after `--with FIELD=`."""
    return {
        name: str(value) if isinstance(value, str | Path) else json.dumps(value)
        for name, value in (fields or {}).items()
    }


def load_all(
    source: Address | Sequence[Address],
    *,
    problem: str | None = None,
    fields: Mapping[str, Any] | None = None,
) -> list[Instance]:
    """Returns every instance of a file or a named set. `#NAME` after either picks one.

    A list of files makes one job.
    """
    addresses, texts = _addresses(source), as_texts(fields)
    if len(addresses) == 1 and _names_set(addresses[0]):
        return load_set(str(addresses[0]), texts)
    if len(addresses) == 1:
        drafts = read_drafts(addresses[0], problem, texts)
    else:
        drafts = [joined([_only(each, _drafts(each, problem, texts)) for each in addresses])]
    return [draft.with_fields(texts).instance() for draft in drafts]


def load(
    source: Address | Sequence[Address] | Document,
    *,
    problem: str | None = None,
    fields: Mapping[str, Any] | None = None,
) -> Instance:
    """Returns one instance: a file, `FILE#NAME`, `SET#NAME`, a dict in our format, or a list of
    files that make one job.

    `fields` supplies or overrides the instance's fields, as `--with` does.
    """
    if isinstance(source, dict):
        draft = Draft("", {"name": "unnamed", **source}, ReadingNotes())
        return draft.with_fields(as_texts(fields)).instance()
    instances = load_all(source, problem=problem, fields=fields)
    if len(instances) > 1:
        raise _too_many(_addresses(source)[0], len(instances), instances[0].name)
    return instances[0]


def load_drafts(
    addresses: Sequence[Address], problem: str | None, fields: Mapping[str, str]
) -> list[Draft]:
    """Returns what the files hold, unvalidated: one job if they can make one, else each apart."""
    drafts = [draft for each in _addresses(addresses) for draft in _drafts(each, problem, fields)]
    if len(drafts) == len(addresses) > 1 and can_join(drafts):
        drafts = [joined(drafts)]
    return [draft.with_fields(fields) for draft in drafts]


def _addresses(source: Address | Sequence[Address]) -> list[Address]:
    addresses = [source] if isinstance(source, str | os.PathLike) else list(source)
    if not addresses:
        raise InputError("the list of files is empty")
    seen = set()
    for address in addresses:
        if Path(address) in seen:
            raise InputError(f"{address}: it is named twice")
        seen.add(Path(address))
    return addresses


def _names_set(address: Address) -> bool:
    """Returns whether the address is a named set, and raises if it is neither that nor a file."""
    name = str(address).partition("#")[0]
    if name in user_set_files() and is_set(str(address)):
        return True
    try:
        split_address(address)
    except InputError:
        if is_set(name):
            return True
        if name.partition("/")[0] in problem_names() and not Path(name).suffix:
            raise unknown("instance set", name, all_sets()) from None
        raise
    return False


def _drafts(address: Address, problem: str | None, fields: Mapping[str, str]) -> list[Draft]:
    if not _names_set(address):
        return read_drafts(address, problem, fields)
    return [
        Draft(f"{each.instance_set}#{each.name}", each.document, ReadingNotes())
        for each in load_set(str(address))
    ]


def _only(address: Address, drafts: Sequence[Draft]) -> Draft:
    if len(drafts) > 1:
        raise _too_many(address, len(drafts), drafts[0].document["name"])
    return drafts[0]


def _too_many(address: Address, count: int, first: str) -> InputError:
    return InputError(f"{address} holds {count} instances; choose one, as in '{address}#{first}'")
