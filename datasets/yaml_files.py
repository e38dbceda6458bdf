"""Reads a user's YAML with the same decoding and limits as instance files."""

import re
from pathlib import Path
from typing import Any

import yaml

from packbench.datasets.source import Source
from packbench.problems import limits
from packbench.problems.errors import InputError, naming, shown

# Aliases can make a short file stand for billions of values.
_MAX_VALUES = 200_000


class _Loader(yaml.SafeLoader):
    """Reads `1e-4` as a number, as OmegaConf does. By itself, PyYAML takes it for text."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"[-+]?[0-9]+(\.[0-9]*)?[eE][-+]?[0-9]+$"),
    list("-+0123456789"),
)


def read_yaml(path: Path) -> dict[str, Any]:
    with naming(path):
        text = Source(path).text
        try:
            _measure(yaml.compose(text, yaml.SafeLoader))
            values = yaml.load(text, _Loader)
        except InputError:
            raise
        except Exception as error:  # PyYAML lets all kinds through for a value that belies its tag.
            raise InputError(f"it is not valid YAML: {' '.join(str(error).split())}") from None
        if not isinstance(values, dict | None):
            raise InputError(f"expected keys and values, not {shown(values)}")
        return values or {}


def _measure(root: yaml.Node | None) -> None:
    level, count = [root], 0
    for _ in range(limits.MAX_NESTING_DEPTH):
        below: list[yaml.Node | None] = []
        for node in level:
            if isinstance(node, yaml.SequenceNode):
                below += node.value
            elif isinstance(node, yaml.MappingNode):
                below += [value for _, value in node.value]
                _refuse_repeats(node)
            if count + len(below) > _MAX_VALUES:
                raise InputError(f"it holds more than the limit of {_MAX_VALUES:,} values")
        level, count = below, count + len(below)
    if level:
        raise InputError(f"it is nested more than {limits.MAX_NESTING_DEPTH} levels deep")


def _refuse_repeats(mapping: yaml.MappingNode) -> None:
    seen = set()
    for key, _ in mapping.value:
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(f"line {key.start_mark.line + 1}: a key must be plain text")
        if key.value in seen:
            raise InputError(f"line {key.start_mark.line + 1}: {shown(key.value)} stands twice")
        seen.add(key.value)
