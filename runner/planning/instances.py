"""Loads a sweep's instances, each once, from sets, files and globs."""

import glob
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from packbench.datasets.catalogue import is_set
from packbench.datasets.instance import Instance
from packbench.datasets.loading import load_all
from packbench.datasets.reading import split_address
from packbench.problems.errors import InputError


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
