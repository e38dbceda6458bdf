"""Reads a search space from words in Hydra's grammar."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, get_args, get_type_hints

from hydra.core.override_parser.types import IntervalSweep, RangeSweep
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Fields
from packbench.runner.planning.overrides import parse_override, parse_overrides
from packbench.runner.planning.solver_config import SolverConfig


@dataclass
class Space:
    distributions: dict[str, Any] = field(default_factory=dict)
    choices: dict[str, list[Any]] = field(default_factory=dict)
    """Optuna picks a position in these, since a value may be a list."""

    def values(self, drawn: dict[str, Any]) -> dict[str, Any]:
        return {
            name: self.choices[name][value] if name in self.choices else _rounded(value)
            for name, value in drawn.items()
        }

    def edges(self) -> list[dict[str, Any]]:
        """Returns single values that the solver must accept for the whole space to be valid."""
        return [
            {name: value}
            for name, each in self.distributions.items()
            for value in self.choices.get(name) or (each.low, each.high)
        ]


@dataclass(frozen=True)
class TuningOptions:
    searched: list[str]
    """These words give a parameter several values."""
    fixed: list[str]
    """The other words mean what they do for `run`."""
    trials: int
    batch: int
    holdout: float


def read_tuning_options(words: Sequence[str]) -> TuningOptions:
    searched, fixed, own = [], [], {}
    for word in words:
        key = word.lstrip("+").partition("=")[0]
        if key.startswith("tune."):
            own[key.removeprefix("tune.")] = parse_override(word).value()
        elif key.startswith("solver.") and parse_override(word).is_sweep_override():
            searched.append(word)
        else:
            fixed.append(word)
    if not searched:
        raise InputError(
            "there is nothing to search: give a parameter several values, as in "
            "solver.NAME=a,b or 'solver.NAME=range(5,50)' or 'solver.NAME=interval(0.1,0.9)'"
        )
    fields = Fields(own, ("trials", "batch", "holdout"), "tune")
    return TuningOptions(
        searched,
        fixed,
        trials=fields.whole("trials", 32, at_least=1),
        batch=fields.whole("batch", 8, at_least=1),
        holdout=fields.number("holdout", 0.33, above=0, at_most=0.9),
    )


def read_space(words: Sequence[str], solver: SolverConfig) -> Space:
    space = Space()
    for word in words:
        name = word.lstrip("+").partition("=")[0].removeprefix("solver.")
        try:
            _add(space, name, word, is_whole=_takes_whole_numbers(solver, name))
        except ValueError as error:
            raise InputError(f"{shown(word)}: {error}") from None
    return space


def _takes_whole_numbers(solver: SolverConfig, name: str) -> bool:
    """The declared type decides. An option of an outside program has that of its default."""
    hint = get_type_hints(solver.solver_class).get(name, Any)
    kinds = {type(solver.default(name))} if hint is Any else {hint, *get_args(hint)}
    return int in kinds and float not in kinds


def _add(space: Space, name: str, word: str, *, is_whole: bool) -> None:
    sweep = parse_override(word).value()
    if isinstance(sweep, IntervalSweep):
        low, high, is_log = sweep.start or 0, sweep.end or 0, "log" in sweep.tags
        if is_whole:
            space.distributions[name] = IntDistribution(
                math.ceil(low), math.floor(high), log=is_log
            )
        else:
            space.distributions[name] = FloatDistribution(low, high, log=is_log)
    elif isinstance(sweep, RangeSweep) and isinstance(steps := sweep.range(), range) and steps:
        low, high = sorted((steps[0], steps[-1]))
        is_log = "log" in sweep.tags
        space.distributions[name] = IntDistribution(low, high, step=abs(steps.step), log=is_log)
    else:
        space.choices[name] = parse_overrides([word]).parameters[name]
        space.distributions[name] = CategoricalDistribution(range(len(space.choices[name])))


def _rounded(value: Any) -> Any:
    """Four digits are as good as seventeen, and readable in a name."""
    return float(f"{value:.4g}") if isinstance(value, float) else value
