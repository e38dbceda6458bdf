"""Reads a user's own sets. Each `conf/instances/NAME.yaml` lists files and best-known values."""

import glob
import os
from collections import Counter
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from packbench.datasets.conf_folders import options_of
from packbench.datasets.instance import Instance
from packbench.datasets.reading import split_address
from packbench.datasets.sets.definition import BestKnown
from packbench.datasets.source import Source
from packbench.problems.errors import InputError, naming, shown, unknown
from packbench.problems.fields import Fields, as_number

_KEYS = ("description", "files", "problem", "fields", "best_known", "source")
_NO_VALUE = ("", "-", "?", "na", "n/a", "nan", "null", "none")

# The sets that are being loaded, outermost first. A set may list other sets, but not itself.
_loading: ContextVar[tuple[str, ...]] = ContextVar("loading", default=())


def user_set_files() -> dict[str, Path]:
    """Returns the YAML file of each of the user's sets, by the set's name."""
    return options_of("instances")


def matching_files(pattern: str, folder: Path = Path()) -> list[str]:
    """Returns the file, `FILE#NAME` or files of a glob that `pattern` names within the folder."""
    path = folder / os.path.expanduser(pattern)
    try:
        split_address(path)
    except InputError:
        found = glob.glob(os.path.expanduser(pattern), root_dir=folder, recursive=True)
        return sorted(str(folder / each) for each in found)
    return [str(path)]


class UserSet:
    def __init__(self, name: str, path: Path) -> None:
        from packbench.datasets.yaml_files import read_yaml

        self._name, self.path = name, path
        self._config = Fields(read_yaml(path), _KEYS, str(path))
        self.description = self._config.text("description", "")
        files = self._config.get("files")
        self._members = [str(each) for each in (files if isinstance(files, list) else [files])]
        if not self._members:
            raise self._config.error("files is empty")
        project = path.parents[name.count("/") + 1].parent
        self._folders = (project, path.parent, Path())
        """Where a relative path is looked for, in this order."""

    def packaged_members(self, is_set: Callable[[str], bool]) -> list[str]:
        """Returns the addresses of packaged sets among its `files`."""
        own = user_set_files()
        return [each for each in self._members if is_set(each) and each.split("#")[0] not in own]

    def load(self, fields: Mapping[str, str], problem: str | None) -> list[Instance]:
        """Returns its instances. One that `fields` changes loses its best-known value."""
        if self._name in _loading.get():
            raise InputError(f"the set {shown(self._name)} lists itself")
        token = _loading.set((*_loading.get(), self._name))
        try:
            with naming(self.path):
                found = self._read(fields, problem)
                if self._config.has("best_known"):
                    found = self._with_best_known(found, self._unchanged(found, fields, problem))
        finally:
            _loading.reset(token)
        return [replace(instance, instance_set=self._name) for _, instance in found]

    def _read(self, fields: Mapping[str, str], problem: str | None) -> list[tuple[str, Instance]]:
        """Returns each instance with the address that it came from."""
        # Loading an address may load a set in turn, so these two modules import this one.
        from packbench.datasets.loading import load_all
        from packbench.datasets.sets.catalogue import is_set

        config = Fields(self._config.values, None)
        fields = {**Fields(config.get("fields", {}), None, "fields").values, **fields}
        problem = config.text("problem", "") or problem
        found: dict[str, tuple[str, Instance]] = {}
        for member in self._members:
            is_other_set = is_set(member) and member != self._name
            for address in [member] if is_other_set else self._files(member):
                for instance in load_all(address, problem=problem, fields=fields):
                    found.setdefault(instance.digest, (address, instance))
        return list(found.values())

    def _files(self, pattern: str) -> list[str]:
        for folder in self._folders:
            if found := matching_files(pattern, folder):
                return [os.path.abspath(each) if each == self._name else each for each in found]
        raise InputError(f"{pattern}: no file matches")

    def _unchanged(
        self, found: list[tuple[str, Instance]], fields: Mapping[str, str], problem: str | None
    ) -> set[str]:
        """Returns the digests of the instances as the set itself describes them."""
        try:
            return {each.digest for _, each in (self._read({}, problem) if fields else found)}
        except InputError as error:
            raise InputError(
                f"its best-known values need instances that load without --with, but {error}. "
                "Move those fields under `fields`"
            ) from None

    def _with_best_known(
        self, found: list[tuple[str, Instance]], unchanged: set[str]
    ) -> list[tuple[str, Instance]]:
        is_table = isinstance(self._config.get("best_known"), str)
        with naming("best_known"):
            values = self._best_known_table() if is_table else self._best_known_mapping()
            keys = _keys_of(found, values)
            spare = [key for key in values if key not in keys]
            # A table may cover more than the set. But beside an instance that it does not cover,
            # a row for no instance is more likely a misspelling.
            if spare and (not is_table or None in keys):
                raise unknown("instance", spare[0], [instance.name for _, instance in found])
        valued = []
        for (address, instance), key in zip(found, keys, strict=True):
            if key and (best := values[key]) and instance.digest in unchanged:
                instance = replace(instance, best_known=best.value, best_known_source=best.source)
            valued.append((address, instance))
        return valued

    def _best_known_mapping(self) -> dict[str, BestKnown | None]:
        values: dict[str, BestKnown | None] = {}
        for name, entry in Fields(self._config.get("best_known"), None).values.items():
            source = self._config.text("source", self.path.name)
            if isinstance(entry, dict):
                parts = Fields(entry, ("value", "objective", "source"), str(name))
                entry = parts.get("objective" if parts.has("objective") else "value")
                source = parts.text("source", source)
            best = None if entry is None else BestKnown(float(as_number(entry, name)), source)
            values[str(name)] = best
        return values

    def _best_known_table(self) -> dict[str, BestKnown | None]:
        from packbench.datasets.tables.headers import Column
        from packbench.datasets.tables.table import read_table

        name = Column("instance", "name, instance name, file, id", kind="text")
        value = Column("best_known", "objective, value, best, optimum, bks")
        source = Column("source", "reference, origin", required=False, kind="text")
        path = Path(self._files(self._config.text("best_known"))[0])
        values: dict[str, BestKnown | None] = {}
        with naming(path):
            for row in read_table(Source(path), (name, value, source)).rows:
                if row.text(name) in values:
                    raise InputError(f"row {row.number}: {shown(row.text(name))} stands twice")
                values[row.text(name)] = None
                if row.text(value).lower() not in _NO_VALUE:
                    origin = row.text(source, self._config.text("source", path.name))
                    values[row.text(name)] = BestKnown(float(row.value(value)), origin)
        return values


def _keys_of(found: list[tuple[str, Instance]], values: Mapping[str, object]) -> list[str | None]:
    """Returns each instance's key in `values`: its name, or the name of a file of its own."""
    per_file = Counter(address for address, _ in found)
    keys = []
    for address, instance in found:
        path = Path(address)
        choices = (instance.name, path.name, path.stem) if per_file[address] == 1 else ()
        keys.append(next((key for key in choices or [instance.name] if key in values), None))
    for key, count in Counter(filter(None, keys)).items():
        if count > 1:
            raise InputError(f"{count} different instances are named {shown(key)}")
    return keys
