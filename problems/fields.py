"""Reads the objects of a JSON document, with errors that name the item and the cause."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from numbers import Real
from typing import Any

from packbench.problems import limits
from packbench.problems.errors import InputError, shown, unknown

FORMAT = "packbench/1"

Document = dict[str, Any]
"""An instance or a solution in our format, as plain JSON values."""

_REQUIRED: Any = object()


def as_number(value: object, what: str) -> float:
    """Returns `value` itself, if it is a finite number inside the limit."""
    if isinstance(value, bool) or not isinstance(value, int | float | Real):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    number: Any = value
    if not abs(number) <= limits.MAX_MAGNITUDE:
        raise InputError(f"{what} must be finite and at most {limits.MAX_MAGNITUDE:.0e} in size")
    return number


def as_exact(number: float) -> Fraction:
    """Returns the decimal that was written for `number`, so that 0.1 + 0.2 is 0.3."""
    return Fraction(str(number))


def as_plain(number: Fraction | float) -> int | float:
    """Returns a number for a file or a label: 3, not 3.0 or 3/1."""
    return int(number) if number == int(number) else float(number)


def respelt(values: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Returns a copy in which a key that differs from one of `keys` only in letter case is that
    key.
    """
    by_lower_case = {key.lower(): key for key in keys}
    found: dict[str, Any] = {}
    for written, value in values.items():
        key = written if written in keys else by_lower_case.get(str(written).lower(), written)
        if found.get(key) is None:
            found[key] = value
        elif value is not None:
            raise InputError(f"the key {shown(key)} stands twice, in different letter case")
    return found


class Fields:
    """One JSON object. A missing or null key takes its default; without one it is an error."""

    def __init__(self, values: object, keys: Iterable[str] | None, place: str = "") -> None:
        """`keys` lists every allowed key; None allows any. `place` opens each message."""
        self.place = place
        if not isinstance(values, Mapping):
            raise self.error(f"expected an object with keys, not {shown(values)}")
        self.values: Mapping[str, Any] = values
        if keys is not None and values.keys() - (allowed := tuple(keys)):
            try:
                self.values = respelt(values, allowed)
                for key in self.values:
                    if key not in allowed:
                        raise unknown("key", key, allowed)
            except InputError as error:
                raise self.error(str(error)) from None

    def error(self, cause: str) -> InputError:
        return InputError(self._at(cause))

    def has(self, key: str) -> bool:
        return self.values.get(key) is not None

    def get(self, key: str, default: Any = _REQUIRED) -> Any:
        if self.has(key):
            return self.values[key]
        if default is _REQUIRED:
            raise self.error(f"{key!r} is missing")
        return default

    def number(
        self,
        key: str,
        default: Any = _REQUIRED,
        *,
        above: float | None = None,
        at_least: float | None = None,
        at_most: float | None = None,
    ) -> float:
        value = as_number(self.get(key, default), self._at(key))
        if above is not None and value <= above:
            raise self.error(f"{key} must be above {above}, not {value}")
        if at_least is not None and value < at_least:
            raise self.error(f"{key} must be at least {at_least}, not {value}")
        if at_most is not None and value > at_most:
            raise self.error(f"{key} must be at most {at_most}, not {value}")
        return value

    def exact(self, key: str, default: Any = _REQUIRED, **bounds: float) -> Fraction:
        """Reads a field like `number`, as the exact decimal that was written."""
        return as_exact(self.number(key, default, **bounds))

    def whole(self, key: str, default: Any = _REQUIRED, **bounds: float) -> int:
        value = self.number(key, default, **bounds)
        if value != int(value):
            raise self.error(f"{key} must be a whole number, not {value}")
        return int(value)

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        """Reads a string. A whole number counts as its digits, since people write ids that way."""
        value = self.get(key, default)
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise self.error(f"{key} must be text, not {shown(value)}")
        return str(value)

    def flag(self, key: str, default: Any = _REQUIRED) -> bool:
        value = self.get(key, default)
        if not isinstance(value, bool):
            raise self.error(f"{key} must be true or false, not {shown(value)}")
        return value

    def choice(self, key: str, choices: Sequence[str], default: Any = _REQUIRED) -> str:
        value = self.text(key, default).strip().lower()
        if value not in choices:
            raise self.error(str(unknown(key, value, choices)))
        return value

    def array(self, key: str, default: Any = _REQUIRED) -> Sequence[Any]:
        value = self.get(key, default)
        if not isinstance(value, list | tuple):
            raise self.error(f"{key} must be a list, not {shown(value)}")
        if len(value) > limits.MAX_ITEMS:
            raise self.error(f"{key} has {len(value):,} entries; the limit is {limits.MAX_ITEMS:,}")
        return value

    def counts(self, key: str) -> dict[str, int]:
        """Reads an object of the form {id: how many}."""
        return Fields(self.get(key), None, self._at(key)).as_counts()

    def as_counts(self) -> dict[str, int]:
        return {str(name): self.whole(name, at_least=0) for name in self.values}

    def entries(
        self, key: str, noun: str, keys: Iterable[str] | None, default: Any = _REQUIRED
    ) -> Iterator[Fields]:
        """Returns the objects of a list, named in errors by position: "placement 3"."""
        for position, values in enumerate(self.array(key, default), 1):
            yield Fields(values, keys, self._at(f"{noun} {position}"))

    def items(
        self, key: str, noun: str, keys: Iterable[str], default: Any = _REQUIRED
    ) -> Iterator[tuple[str, Fields]]:
        """Returns the objects of a list with their unique ids, named in errors by id: "part 'lid'".

        A list without a default must not be empty.
        """
        allowed = ("id", *keys)
        seen: set[str] = set()
        for entry in self.entries(key, noun, None, default):
            if not entry.has("id"):  # It may be misspelt, or in capitals.
                entry = Fields(entry.values, allowed, entry.place)
            name = entry.text("id")
            item = Fields(entry.values, allowed, self._at(f"{noun} {shown(name)}"))
            if name in seen:
                raise item.error("this id is used twice")
            seen.add(name)
            yield name, item
        if not seen and default is _REQUIRED:
            raise self.error(f"{key} is empty")

    def _at(self, text: str) -> str:
        return f"{self.place}: {text}" if self.place else text
