"""Draws a plan for people: the strip, or every sheet that is used, with the parts on it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np

from packbench.problems import svg
from packbench.problems.nesting.instance import Instance, Part, Ring, Sheet, turned
from packbench.problems.nesting.layout import Layout, Placement, Plan, SheetPlan

# These sizes are in pixels.
_WIDTH, _BORDER, _TOP = 1000, 20, 64
_MAX_HEIGHT, _MIN_STRIP_HEIGHT, _MAX_STRIP_LENGTH = 620, 120, 8000
_GUTTER, _CAPTION, _LETTER = 16, 18, 6
_MAX_COLUMNS = 6
_LEGEND_COLUMNS, _LEGEND_ENTRIES, _LEGEND_ROW = 5, 40, 20
_OUTLINED = {
    "stroke": svg.INK,
    "stroke_width": 0.7,
    "stroke_linejoin": "round",
    "fill_rule": "evenodd",
}


class View(NamedTuple):
    """Maps the instance's coordinates, in which y runs up, to pixels."""

    scale: float
    x: float
    y: float
    """The pixel (x, y) shows the origin."""

    def path(self, rings: Sequence[Ring]) -> str:
        """Returns closed rings as SVG path data."""
        pixels = (ring * (self.scale, -self.scale) + (self.x, self.y) for ring in rings)
        points = (" ".join(f"{x:.2f},{y:.2f}" for x, y in ring.tolist()) for ring in pixels)
        return "".join(f"M{ring}Z" for ring in points)


class _Body(NamedTuple):
    """The part of a picture between its heading and its legend."""

    facts: str
    elements: Sequence[str]
    right: float
    bottom: float


def picture(instance: Instance, plan: Plan, title: str) -> str:
    """Returns a feasible plan as SVG."""
    if instance.sheets:
        body = _sheets(instance, cast(SheetPlan, plan))
    else:
        body = _strip(instance, cast(Layout, plan))
    legend_rows = -(-min(len(instance.parts), _LEGEND_ENTRIES + 1) // _LEGEND_COLUMNS)
    return svg.page(
        max(_WIDTH, body.right + _BORDER),
        body.bottom + legend_rows * _LEGEND_ROW + 26,
        [svg.heading(title, body.facts), *body.elements, *_legend(instance, body.bottom + 14)],
    )


def _strip(instance: Instance, layout: Layout) -> _Body:
    width, length = instance.strip_width, used_length(instance, layout)
    scale = min((_WIDTH - 2 * _BORDER) / length, _MAX_HEIGHT / width)
    scale = max(scale, min(_MIN_STRIP_HEIGHT / width, _MAX_STRIP_LENGTH / length))
    view = View(scale, _BORDER, _TOP + width * scale)
    unit = f" {instance.unit}" if instance.unit else ""
    facts = (
        f"length {svg.figure(length)}{unit} · width {svg.figure(width)}{unit} · "
        f"density {100 * instance.part_area / (width * length):.2f}% · {len(layout):,} parts"
    )
    strip = svg.element(
        "rect", x=_BORDER, y=_TOP, width=length * scale, height=width * scale, fill=svg.STOCK
    )
    drawing = svg.element("g", strip, *_Painter(instance).parts(layout, view), **_OUTLINED)
    return _Body(facts, [drawing], _BORDER + length * scale, view.y)


def _sheets(instance: Instance, plan: SheetPlan) -> _Body:
    """Lays the sheets out in rows, all at one scale, each under its number in the exports."""
    kinds, painter = {sheet.id: sheet for sheet in instance.sheets}, _Painter(instance)
    used = [kinds[name] for name, _ in plan]
    length, width = max(sheet.length for sheet in used), max(sheet.width for sheet in used)
    columns = min(len(used), _MAX_COLUMNS, round((len(used) * 1.5 * width / length) ** 0.5) or 1)
    pitch = (_WIDTH - 2 * _BORDER + _GUTTER) / columns
    scale = min((pitch - _GUTTER) / length, _MAX_HEIGHT / width)
    elements, bottom = [], _TOP - _GUTTER + 0.0
    for first in range(0, len(used), columns):
        top = bottom + _GUTTER + _CAPTION
        for column, sheet in enumerate(used[first : first + columns]):
            layout, left = plan[first + column].placements, _BORDER + column * pitch
            view = View(scale, left - sheet.bounds[0] * scale, top + sheet.bounds[3] * scale)
            density = 100 * painter.area(layout) / sheet.area
            name = svg.shortened(sheet.id, max(int(pitch / _LETTER) - 20, 9))
            caption = f"{first + column + 1}. {name} · {_parts(len(layout))} · {density:.0f}%"
            elements.append(svg.text(left, top - 6, caption, 11, fill=svg.MUTED))
            shapes = (*sheet_elements(sheet, view), *painter.parts(layout, view))
            elements.append(svg.element("g", *shapes, **_OUTLINED))
            bottom = max(bottom, top + sheet.width * scale)
    cost, area = sum(sheet.cost for sheet in used), sum(sheet.area for sheet in used)
    facts = (
        f"{len(used):,} sheet{'s' * (len(used) != 1)}"
        + (f" · cost {svg.figure(cost)}" if cost != area else "")
        + f" · {100 * instance.part_area / area:.2f}% of their area in parts"
        + f" · {_parts(sum(len(layout) for _, layout in plan))}"
    )
    return _Body(facts, elements, _WIDTH - _BORDER, bottom)


def sheet_elements(sheet: Sheet, view: View) -> Iterator[str]:
    """Yields the SVG of an empty sheet, with its defects in red."""
    yield svg.element("path", svg.tooltip(sheet.id), d=view.path([sheet.outline]), fill=svg.STOCK)
    if sheet.holes:
        defects = view.path(sheet.holes)
        yield svg.element("path", svg.tooltip("defect"), d=defects, fill=svg.ALERT, opacity=0.6)


def used_length(instance: Instance, layout: Layout) -> float:
    """Returns the largest x of any part, plus the margin."""
    parts = {part.id: part for part in instance.parts}
    ends = (_placed(parts[each.part].outline, each)[:, 0].max() for each in layout)
    return float(max(ends)) + instance.margin


class _Painter:
    """Draws placed parts, each kind in its own colour."""

    def __init__(self, instance: Instance) -> None:
        self._parts: Mapping[str, Part] = {part.id: part for part in instance.parts}
        self._colours = {name: svg.colour(index) for index, name in enumerate(self._parts)}

    def area(self, layout: Layout) -> float:
        return sum(self._parts[placement.part].area for placement in layout)

    def parts(self, layout: Layout, view: View) -> Iterator[str]:
        for placement in layout:
            part = self._parts[placement.part]
            rings = [_placed(ring, placement) for ring in (part.outline, *part.holes)]
            pose = f"{'mirrored and ' * placement.mirrored}turned {placement.rotation:g}°"
            tooltip, fill = svg.tooltip(f"{part.id}, {pose}"), self._colours[part.id]
            dashes = {"stroke_dasharray": "4 2"} if placement.mirrored else {}
            yield svg.element("path", tooltip, d=view.path(rings), fill=fill, **dashes)


def _placed(ring: Ring, placement: Placement) -> Ring:
    shift = np.array([placement.x, placement.y])
    return turned(ring, placement.rotation, placement.mirrored) + shift


def _parts(count: int) -> str:
    return f"{count:,} part{'s' * (count != 1)}"


def _legend(instance: Instance, top: float) -> Iterator[str]:
    for index, part in enumerate(instance.parts[: _LEGEND_ENTRIES + 1]):
        row, column = divmod(index, _LEGEND_COLUMNS)
        x = _BORDER + column * (_WIDTH - 2 * _BORDER) / _LEGEND_COLUMNS
        y = top + row * _LEGEND_ROW
        if index == _LEGEND_ENTRIES:
            yield svg.text(x, y + 11, f"and {len(instance.parts) - index} more", fill=svg.MUTED)
        else:
            yield svg.element("rect", x=x, y=y, width=12, height=12, fill=svg.colour(index))
            yield svg.text(x + 18, y + 11, f"{svg.shortened(part.id, 20)} × {part.quantity}")
