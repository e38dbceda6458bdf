"""Loads a sweep's instances, each once, from sets, files and globs."""

import glob
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from packbench.datasets.catalogue import all_sets, is_set, load_set
from packbench.datasets.instance import Instance
from packbench.datasets.reading import read_instances, split_address
from packbench.problems.errors import InputError, unknown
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


class InstanceLoader:
    def __init__(self, problem: str | None, fields: Mapping[str, object]) -> None:
        self._problem, self._fields = problem, fields
        self._loaded: dict[str, list[Instance]] = {}

    def load(self, addresses: Iterable[object]) -> list[Instance]:
        """Equal instances count once, however often they are named."""
        found: dict[str, Instance] = {}
        for pattern in addresses:
            for address in _expanded(str(pattern)):
                if address not in self._loaded:
                    instances = load_all(address, problem=self._problem, fields=self._fields)
                    self._loaded[address] = instances
                for instance in self._loaded[address]:
                    found.setdefault(instance.digest, instance)
        return list(found.values())


def _expanded(pattern: str) -> list[str]:
    if not any(sign in pattern for sign in "*?[") or is_set(pattern):
        return [pattern]
    try:
        split_address(pattern)
    except InputError:
        if matches := sorted(glob.glob(str(Path(pattern).expanduser()), recursive=True)):
            return matches
        raise InputError(f"{pattern}: no file matches") from None
    return [pattern]


def unique_labels(instances: Iterable[Instance], taken: Mapping[str, str]) -> dict[str, str]:
    """Each instance's name in the result table, by digest, given those of the rows so far.

    Two different instances of one name must not be averaged together, so the later one gets
    its set's name or its digest added.
    """
    labels = dict(taken)
    owners: dict[str, set[str]] = defaultdict(set)
    for digest, label in labels.items():
        owners[label].add(digest)
    for instance in instances:
        if instance.digest not in labels:
            name, digest = instance.name, instance.digest
            choices = (
                name,
                f"{name} ({instance.instance_set or digest[:6]})",
                f"{name} ({digest})",
            )
            labels[digest] = next(choice for choice in choices if not owners[choice])
            owners[labels[digest]].add(digest)
    return labels
