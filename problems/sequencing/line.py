"""Describes the two-sided assembly line, on which `utility_work` arises."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from packbench.problems.errors import shown, unknown
from packbench.problems.fields import Fields

MAX_STATIONS = 500


@dataclass(frozen=True)
class Station:
    length: Fraction
    left: Mapping[str, Fraction]
    """Each side has a time for each model of the day."""
    right: Mapping[str, Fraction]


@dataclass(frozen=True)
class Line:
    speed: Fraction
    launch_interval: Fraction
    stations: tuple[Station, ...]

    @cached_property
    def ticks(self) -> int:
        """Returns the ticks in a unit of time, chosen so that all the line's times are whole."""
        times = {self.launch_interval}
        for station in self.stations:
            times |= {station.length / self.speed, *station.left.values(), *station.right.values()}
        return math.lcm(*(time.denominator for time in times))


def read_line(values: object, models: Collection[str]) -> Line:
    """Reads the line, and keeps only the times of `models`."""
    fields = Fields(values, ("speed", "launch_interval", "stations"), "line")
    count = len(fields.array("stations"))
    if not 0 < count <= MAX_STATIONS:
        raise fields.error(f"it has {count:,} stations; it needs from 1 to {MAX_STATIONS}")
    stations = tuple(
        Station(
            entry.exact("length", above=0),
            _times(entry, "left", models),
            _times(entry, "right", models),
        )
        for entry in fields.entries("stations", "station", ("id", "length", "left", "right"))
    )
    return Line(fields.exact("speed", above=0), fields.exact("launch_interval", above=0), stations)


def _times(station: Fields, side: str, models: Collection[str]) -> dict[str, Fraction]:
    """A side that is left out has no work. One that is given must time every model."""
    times = Fields(station.get(side, {}), None, f"{station.place}, {side}")
    if not times.values:
        return dict.fromkeys(models, Fraction(0))
    for model in models:
        if not times.has(model):
            cause = unknown("model", model, map(str, times.values))
            raise times.error(f"{cause} (give {shown(model)} a time here, or 0 for no work)")
    return {model: times.exact(model, at_least=0) for model in models}
