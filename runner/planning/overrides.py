"""Command-line words in Hydra's override grammar, with their sweeps listed out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Transformer, ValueType
from hydra.errors import HydraException

from packbench.problems import limits
from packbench.problems.errors import InputError, shown, unknown
from packbench.runner.planning.conf_folders import options_of

GROUPS = ("experiment", "cluster", "tracking")


@dataclass
class Overrides:
    groups: dict[str, str] = field(default_factory=dict)
    """The chosen file of a config group."""
    values: dict[str, list[Any]] = field(default_factory=dict)
    """Each other key's values: one, or several for a sweep."""
    parameters: dict[str, list[Any]] = field(default_factory=dict)
    """The same for `solver.<parameter>`."""


def parse_overrides(words: Iterable[str]) -> Overrides:
    overrides = Overrides()
    for word in words:
        key, _, text = word.lstrip("+").partition("=")
        if key in GROUPS:
            if (option := text.strip("'\"")) not in options_of(key):
                raise unknown(key, option, options_of(key))
            overrides.groups[key] = option
            continue
        override = parse_override(word)
        key, values = override.key_or_group, _values(override, word)
        if key.startswith("solver."):
            overrides.parameters[key.removeprefix("solver.")] = values
        else:
            overrides.values[key] = values
    return overrides


def parse_override(word: str) -> Override:
    try:
        return OverridesParser.create().parse_overrides([word])[0]
    except (HydraException, RecursionError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"{shown(word)} is not KEY=VALUE in Hydra's grammar ({cause}). "
            "Name files with --instances"
        ) from None


def _values(override: Override, word: str) -> list[Any]:
    if override.is_delete():
        return [None]
    if not override.is_sweep_override():
        return [override.value()]
    is_glob = override.value_type is ValueType.GLOB_CHOICE_SWEEP
    if is_glob and override.key_or_group == "solver":
        pattern: Any = override.value()
        values = pattern.filter(list(options_of("solver")))
    elif override.is_interval_sweep() or is_glob:
        raise InputError(f"{shown(word)}: list the values, or use range(start, stop, step)")
    else:
        sweep = override.sweep_iterator(Transformer.identity)
        values = [Override._convert_value(value) for value in islice(sweep, limits.MAX_RUNS + 1)]
    if not 0 < len(values) <= limits.MAX_RUNS:
        raise InputError(f"{shown(word)}: a sweep takes 1 to {limits.MAX_RUNS:,} values")
    return values
