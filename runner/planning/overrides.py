"""Reads command-line words in Hydra's override grammar, with their sweeps listed out."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser, create_functions
from hydra.core.override_parser.types import (
    ChoiceSweep,
    Override,
    RangeSweep,
    Transformer,
    ValueType,
)
from hydra.errors import HydraException

from packbench.datasets.conf_folders import options_of
from packbench.datasets.yaml_files import read_yaml
from packbench.problems import limits
from packbench.problems.errors import InputError, shown, unknown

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
        override = parse_override(_with_quoted_names(word) if key == "instances" else word)
        key, values = override.key_or_group, _values(override, word)
        if key.startswith("solver."):
            overrides.parameters[key.removeprefix("solver.")] = values
        else:
            overrides.values[key] = values
    return overrides


def parse_override(word: str) -> Override:
    try:
        return _parser().parse_overrides([word])[0]
    except (HydraException, RecursionError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"{shown(word)} is not KEY=VALUE in Hydra's grammar ({cause}). "
            "Name files with --instances"
        ) from None


@cache
def _parser() -> Any:
    """Returns Hydra's parser, with a `sort` that lists a range first. Hydra's shifts its values."""
    functions = create_functions()
    hydra_sort = functions.functions["sort"]

    def listed(value: Any) -> Any:
        is_range = isinstance(value, RangeSweep)
        return ChoiceSweep(tags=value.tags, list=_range_values(value)) if is_range else value

    functions.functions["sort"] = lambda *values, **named: hydra_sort(
        *map(listed, values), **{name: listed(value) for name, value in named.items()}
    )
    return OverridesParser(functions)


def _range_values(sweep: RangeSweep) -> list[Any]:
    """Counts in decimals, so that the third step of 0.1 is 0.3."""
    numbers: tuple[Any, ...] = (sweep.start, sweep.stop, sweep.step)
    start, stop, step = (Decimal(str(number)) for number in numbers)
    if not (step and all(map(math.isfinite, numbers))):
        raise InputError("a range needs finite numbers, and a step that is not 0")
    kind = int if all(isinstance(number, int) for number in numbers) else float
    count = min(math.ceil((stop - start) / step), limits.MAX_RUNS + 1)
    return [kind(start + index * step) for index in range(count)]


def _with_quoted_names(word: str) -> str:
    """Puts each SET#NAME in quotes, since Hydra's grammar has no bare `#`."""
    key, _, text = word.partition("=")
    names = re.sub(
        r"""('[^']*'|"[^"]*")|[^\s,\[\]'"]*#[^,\[\]'"]*""",
        lambda found: found[1] or f"'{found[0].strip()}'",
        text,
    )
    return f"{key}={names}"


def _is_peer(solver: str) -> bool:
    """A peer may not be installed, so a glob passes over it and it must be named."""
    target = read_yaml(options_of("solver")[solver]).get("_target_")
    return str(target).startswith("packbench.solvers.peers.")


def _values(override: Override, word: str) -> list[Any]:
    if override.is_delete():
        return [None]
    if not override.is_sweep_override():
        return [override.value()]
    is_glob = override.value_type is ValueType.GLOB_CHOICE_SWEEP
    if is_glob and override.key_or_group == "solver":
        pattern: Any = override.value()
        values = [name for name in pattern.filter(list(options_of("solver"))) if not _is_peer(name)]
    elif override.is_interval_sweep() or is_glob:
        raise InputError(f"{shown(word)}: list the values, or use range(start, stop, step)")
    elif isinstance(steps := override.value(), RangeSweep):
        values = _range_values(steps)
    else:
        sweep = override.sweep_iterator(Transformer.identity)
        values = [Override._convert_value(value) for value in islice(sweep, limits.MAX_RUNS + 1)]
    if not 0 < len(values) <= limits.MAX_RUNS:
        raise InputError(f"{shown(word)}: a sweep takes 1 to {limits.MAX_RUNS:,} values")
    return values
