"""Reads the solvers of a sweep, each with its grid of parameters."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from packbench.datasets.conf_folders import options_of
from packbench.datasets.yaml_files import read_yaml
from packbench.problems import limits
from packbench.problems.errors import InputError, unknown
from packbench.problems.fields import Fields
from packbench.runner.planning.options import listed
from packbench.runner.planning.solver_config import Setting, SolverConfig

OWN_KEYS = ("instances", "budget", "workers", "replications")


@dataclass(frozen=True)
class SolverEntry:
    solver: SolverConfig
    grid: Mapping[str, list[Any]]
    own: Mapping[str, Any]
    """Keys that replace the experiment's, for this solver."""

    def settings(self, typed: Mapping[str, list[Any]]) -> list[Setting]:
        """Returns every combination.

        `typed` comes from the command line, and applies where it fits.
        """
        grid = dict(self.grid)
        grid |= {name: values for name, values in typed.items() if self.solver.takes(name)}
        refuse_too_many(math.prod(map(len, grid.values())))
        swept = [name for name, values in grid.items() if len(values) > 1]
        return [
            self.solver.setting(dict(zip(grid, combination, strict=True)), swept)
            for combination in itertools.product(*grid.values())
        ]


def refuse_too_many(runs: int) -> None:
    if runs > limits.MAX_RUNS:
        raise InputError(f"the sweep has {runs:,} runs or more; the limit is {limits.MAX_RUNS:,}")


def read_entries(config: Fields) -> list[SolverEntry]:
    """Returns the entries of `solvers`. `solver` chooses among them, or brings in others."""
    entries = [_entry(values, config) for values in config.array("solvers", [])]
    chosen = [
        _entry(_in_entry_form(values), config) for values in listed(config.get("solver", None))
    ]
    if not chosen:
        return entries
    return [
        entry
        for choice in chosen
        for entry in [
            each for each in entries if each.solver.name == choice.solver.name and not choice.grid
        ]
        or [choice]
    ]


def refuse_unknown_parameters(entries: list[SolverEntry], typed: Mapping[str, list[Any]]) -> None:
    known = dict.fromkeys(name for entry in entries for name in entry.solver.names)
    solvers = ", ".join(dict.fromkeys(entry.solver.name for entry in entries))
    for name in typed:
        if name not in known:
            raise InputError(f"solver.{name}: {solvers}: {unknown('parameter', name, known)}")


def _in_entry_form(values: Any) -> Any:
    """Reads `solver: {name: ..., tenure: 5}`, or a solver file from Hydra's defaults list."""
    if not isinstance(values, dict):
        return values
    params = dict(values)
    head = {key: params.pop(key) for key in ("name", "_target_") if key in params}
    if "name" not in head:
        for name, path in options_of("solver").items():
            if read_yaml(path).get("_target_") == head.get("_target_"):
                return {"name": name, "params": params}
    return head | {"params": params}


def _entry(values: Any, config: Fields) -> SolverEntry:
    keys = ("name", "_target_", "params", "grid", *OWN_KEYS)
    fields = Fields(values if isinstance(values, dict) else {"name": values}, keys, "solvers")
    name = fields.text("name")
    params = Fields(fields.get("params", {}), None, f"{name}: params").values
    grid = {key: [value] for key, value in params.items()}
    for key, choices in Fields(fields.get("grid", {}), None, f"{name}: grid").values.items():
        if choices == []:
            raise InputError(f"{name}: grid: {key} lists no values")
        grid[key] = listed(choices) or [None]
    inline = {"_target_": fields.text("_target_"), **params} if fields.has("_target_") else None
    own = {key: fields.get(key) for key in OWN_KEYS if fields.has(key)}
    return SolverEntry(SolverConfig(name, inline, config.values), grid, own)
