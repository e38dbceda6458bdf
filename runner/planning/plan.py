"""Turns overrides into the list of runs. All input is validated here, before any work."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from packbench.datasets.conf_folders import options_of
from packbench.datasets.instance import Instance
from packbench.datasets.loading import as_texts
from packbench.problems.errors import InputError, naming
from packbench.problems.fields import Fields
from packbench.runner.planning.hydra_config import BUDGET_KEYS, composed, experiment_keys, resolved
from packbench.runner.planning.instances import InstanceLoader
from packbench.runner.planning.options import Options, listed, read_options
from packbench.runner.planning.overrides import Overrides, parse_overrides
from packbench.runner.planning.solver_config import Setting, SolverConfig
from packbench.runner.planning.solver_grid import (
    SolverEntry,
    read_entries,
    refuse_too_many,
    refuse_unknown_parameters,
)
from packbench.runner.planning.spec import DEFAULT_SECONDS, MAX_WORKERS, RunSpec, replication_seed
from packbench.runner.planning.user_code import import_module
from packbench.solvers.contract import Budget

_SWEEPABLE = ("seed", "workers", "replications", *BUDGET_KEYS)
_JOINED = ("solver", "instances")


@dataclass(frozen=True)
class Plan:
    specs: list[RunSpec]
    options: Options
    config: dict[str, Any]
    """The resolved configuration, for the record."""


def make_plan(
    words: Sequence[str],
    *,
    instances: Sequence[str | Path] = (),
    problem: str | None = None,
    fields: Mapping[str, Any] | None = None,
    plugins: Sequence[str] = (),
) -> Plan:
    overrides = parse_overrides(words)
    base = composed(overrides.groups)
    experiment = overrides.groups.get("experiment")
    place = str(options_of("experiment")[experiment]) if experiment else ""
    Fields(dict.fromkeys(base), experiment_keys(), place)
    if place and overrides.values:
        place += " or the command line"
    fixed, swept = _split(overrides, instances)
    configs = (
        resolved(base, fixed | dict(zip(swept, combination, strict=True)))
        for combination in itertools.product(*swept.values())
    )
    first = next(configs)
    first["plugins"] = [*listed(first["plugins"]), *plugins]
    own_fields = Fields(first["fields"] or {}, None, "fields").values
    first["fields"] = as_texts({**own_fields, **(fields or {})})
    options = read_options(Fields(first, None, place))
    for module in options.plugins:
        import_module(module)

    loader = InstanceLoader(problem, first["fields"])
    expander = _Expander(loader, overrides, {*fixed, *swept}, place)
    specs: dict[str, RunSpec] = {}
    for config in itertools.chain([first], configs):
        for spec in expander.specs(config):
            specs.setdefault(spec.run_id, spec)
    return Plan(list(specs.values()), options, {**first, "overrides": list(words)})


def _split(
    overrides: Overrides, files: Sequence[str | Path]
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """Returns the overrides with one value, and those whose combinations make the sweep."""
    fixed: dict[str, Any] = {}
    swept: dict[str, list[Any]] = {}
    for key, values in overrides.values.items():
        if key in _JOINED:
            fixed[key] = [entry for value in values for entry in listed(value)]
        elif len(values) == 1:
            fixed[key] = values[0]
        else:
            swept[key] = values
    if unsweepable := swept.keys() - _SWEEPABLE:
        resolved(composed(overrides.groups), dict.fromkeys(unsweepable))  # It may be misspelt.
        raise InputError(f"{min(unsweepable)} takes one value; write a list as [a,b]")
    if files:
        # A file's name is text, not an interpolation.
        names = [str(file).replace("${", r"\${") for file in files]
        fixed["instances"] = [*fixed.get("instances", []), *names]
    refuse_too_many(math.prod(map(len, swept.values())))
    return fixed, swept


class _Expander:
    """Pairs each solver setting with the instances of its problem."""

    def __init__(
        self, loader: InstanceLoader, overrides: Overrides, typed: set[str], place: str
    ) -> None:
        self._loader, self._place = loader, place
        self._parameters = overrides.parameters
        self._typed = {key.partition(".")[0] for key in typed}
        self._count = 0

    def specs(self, config: dict[str, Any]) -> Iterator[RunSpec]:
        pairs = self._pairs(config)
        refuse_unknown_parameters([entry for entry, _ in pairs], self._parameters)
        for entry, instances in pairs:
            fields = Fields(config | self._own(entry), None, self._place)
            seed = fields.whole("seed", at_least=0)
            workers = fields.whole("workers", at_least=1, at_most=MAX_WORKERS)
            replications = fields.whole("replications", at_least=1)
            with naming(self._place):
                budget = _budget(fields)
            settings = entry.settings(self._parameters)
            self._count += len(settings) * len(instances) * replications
            refuse_too_many(self._count)
            for setting in settings:
                _refuse_if_none_fits(setting, instances)
            for instance, replication in itertools.product(instances, range(replications)):
                run_seed = replication_seed(seed, instance, replication)
                for setting in settings:
                    yield RunSpec(instance, setting, budget, workers, run_seed, replication)

    def _own(self, entry: SolverEntry) -> dict[str, Any]:
        """The command line outranks a solver's own keys, which outrank the experiment's."""
        return {key: value for key, value in entry.own.items() if key not in self._typed}

    def _pairs(self, config: dict[str, Any]) -> list[tuple[SolverEntry, list[Instance]]]:
        entries = read_entries(Fields(config, None))
        shared = self._loader.load(listed(config["instances"]))
        if not shared and not any("instances" in self._own(entry) for entry in entries):
            raise InputError(
                "there are no instances: give instances=SET, --instances FILE or experiment=NAME"
            )
        if not entries:
            return _default_pairs(shared)
        pairs = []
        for entry in entries:
            own = self._own(entry).get("instances")
            offered = shared if own is None else self._loader.load(listed(own))
            fitting = [each for each in offered if each.problem.name == entry.solver.problem]
            if fitting:
                pairs.append((entry, fitting))
            elif "solver" in self._typed or "instances" not in self._typed:
                raise InputError(
                    f"{entry.solver.name} solves {entry.solver.problem}, "
                    "and no instance is of that problem"
                )
        # Choosing a solver narrows an experiment; an instance that the user chose must run.
        if "instances" in self._typed or "solver" not in self._typed:
            solved = {entry.solver.problem for entry, _ in pairs}
            for instance in shared:
                if (name := instance.problem.name) not in solved:
                    raise InputError(f"{instance.name}: no solver of this sweep solves {name}")
        return pairs


def _default_pairs(instances: list[Instance]) -> list[tuple[SolverEntry, list[Instance]]]:
    by_solver: dict[str, list[Instance]] = {}
    for instance in instances:
        by_solver.setdefault(instance.problem.default_solver(instance.data), []).append(instance)
    return [(SolverEntry(SolverConfig(name), {}, {}), group) for name, group in by_solver.items()]


def _budget(config: Fields) -> Budget:
    limits = Fields(config.get("budget", {}), ("seconds", "evaluations"), "budget")
    evaluations = limits.get("evaluations", None)
    return Budget(limits.get("seconds", None if evaluations else DEFAULT_SECONDS), evaluations)


def _refuse_if_none_fits(setting: Setting, instances: list[Instance]) -> None:
    """A solver that refuses some instances gets `refused` rows; refusing all is a mistake."""
    for instance in instances[1:]:
        try:
            return setting.validate(instance)
        except InputError:
            continue
    return setting.validate(instances[0])
