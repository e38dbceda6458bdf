"""Draws one sequence as a strip of colours, with a lane below it for each option."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from packbench.problems import svg
from packbench.problems.sequencing.instance import Car, Instance, Objective, Option
from packbench.problems.sequencing.objectives import colour_changes, unfinished_work, window_costs

# Beyond these a picture is too large to read or to open; the caption says what is left out.
MAX_CARS_DRAWN, MAX_LANES = 3000, 40

_LABELS, _RIGHT = 150, 20
_CARS_IN_ROW, _WIDEST_CAR = 170, 64
_BAND, _LANE, _WORK_LANE, _GAP = 24, 11, 22, 30
_HAS, _WORK = "#9aa5b1", "#d98e04"
_LEGEND_COLOURS = 30
_PAINTS = {
    "white": "#ffffff",
    "black": "#30343a",
    "silver": "#cfd4da",
    "grey": "#858c94",
    "gray": "#858c94",
    "red": "#d9534f",
    "blue": "#4a86d0",
    "green": "#56a764",
    "yellow": "#f4d44d",
    "orange": "#f0913a",
    "brown": "#8d6748",
    "beige": "#e3d5b8",
}


class Strip:
    def __init__(self, instance: Instance, day: Sequence[Car], width: float) -> None:
        self._day, self._width = day, width
        self._drawn = min(len(day), MAX_CARS_DRAWN)
        self._in_row = math.ceil(self._drawn / math.ceil(self._drawn / _CARS_IN_ROW))
        self._step = min((width - _LABELS - _RIGHT) / self._in_row, _WIDEST_CAR)
        self._fills = _fills(instance.colours)
        self._changes = set(colour_changes(instance, day))
        self._lanes = {
            option: _at_fault(instance, day, option) for option in instance.options[:MAX_LANES]
        }
        self._work = unfinished_work(instance.line, day) if instance.line else []

    def draw(self, top: float) -> tuple[list[str], float]:
        """Draws the strip and its legend from `top` down, and returns where they end."""
        height = _BAND + _LANE * len(self._lanes) + (_WORK_LANE if self._work else 0) + _GAP
        parts = []
        for first in range(0, self._drawn, self._in_row):
            row = self._row(range(first, min(first + self._in_row, self._drawn)))
            parts.append(svg.element("g", *row, transform=f"translate({_LABELS} {top + 14})"))
            top += height
        x = 20.0
        for label, fill in self._legend():
            room = 30 + 6.2 * len(label)
            if x + room > self._width:
                x, top = 20.0, top + 20
            parts.append(_swatch(x, top, 12, 12, fill))
            parts.append(svg.text(x + 17, top + 10, label, 11))
            x += room
        return parts, top + 28

    def _row(self, positions: range) -> Iterator[str]:
        yield _label(_BAND / 2 + 4, f"cars {positions.start + 1:,} to {positions.stop:,}")
        for place, position in enumerate(positions):
            car, x = self._day[position], place * self._step
            tip = svg.tooltip(" · ".join(filter(None, (str(position + 1), car.id, car.colour))))
            yield _swatch(x, 0, self._step, _BAND - 3, self._fills[car.colour], tip)
            if self._step >= 36:
                name = svg.shortened(car.id, int(self._step / 5.2))
                yield svg.text(x + self._step / 2, -6, name, 9, text_anchor="middle")
        cleaned = (place for place, position in enumerate(positions) if position in self._changes)
        ticks = "".join(f"M{place * self._step:.1f} -4v{_BAND + 1}" for place in cleaned)
        yield svg.element("path", d=ticks, stroke=svg.INK, stroke_width=1.2)
        top = _BAND
        for option, faults in self._lanes.items():
            yield from self._lane(option, faults, positions, top)
            top += _LANE
        if self._work:
            tallest, base = max(self._work) or 1, top + _WORK_LANE
            heights = [self._work[position] / tallest * (_WORK_LANE - 3) for position in positions]
            yield _label(base - 5, "utility work")
            yield self._bars(enumerate(heights), base, _WORK)

    def _lane(self, option: Option, faults: set[int], positions: range, top: int) -> Iterator[str]:
        base, height = top + _LANE - 2, _LANE - 2
        suffix = option.label.removeprefix(option.id)
        yield _label(base - 1, svg.shortened(option.id, 24 - len(suffix)) + suffix)
        length = len(positions) * self._step
        yield svg.element("rect", y=top, width=length, height=height, fill=svg.STOCK)
        having = {position for position in positions if option.id in self._day[position].options}
        for marked, fill in ((having - faults, _HAS), (having & faults, svg.ALERT)):
            bars = ((position - positions.start, height) for position in sorted(marked))
            yield self._bars(bars, base, fill)

    def _bars(self, bars: Iterable[tuple[int, float]], base: float, fill: str) -> str:
        """Draws bars, given by their place in the row and their height, as one path."""
        width = self._step - 1
        outline = "".join(
            f"M{place * self._step + 0.5:.1f} {base}v-{height:.1f}h{width:.1f}v{height:.1f}z"
            for place, height in bars
            if height
        )
        return svg.element("path", d=outline, fill=fill)

    def _legend(self) -> Iterator[tuple[str, str]]:
        if self._lanes:
            yield "has the option", _HAS
            yield "one too many in its window", svg.ALERT
        for colour, fill in list(self._fills.items())[:_LEGEND_COLOURS]:
            if colour:
                yield f"colour {colour}" if colour.isdigit() else svg.shortened(colour, 20), fill


def _at_fault(instance: Instance, day: Sequence[Car], option: Option) -> set[int]:
    """Returns the last car with the option in each window that is violated."""
    counted = [each for each in instance.objectives if option in instance.options_of(each)]
    having = np.flatnonzero([option.id in car.options for car in day])
    faults: set[int] = set()
    for objective in counted or [Objective.VIOLATING_CARS]:
        ends = np.flatnonzero(window_costs(instance, day, option, objective))
        last = np.searchsorted(having, ends, side="right") - 1
        faults.update(having[last[last >= 0]].tolist())
    return faults


def _fills(colours: Iterable[str]) -> dict[str, str]:
    """A paint that has a plain name is drawn in it, unless another paint has taken that name."""
    free, fills = dict(_PAINTS), {}
    for index, colour in enumerate(sorted(colours, key=lambda name: (len(name), name))):
        word = next((word for word in re.findall("[a-z]+", colour.lower()) if word in free), "")
        fills[colour] = free.pop(word) if word else svg.colour(index)
    return fills


def _swatch(x: float, y: float, width: float, height: float, fill: str, *children: str) -> str:
    box = {"x": round(x, 2), "y": y, "width": round(width, 2), "height": height}
    return svg.element("rect", *children, **box, fill=fill, stroke=svg.MUTED, stroke_width=0.3)


def _label(y: float, content: str) -> str:
    return svg.text(-8, y, content, 10, text_anchor="end", fill=svg.MUTED)
