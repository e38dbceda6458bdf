"""Defines a solver with all its parameters, in a form that can be stored and sent."""

import dataclasses
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from packbench.datasets.conf_folders import options_of
from packbench.datasets.instance import Instance
from packbench.datasets.yaml_files import read_yaml
from packbench.problems.errors import InputError, naming, unknown
from packbench.runner.planning.hydra_config import interpolated
from packbench.runner.planning.user_code import import_target
from packbench.solvers.contract import Solver
from packbench.solvers.parameters import (
    build,
    class_defaults,
    earlier_values,
    parameter_names,
    parameters_of,
)


@dataclass(frozen=True)
class Setting:
    name: str
    target: str
    params: str
    """The parameters that identify it, as JSON text: all but added ones at their earlier value."""
    label: str
    """The name, then the parameters that are swept or differ from the solver's YAML file."""
    problem: str
    values: str
    """Every parameter, as JSON text."""
    at_default: frozenset[str] = dataclasses.field(default=frozenset(), compare=False)
    """The names of the parameters that are left at their default, such as `options.depth`."""

    def solver(self) -> Solver:
        solver: Solver = build(import_target(self.target), json.loads(self.values))
        return solver

    def validate(self, instance: Instance) -> None:
        """Raises `InputError` if this solver cannot take the instance."""
        if self.problem != instance.problem.name:
            raise InputError(
                f"{self.name} solves {self.problem}, but {instance.name!r} is a "
                f"{instance.problem.name} instance"
            )
        solver = self.solver()
        if validate := getattr(solver, "validate", None):
            with naming(f"{self.name} cannot take {instance.name!r}"):
                validate(as_seen_by(solver, instance))


def as_seen_by(solver: Solver, instance: Instance) -> Any:
    """Neither form holds the instance's name or its best-known value."""
    if getattr(solver, "takes_document", False):
        return instance.document | {"name": "instance", "problem": instance.problem.name}
    return instance.data


class SolverConfig:
    """One YAML file of the `solver` group: a `_target_` class, and values for its parameters."""

    def __init__(
        self,
        name: str,
        values: Mapping[str, Any] | None = None,
        config: Mapping[str, Any] | None = None,
    ) -> None:
        """`values` stands in for the file. `config` is the sweep's, which `${...}` can refer to."""
        self.name, self._config = name, config or {}
        place: object = f"solver {name}"
        if values is None:
            files = options_of("solver")
            if name not in files:
                raise unknown("solver", name, files)
            place, values = files[name], read_yaml(files[name])
        self.defaults = dict(values)
        with naming(place):
            self.target = str(self.defaults.pop("_target_", ""))
            self.solver_class = import_target(self.target)
            if not (
                isinstance(self.solver_class, type)
                and dataclasses.is_dataclass(self.solver_class)
                and hasattr(self.solver_class, "solve")
            ):
                raise InputError(f"{self.target} must be a dataclass with a solve method")
            self._standard = flattened(self._values({}))

    @property
    def parameters(self) -> list[str]:
        return parameter_names(self.solver_class)

    def takes(self, name: str) -> bool:
        """Returns whether it has this parameter. A dotted name is an entry of a mapping."""
        return name in self._standard or name in self.parameters

    @property
    def names(self) -> list[str]:
        """Lists all that `takes` accepts."""
        return list(dict.fromkeys([*self.parameters, *self._standard]))

    def default(self, name: str) -> Any:
        return self._standard.get(name)

    @property
    def problem(self) -> str:
        return str(getattr(self.solver_class, "problem", self.name.partition("/")[0]))

    @property
    def summary(self) -> str:
        return (self.solver_class.__doc__ or "").strip().partition("\n")[0]

    def setting(
        self, overrides: Mapping[str, Any] | None = None, swept: Collection[str] = ()
    ) -> Setting:
        with naming(f"solver {self.name}"):
            values = self._values(overrides or {})
        flat = flattened(values)
        changed = [
            f"{name}={value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
            for name, value in flat.items()
            if value != self.default(name) or {name, name.partition(".")[0]} & set(swept)
        ]
        earlier = earlier_values(self.solver_class).items()
        params = {name: value for name, value in values.items() if (name, value) not in earlier}
        defaults = (self._standard | class_defaults(self.solver_class)).items()
        at_default = frozenset(name for name, value in flat.items() if (name, value) in defaults)
        label = " ".join([self.name, *changed])
        return Setting(
            self.name, self.target, _json(params), label, self.problem, _json(values), at_default
        )

    def _values(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        values = self.defaults | {key: each for key, each in overrides.items() if "." not in key}
        for key in filter(lambda key: "." in key, overrides):
            if not self.takes(key):
                raise unknown("parameter", key, self.names)
            name, _, entry = key.partition(".")
            mapping = values.get(name) or class_defaults(self.solver_class)[name]
            values[name] = {**mapping, entry: overrides[key]}
        return parameters_of(build(self.solver_class, interpolated(values, self._config)))


def flattened(values: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the parameters, with each entry of a mapping under a name like `options.depth`."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{key}": entry for key, entry in value.items()}
        else:
            flat[name] = value
    return flat


def _json(values: Mapping[str, Any]) -> str:
    return json.dumps(values, sort_keys=True, ensure_ascii=False)
