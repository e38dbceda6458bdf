"""Draws a Pareto front, one panel for each pair of objectives."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from packbench.problems import svg
from packbench.problems.contract import Front

_PANELS_IN_ROW, _PANEL_HEIGHT = 3, 280
_LEFT, _RIGHT, _ABOVE, _BELOW, _INSET = 62, 14, 8, 46, 10
_POINT, _GRID = "#2f6fb3", "#dde2e7"
_MAX_TICKS = 6


def front_chart(
    names: Sequence[str], front: Front, chosen: int, top: float, width: float
) -> tuple[list[str], float]:
    """Draws the panels from `top` down, rings the point `chosen`, and returns where they end."""
    pairs = list(combinations(range(len(names)), 2))
    panel_width = width / min(max(len(pairs), 2), _PANELS_IN_ROW)
    parts: list[str] = []
    for index, pair in enumerate(pairs):
        row, column = divmod(index, _PANELS_IN_ROW)
        corner = f"translate({column * panel_width:.0f} {top + row * _PANEL_HEIGHT:.0f})"
        panel = _panel(names, front, chosen, pair, panel_width)
        parts.append(svg.element("g", *panel, transform=corner))
    return parts, top + math.ceil(len(pairs) / _PANELS_IN_ROW) * _PANEL_HEIGHT


class _Axis:
    def __init__(self, values: Sequence[float], start: float, end: float) -> None:
        self._low, self._high = min(values), max(values)
        self._start, self._end = start, end
        self._whole = all(value == int(value) for value in values)

    def pixel(self, value: float) -> float:
        span = self._high - self._low
        share = (value - self._low) / span if span else 0.5
        return round(self._start + share * (self._end - self._start), 1)

    def ticks(self) -> list[float]:
        """Returns round values, which are multiples of 1, 2 or 5 times a power of ten."""
        least = max((self._high - self._low) / _MAX_TICKS, 1 if self._whole else 1e-12)
        if self._high == self._low:
            return [self._low]
        power = 10.0 ** math.floor(math.log10(least))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
        multiples = range(math.ceil(self._low / step), math.floor(self._high / step) + 1)
        return [multiple * step for multiple in multiples]


def _panel(
    names: Sequence[str], front: Front, chosen: int, pair: tuple[int, int], width: float
) -> Iterator[str]:
    across, up = pair
    right, bottom = width - _RIGHT, _PANEL_HEIGHT - _BELOW
    x = _Axis([point[across] for point in front], _LEFT + _INSET, right - _INSET)
    y = _Axis([point[up] for point in front], bottom - _INSET, _ABOVE + _INSET)
    for tick in x.ticks():
        yield svg.element("path", d=f"M{x.pixel(tick)} {_ABOVE}V{bottom}", stroke=_GRID)
        yield svg.text(x.pixel(tick), bottom + 14, svg.figure(tick), 10, text_anchor="middle")
    for tick in y.ticks():
        yield svg.element("path", d=f"M{_LEFT} {y.pixel(tick)}H{right:.0f}", stroke=_GRID)
        yield svg.text(_LEFT - 5, y.pixel(tick) + 3, svg.figure(tick), 10, text_anchor="end")
    axes = f"M{_LEFT} {_ABOVE}V{bottom}H{right:.0f}"
    yield svg.element("path", d=axes, stroke=svg.MUTED, fill="none")
    yield svg.text((_LEFT + right) / 2, bottom + 31, names[across], text_anchor="middle")
    yield svg.text(-bottom / 2, 22, names[up], text_anchor="middle", transform="rotate(-90)")
    radius = 4 if len(front) < 100 else 2.5
    for number, point in enumerate(front, 1):
        tip = svg.tooltip(f"point {number}: {' / '.join(map(svg.figure, point))}")
        place = {"cx": x.pixel(point[across]), "cy": y.pixel(point[up])}
        yield svg.element("circle", tip, **place, r=radius, fill=_POINT, fill_opacity=0.6)
    place = {"cx": x.pixel(front[chosen][across]), "cy": y.pixel(front[chosen][up])}
    yield svg.element("circle", **place, r=7, fill="none", stroke=svg.INK, stroke_width=2)
