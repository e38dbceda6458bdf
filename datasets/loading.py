"""Loads instances from whatever a user names: a file, a named set or a dict."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from packbench.datasets.catalogue import all_sets, is_set, load_set
from packbench.datasets.instance import Instance
from packbench.datasets.reading import amended, read_instances, split_address
from packbench.problems.errors import InputError, unknown
from packbench.problems.fields import Document
from packbench.problems.registry import problem_names


def as_texts(fields: Mapping[str, Any] | None) -> dict[str, str]:
    """Python values as they would be typed after `--with FIELD=`."""
    return {
        name: str(value) if isinstance(value, str | Path) else json.dumps(value)
        for name, value in (fields or {}).items()
    }


def load_all(
    source: str | Path, *, problem: str | None = None, fields: Mapping[str, Any] | None = None
) -> list[Instance]:
    """Every instance of a file or a named set. `#NAME` after either picks one."""
    try:
        split_address(source)
    except InputError:
        name = str(source).partition("#")[0]
        if is_set(name):
            return load_set(str(source), as_texts(fields))
        if name.partition("/")[0] in problem_names() and not Path(name).suffix:
            raise unknown("instance set", name, all_sets()) from None
        raise
    return read_instances(source, problem, as_texts(fields))


def load(
    source: str | Path | Document,
    *,
    problem: str | None = None,
    fields: Mapping[str, Any] | None = None,
) -> Instance:
    """One instance: a file, `FILE#NAME`, `SET#NAME`, or a dict in our format.

    `fields` supplies or overrides the instance's fields, as `--with` does.
    """
    if isinstance(source, dict):
        return Instance.from_document(amended({"name": "unnamed", **source}, as_texts(fields)))
    instances = load_all(source, problem=problem, fields=fields)
    if len(instances) > 1:
        raise InputError(
            f"{source} holds {len(instances)} instances; choose one, as in "
            f"'{source}#{instances[0].name}'"
        )
    return instances[0]
