"""A program written against a release keeps working.

Each folder here is named after a released commit. Its interface.txt lists the config keys, flags,
solver classes, names and arguments of that release. Never edit those lists.
"""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import pytest
import yaml

import packbench

CONF = Path(packbench.__file__).parent / "conf"
LINES = [
    line
    for path in sorted(Path(__file__).parent.glob("*/interface.txt"))
    for line in path.read_text(encoding="utf-8").splitlines()
]


def entries(kind):
    found = [line.removeprefix(kind).split() for line in LINES if line.startswith(kind)]
    assert found
    return found


def resolve(name):
    """An attribute outranks a module of the same name, as it does in `from ... import`."""
    owner, _, attribute = name.rpartition(".")
    if owner and hasattr(found := resolve(owner), attribute):
        return getattr(found, attribute)
    return importlib.import_module(name)


def exists(name):
    """A field of a dataclass without a default is no attribute of its class, but it counts."""
    owner_name, _, attribute = name.rpartition(".")
    owner = resolve(owner_name)
    fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    return hasattr(owner, attribute) or attribute in [field.name for field in fields]


def test_config_files_and_keys():
    for file, *keys in entries("conf "):
        assert set(keys) <= set(yaml.safe_load((CONF / file).read_text(encoding="utf-8"))), file


def test_flags(cli):
    for *command, flag in entries("flag "):
        status, text, _ = cli(*command, "--help")
        assert status == 0
        assert re.search(rf"{flag}(?![\w-])", text), (command, flag)


def test_names_and_arguments():
    for line in LINES:
        if line.startswith(("conf ", "flag ")):
            continue
        parts = re.fullmatch(r"(?:target )?([\w.]+)(?:\((\w+)\)(?: at (\d+))?)?", line)
        name, argument, position = parts.groups()
        assert exists(name), line
        # The arguments of an enumeration are Python's own, and differ between its versions.
        if argument and not hasattr(function := resolve(name), "__members__"):
            parameters = inspect.signature(function).parameters
            assert argument in parameters, line
            if position:
                assert list(parameters).index(argument) == int(position), line
                assert parameters[argument].kind is not inspect.Parameter.KEYWORD_ONLY, line
            for added in parameters.values():
                required = added.default is added.empty and added.kind is not added.VAR_KEYWORD
                released = any(f"{name}({added.name})" in each for each in LINES)
                assert released or not required, f"{name} now requires {added.name}"


@pytest.mark.parametrize("name", ["packbench.Budget.minutes", "packbench.Solution.price"])
def test_a_missing_name_is_noticed(name):
    assert not exists(name)
