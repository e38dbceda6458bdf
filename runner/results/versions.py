"""Tells which stored runs belong to one setting, and whether one version of its code made them."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

PACKAGED_PREFIX = "packbench-"
"""This starts the `solver_code` of a solver that has no code of the user's."""
REPEAT_OVERRIDE = "rerun=other_versions"
VERSION_COLUMNS = ["solver", "params", "setting", "solver_code", "code"]


class MixedVersions(NamedTuple):
    """A setting whose runs were made by several versions of its solver."""

    solver: str
    params: str
    setting: str
    runs: dict[str, int]
    """The number of runs of each version."""

    def __str__(self) -> str:
        counts = ", ".join(f"{count:,} by {version}" for version, count in self.runs.items())
        return (
            f"{self.setting} has runs of {len(self.runs)} versions of its code ({counts}). "
            f"To repeat the older ones, add {REPEAT_OVERRIDE} to the command that made them."
        )


def version_of(solver_code: object, code: object) -> str:
    """Returns a run's version. A row without `solver_code` has only the hash of all the code."""
    return next((each for each in (solver_code, code) if isinstance(each, str)), "unknown")


def mixed_versions(runs: Any) -> list[MixedVersions]:
    """Returns the settings that have runs of several versions.

    `runs` maps each of `VERSION_COLUMNS` to its values, as a DataFrame or `Table.to_pydict()` does.
    """
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    labels = {}
    for solver, params, label, *codes in zip(*(runs[c] for c in VERSION_COLUMNS), strict=True):
        counts[solver, params][version_of(*codes)] += 1
        labels[solver, params] = label
    return [
        MixedVersions(*key, labels[key], dict(each))
        for key, each in counts.items()
        if len(each) > 1
    ]


def unified_params(settings: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """Maps each pair of `setting` and `params`, given oldest first, to the `params` to group by.

    A label names each parameter that is off its default. So two folders hold the same setting if
    the labels are equal, and one's parameters are the other's and some that were added since.
    """
    by_label: dict[str, list[str]] = defaultdict(list)
    for label, params in dict.fromkeys(settings):
        by_label[label].append(params)
    unified = {}
    for label, texts in by_label.items():
        for text in texts:
            latest = text
            for other in texts:
                if other != latest and added_names(json.loads(latest), json.loads(other)):
                    latest = other
            unified[label, text] = latest
    return unified


def added_names(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Returns the parameters that `new` adds to `old`, or none if they differ in any other way.

    An outside program's added option is named `options.NAME`. Its command may have gained the
    words that hold the option's placeholder, each with a flag before it.
    """
    names = [name for name in new if name not in old]
    kept = {name: value for name, value in new.items() if name in old}
    if isinstance(kept.get("options"), dict) and isinstance(old.get("options"), dict):
        options = [name for name in kept["options"] if name not in old["options"]]
        names += [f"options.{name}" for name in options]
        kept["options"] = {k: v for k, v in kept["options"].items() if k not in options}
        if isinstance(command := kept.get("command"), list):
            uses = [any(f"{{{name}}}" in str(word) for name in options) for word in command]
            bare = [word for word, used in zip(command, uses, strict=True) if not used]
            unflagged = [
                word
                for word, used, follows in zip(command, uses, [*uses[1:], False], strict=True)
                if not (used or (follows and str(word).startswith("-")))
            ]
            kept["command"] = bare if bare == old.get("command") else unflagged
    return names if kept == old else []
