"""Moves the drawing of each part to its place on the page of an export."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from packbench.problems.nesting.curves import bulged
from packbench.problems.nesting.drawing import ALONG, Drawing, Line, Path, Style, Text
from packbench.problems.nesting.instance import Instance, Part, turned
from packbench.problems.nesting.layout import Layout, Placement, Plan, SheetPlan, is_on_sheets
from packbench.problems.nesting.picture import used_length

ROLE_LAYERS = {"mark": "MARKS", "hole": "HOLES", "outline": "OUTLINES"}
"""These are the layers of a drawing that has none of its own to tell its lines apart."""
_ROLE_COLOURS = {"mark": 5, "hole": 1, "outline": 7}
# Several sheets in one file lie this share of a sheet's width apart.
_GUTTER = 0.05


class PlacedPart(NamedTuple):
    name: str
    lines: list[Line]
    """The inner lines come first, since a part may shift once its outline is cut."""
    texts: list[Text]
    is_styled: bool
    """Whether its colours are the user's, and not those of the roles."""


class ExportPage(NamedTuple):
    length: float
    width: float
    parts: list[PlacedPart]
    has_own_layers: bool


def split_plan(plan: Plan) -> dict[str, Plan]:
    """Returns a plan for each file, by the suffix of its name. Each sheet gets a file."""
    if not is_on_sheets(plan):
        return {"": plan}
    return {f"-{number}": (sheet,) for number, sheet in enumerate(cast(SheetPlan, plan), 1)}


def export_page(instance: Instance, plan: Plan) -> ExportPage:
    """Returns the strip, or the plan's sheets one above another with their corners at x = 0."""
    placements: list[Placement] = []
    if not is_on_sheets(plan):
        placements += cast(Layout, plan)
        length, width = used_length(instance, tuple(placements)), instance.strip_width
    else:
        sheets, length, width = {sheet.id: sheet for sheet in instance.sheets}, 0.0, 0.0
        for name, layout in cast(SheetPlan, plan):
            left, bottom, *_ = sheets[name].bounds
            start = width and width + _GUTTER * instance.strip_width
            placements += (p._replace(x=p.x - left, y=p.y - bottom + start) for p in layout)
            length, width = max(length, sheets[name].length), start + sheets[name].width
    drawings = {part.id: _drawing(part) for part in instance.parts}
    styled = {part.id for part in instance.parts if part.drawing and part.drawing.lines}
    own = [
        style for name in styled for style in styles_of(drawings[name].lines, drawings[name].texts)
    ]
    has_own_layers = len({style[:2] for style in own}) > 1 and any(style.layer for style in own)

    def on_layer(style: Style, role: str) -> Style:
        return style if has_own_layers and style.layer else style._replace(layer=ROLE_LAYERS[role])

    parts = []
    for placement in placements:
        drawing = drawings[placement.part]
        lines = sorted(drawing.lines, key=lambda line: list(ROLE_LAYERS).index(line.role))
        lines = [
            _moved(line, placement)._replace(style=on_layer(line.style, line.role))
            for line in lines
        ]
        texts = [
            _moved_text(text, placement)._replace(style=on_layer(text.style, "mark"))
            for text in drawing.texts
        ]
        parts.append(PlacedPart(placement.part, lines, texts, placement.part in styled))
    return ExportPage(length, width, parts, has_own_layers)


def styles_of(lines: Sequence[Line], texts: Sequence[Text]) -> list[Style]:
    return [line.style for line in lines] + [text.style for text in texts]


def _drawing(part: Part) -> Drawing:
    """Returns the part's drawing, with lines made from its rings if it has no others."""
    outline, *holes = (np.pad(ring, ((0, 0), (0, 1))) for ring in (part.outline, *part.holes))
    drawing = part.drawing or Drawing(outline, tuple(holes), ())
    if drawing.lines:
        return drawing
    paths = {"outline": [drawing.outline], "hole": drawing.holes, "mark": drawing.marks}
    return drawing._replace(
        lines=tuple(_line(path, role) for role in paths for path in paths[role])
    )


def _line(path: Path, role: str) -> Line:
    rows = path.tolist()
    curves = (
        curve
        for (x0, y0, bulge), (x1, y1, _) in pairwise(rows + rows[:1] * (role != "mark"))
        for curve in bulged(complex(x0, y0), complex(x1, y1), bulge)
    )
    return Line(role, Style(colour=_ROLE_COLOURS[role]), tuple(curves), role != "mark")


def _moved(line: Line, placement: Placement) -> Line:
    axes = turned(np.eye(2), placement.rotation, placement.mirrored)
    matrix = np.vstack((np.pad(axes, ((0, 0), (0, 1))), (placement.x, placement.y, 1)))
    return line._replace(curves=tuple(curve @ matrix for curve in line.curves))


def _moved_text(text: Text, placement: Placement) -> Text:
    """Moves a text. On a mirrored part it takes the mirrored place, and stays readable."""
    ((x, y),) = turned(
        np.array([[text.x, text.y]]), placement.rotation, placement.mirrored
    ).tolist()
    if placement.mirrored:
        text = text._replace(rotation=-text.rotation, along=ALONG[-1 - ALONG.index(text.along)])
    rotation = (text.rotation + placement.rotation) % 360
    return text._replace(x=x + placement.x, y=y + placement.y, rotation=rotation)
