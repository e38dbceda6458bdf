"""Reads the `--with` fields that steer the reading of a drawing."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from packbench.datasets.nesting.drawings.strokes import Matrix
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, naming, unknown
from packbench.problems.nesting.units import UNITS, Unit, find_unit

_STRAYS = ("refuse", "ignore")


class Settings(NamedTuple):
    layers: tuple[str, ...]
    unit: Unit
    """The instance's."""
    drawing_unit: Unit | None
    gap: float | None
    tolerance: float | None
    cut_layers: tuple[str, ...]
    cut_colours: tuple[str, ...]
    size: tuple[str, ...]
    """The graded sizes of a garment to read."""
    ignores_strays: bool
    reads_offcuts: bool = False
    """If so, every closed line counts, whatever its layer or colour."""

    def chosen_layers(self, known: Iterable[str]) -> set[str]:
        """Returns the layers that the user chose, in lower case, and refuses unknown names."""
        by_case = {layer.lower(): layer for layer in known}
        for layer in (*self.layers, *self.cut_layers):
            if layer.lower() not in by_case:
                raise unknown("layer", layer, by_case.values())
        return {layer.lower() for layer in self.layers}


@dataclass(frozen=True)
class Page:
    """Holds what the steps after unfolding know. Lengths are in the instance's unit."""

    matrix: Matrix
    """From the file's coordinates to the instance's."""
    unit: str
    gap: float
    tolerance: float | None
    noise: float
    """Points that are this close are the same."""
    long_gap: float = 0.0
    """A long outline may miss its own start by up to this."""

    def place(self, point: complex) -> str:
        """Returns the point in the file's own numbers, so that the user can find it."""
        x, y, _ = np.linalg.solve(self.matrix, (point.real, point.imag, 1))
        return f"({round(x, 9) + 0:.7g}, {round(y, 9) + 0:.7g})"


def read_settings(options: Mapping[str, str]) -> Settings:
    if (strays := options.get("strays", "refuse")) not in _STRAYS:
        raise unknown("strays", strays, _STRAYS)
    return Settings(
        _names(options, "layers"),
        _unit(options, "unit") or UNITS[0],
        _unit(options, "drawing_unit"),
        _length(options, "gap"),
        _length(options, "tolerance"),
        _names(options, "cut_layers"),
        _names(options, "cut_colours"),
        _names(options, "size"),
        strays == "ignore",
    )


def _names(options: Mapping[str, str], name: str) -> tuple[str, ...]:
    words = re.split(r",(?![^(]*\))", options.get(name, ""))
    return tuple(word.strip() for word in words if word.strip())


def _unit(options: Mapping[str, str], name: str) -> Unit | None:
    if name not in options:
        return None
    if unit := find_unit(options[name]):
        return unit
    raise unknown(name, options[name], (unit.name for unit in UNITS))


def _length(options: Mapping[str, str], name: str) -> float | None:
    if name not in options:
        return None
    with naming(f"--with {name}"):
        if (length := parse_number(options[name])) <= 0:
            raise InputError(f"it must be above 0, not {length}")
    return float(length)
