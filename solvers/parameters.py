"""Builds a solver from parameters that a user typed, and checks their ranges."""

import dataclasses
import enum
import types
import typing
from collections.abc import Mapping
from typing import Any, Literal

from packbench.problems.errors import InputError, shown, unknown
from packbench.problems.fields import as_number

_EARLIER = "packbench.earlier"


def added(earlier: Any, *, default: Any = dataclasses.MISSING) -> Any:
    """Declares a parameter that a solver gained after a release: `depth: int = added(3)`.

    `earlier` is the value at which the solver does what it did before, and it must never change.
    At that value the parameter is left out of run ids, so stored runs still count. It is also the
    default, unless `default` gives another.
    """
    chosen = earlier if default is dataclasses.MISSING else default
    return dataclasses.field(default=chosen, metadata={_EARLIER: earlier})


def in_range(solver: object, name: str, low: float, high: float | None = None) -> None:
    """Refuses a parameter outside [low, high], for use in `__post_init__`. None passes."""
    value = getattr(solver, name)
    if value is not None and (value < low or (high is not None and value > high)):
        wanted = f"at least {low}" if high is None else f"between {low} and {high}"
        raise InputError(f"{name} must be {wanted}, not {value}")


def parameter_names(solver_class: type) -> list[str]:
    return [field.name for field in dataclasses.fields(solver_class) if field.init]


def build(solver_class: type, parameters: Mapping[str, Any]) -> Any:
    """Returns the solver, with each value converted to the type that its field declares."""
    names, hints = parameter_names(solver_class), typing.get_type_hints(solver_class)
    for name in parameters:
        if name not in names:
            raise unknown("parameter", name, names)
    values = {name: _converted(name, value, hints[name]) for name, value in parameters.items()}
    try:
        return solver_class(**values)
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None


def converted(solver_class: type, name: str, value: Any) -> Any:
    """Returns the value as the type that the solver's field declares."""
    return _converted(name, value, typing.get_type_hints(solver_class)[name])


def parameters_of(solver: Any) -> dict[str, Any]:
    """Returns every parameter, as JSON values."""
    return {name: _plain(getattr(solver, name)) for name in parameter_names(type(solver))}


def earlier_values(solver_class: type) -> dict[str, Any]:
    """Returns, as JSON values, the `earlier` value of each parameter declared with `added`."""
    fields = [field for field in dataclasses.fields(solver_class) if _EARLIER in field.metadata]
    return {field.name: _plain(field.metadata[_EARLIER]) for field in fields}


def class_defaults(solver_class: type) -> dict[str, Any]:
    """Returns, as JSON values, the default of each parameter that has one in the class."""
    defaults = {}
    for field in dataclasses.fields(solver_class):
        if field.default is not dataclasses.MISSING:
            defaults[field.name] = _plain(field.default)
        elif field.default_factory is not dataclasses.MISSING:
            defaults[field.name] = _plain(field.default_factory())
    return defaults


def _plain(value: Any) -> Any:
    if isinstance(value, enum.Enum):
        return value.value
    return [_plain(entry) for entry in value] if isinstance(value, tuple | list) else value


def _converted(name: str, value: Any, hint: Any) -> Any:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        if value is None and type(None) in arguments:
            return None
        *others, last = (option for option in arguments if option is not type(None))
        for option in others:
            try:
                return _converted(name, value, option)
            except InputError:
                continue
        return _converted(name, value, last)
    if origin in (tuple, list):
        if not isinstance(value, tuple | list):
            raise InputError(f"{name} must be a list, not {shown(value)}")
        uniform = origin is list or arguments[-1] is Ellipsis
        hints = [arguments[0]] * len(value) if uniform else arguments
        if len(hints) != len(value):
            raise InputError(f"{name} must have {len(hints)} entries, not {len(value)}")
        return origin(_converted(name, *pair) for pair in zip(value, hints, strict=True))
    if origin is Literal:
        return _chosen(name, value, {str(option): option for option in arguments})
    if isinstance(hint, type) and issubclass(hint, enum.Enum):
        return _chosen(name, _plain(value), {str(member.value): member for member in hint})
    return _scalar(name, value, hint)


def _chosen(name: str, value: Any, options: Mapping[str, Any]) -> Any:
    if str(value) not in options:
        raise unknown(name, value, options)
    return options[str(value)]


def _scalar(name: str, value: Any, hint: Any) -> Any:
    if hint is float:
        return float(as_number(value, name))
    if hint is int:
        if as_number(value, name) != int(value):
            raise InputError(f"{name} must be a whole number, not {value}")
        return int(value)
    if hint is bool and not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {shown(value)}")
    if hint is str:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise InputError(f"{name} must be text, not {shown(value)}")
        return str(value)
    return value
