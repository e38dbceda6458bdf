"""Loads a sweep's instances, each once, from sets, files and globs."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from packbench.datasets.instance import Instance
from packbench.datasets.loading import load_all
from packbench.datasets.sets.catalogue import all_sets, is_set
from packbench.datasets.sets.user_sets import matching_files
from packbench.problems.errors import InputError, naming, shown
from packbench.runner.console.terminal import printable, warn
from packbench.runner.planning.hydra_config import experiment_keys

_NAMED = re.compile(r"(\w[\w .+-]*)=(.*)", re.DOTALL)
_OVERRIDE = re.compile(r"([+~]*)(\w+)[\w.]*=")


def is_override(word: str) -> bool:
    """Returns whether a word after `--instances` is `KEY=VALUE`, and not a file or `SET=FILES`."""
    match = _OVERRIDE.match(word)
    if not match or matching_files(word):
        return False
    return bool(match[1]) or match[2] in (*experiment_keys(), "experiment")


def as_addresses(instances: str | Path | Iterable[str | Path] | Mapping[str, Any]) -> list[str]:
    """Returns the API's `instances` as the words that would follow `--instances`."""
    if isinstance(instances, str | Path):
        return [str(instances)]
    if not isinstance(instances, Mapping):
        return [str(address) for address in instances]
    for name in instances:
        if not _NAMED.fullmatch(f"{name}=") or "=" in str(name):
            raise InputError(f"{shown(name)} cannot name a set: use letters, digits, - and _")
    return [f"{name}={each}" for name, files in instances.items() for each in _listed(files)]


class InstanceLoader:
    def __init__(self, problem: str | None, fields: Mapping[str, object]) -> None:
        self._problem, self._fields = problem, fields
        self._loaded: dict[str, list[Instance]] = {}
        self._warned: set[tuple[str, str]] = set()

    def load(self, entries: Iterable[object]) -> list[Instance]:
        """Returns the instances of addresses, `SET=ADDRESS` words and {set: addresses} mappings.

        Equal instances count once, in the first set that holds them.
        """
        found: dict[str, Instance] = {}
        shared: set[tuple[str, str, str]] = set()
        for instance in self._instances(entries):
            first = found.setdefault(instance.digest, instance)
            if not first.instance_set:
                found[instance.digest] = instance
            elif instance.instance_set not in ("", first.instance_set):
                shared.add((first.instance_set, instance.instance_set, instance.digest))
        for pair, count in sorted(Counter(each[:2] for each in shared).items()):
            if pair not in self._warned:
                self._warned.add(pair)
                first_set, second_set = map(printable, pair)
                warn(
                    f"{count:,} of the instances of {second_set} are also in {first_set}; "
                    f"they run once, and count in {first_set} only"
                )
        return list(found.values())

    def _instances(self, entries: Iterable[object]) -> Iterator[Instance]:
        for entry in entries:
            for word in as_addresses(entry) if isinstance(entry, Mapping) else [str(entry)]:
                if (named := _NAMED.fullmatch(word)) and not matching_files(word):
                    yield from self._named_set(named[1], named[2])
                else:
                    yield from self._read(word)

    def _named_set(self, name: str, pattern: str) -> list[Instance]:
        try:
            with naming(f"the set {shown(name)}"):
                if not pattern:
                    raise InputError("no files follow its name")
                return [replace(each, instance_set=name) for each in self._read(pattern)]
        except InputError as error:
            keys = get_close_matches(name.partition(".")[0], experiment_keys(), n=1, cutoff=0.75)
            hint = f". Or did you mean the key {keys[0]!r}?" if keys else ""
            raise InputError(f"{error}{hint}") from None

    def _read(self, pattern: str) -> Iterator[Instance]:
        for address in _expanded(pattern):
            if address not in self._loaded:
                instances = load_all(address, problem=self._problem, fields=self._fields)
                self._loaded[address] = instances
            yield from self._loaded[address]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _expanded(pattern: str) -> list[str]:
    if is_set(pattern):
        return [pattern]
    if files := matching_files(pattern):
        return files
    name = pattern.partition("#")[0]
    if any(sign in name for sign in "*?["):
        raise InputError(f"{pattern}: no file matches")
    if not Path(name).suffix and "/" not in name:
        nearest = get_close_matches(name, all_sets(), n=1)
        hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
        raise InputError(f"{pattern}: no such file or instance set{hint}")
    return [pattern]  # Loading it says what is wrong.


def unique_labels(instances: Iterable[Instance], taken: Mapping[str, str]) -> dict[str, str]:
    """Returns each instance's name in the result table, by digest, given those of earlier rows.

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
