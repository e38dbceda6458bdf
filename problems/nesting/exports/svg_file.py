"""Writes a plan as SVG at true size."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from packbench.problems import svg
from packbench.problems.nesting.colours import BLACK, as_hex
from packbench.problems.nesting.curves import Curve, bulge_of, control_points, portion
from packbench.problems.nesting.drawing import Line, Style, Text
from packbench.problems.nesting.exports.placed import PlacedPart, export_page
from packbench.problems.nesting.instance import Instance
from packbench.problems.nesting.layout import Plan
from packbench.problems.nesting.units import find_unit

CAPITAL_HEIGHT = 0.7
"""A capital letter is about this share of the font size high."""

_STROKE_MILLIMETRES = 0.1
# SVG has no rational or higher curves than cubics. Each becomes so many cubics.
_CUBICS = 8
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_BASELINES = {"baseline": "auto", "bottom": "auto", "middle": "central", "top": "hanging"}
_INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"


def as_svg(instance: Instance, plan: Plan) -> bytes:
    """The page is the strip or the sheet. A unit that is no known length counts as a millimetre."""
    unit, page = find_unit(instance.unit), export_page(instance, plan)
    millimetres = unit.millimetres if unit else 1.0
    layers: dict[str, list[str]] = {}
    for part in page.parts:
        for layer, element in _elements(part, page.width, page.has_own_layers):
            layers.setdefault(layer, []).append(f"\n{element}")
    children = layers.get("", [])
    for layer, elements in layers.items() if page.has_own_layers else ():
        names = {"inkscape:groupmode": "layer", "inkscape:label": layer}
        children += ["\n", svg.element("g", *elements, "\n", **names)]
    root = svg.element(
        "svg",
        *children,
        "\n",
        xmlns="http://www.w3.org/2000/svg",
        **({"xmlns:inkscape": _INKSCAPE} if page.has_own_layers else {}),
        width=f"{page.length * millimetres:.12g}mm",
        height=f"{page.width * millimetres:.12g}mm",
        viewBox=f"0 0 {page.length:.12g} {page.width:.12g}",
        fill="none",
        fill_rule="evenodd",
        stroke="black",
        stroke_width=_STROKE_MILLIMETRES / millimetres,
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'.encode()


def _elements(part: PlacedPart, width: float, with_layers: bool) -> Iterator[tuple[str, str]]:
    """Yields a layer and an element. The rings of one style make one path, for their fill."""
    paths: dict[tuple[Style, bool, int], list[Line]] = {}
    for number, line in enumerate(part.lines):
        style = line.style._replace(layer=line.style.layer * with_layers)
        if not part.is_styled and line.role != "mark":
            style = style._replace(colour=BLACK)
        paths.setdefault((style, line.role == "mark", -1 if line.closed else number), []).append(
            line
        )
    # A filled outline is painted first, or it would hide what lies on it.
    for (style, is_mark, _), lines in sorted(
        paths.items(), key=lambda item: item[0][1] or not item[0][0].fill
    ):
        paint = {"stroke": as_hex(style.colour) or "none", "fill": style.fill or "none"}
        # A reader cannot always tell a mark from a cut by its paint, so the plan says which it is.
        paint |= {"data_role": "mark"} if is_mark else {}
        data = " ".join(_path_data(line, width) for line in reversed(lines))
        yield (
            style.layer,
            svg.element("path", *[svg.tooltip(part.name)] * (not is_mark), d=data, **paint),
        )
    for text in part.texts:
        yield text.style.layer * with_layers, _text(text, width)


def _text(text: Text, width: float) -> str:
    style = text.style
    if not text.text:
        data = f"M{text.x:.12g},{width - text.y:.12g}h0"
        return svg.element("path", d=data, stroke=as_hex(style.colour), stroke_linecap="round")
    return svg.element(
        "text",
        svg.escaped(text.text),
        transform=f"translate({text.x:.12g} {width - text.y:.12g}) rotate({-text.rotation:.12g})",
        font_size=text.height / CAPITAL_HEIGHT,
        font_family=text.font or "sans-serif",
        text_anchor=_ANCHORS[text.along],
        dominant_baseline=_BASELINES[text.across],
        fill=style.fill or as_hex(style.colour) or BLACK,
        stroke="none",
    )


def _path_data(line: Line, width: float) -> str:
    flip = np.array([[1, 0, 0], [0, -1, 0], [0, width, 1]])
    curves = [curve @ flip for curve in line.curves]
    start = _points(control_points(curves[0])[:1])
    return " ".join([f"M{start}", *map(_command, curves)]) + "Z" * line.closed


def _command(curve: Curve) -> str:
    points, weights = control_points(curve), curve[:, 2]
    if (bulge := bulge_of(curve)) == 0:
        return f"L{_points(points[-1:])}"
    if bulge is not None:
        radius = abs(points[-1] - points[0]) * (1 + bulge**2) / (4 * abs(bulge))
        return f"A{radius:.12g},{radius:.12g} 0 0 {bulge > 0:d} {_points(points[-1:])}"
    if len(curve) <= 4 and np.ptp(weights) <= 1e-9 * weights.max():
        return f"{'QC'[len(curve) - 3]}{_points(points[1:])}"
    if len(curve) == 3 and (weight := weights[1] / math.sqrt(weights[0] * weights[2])) < 0.9999:
        start, apex, end = points.tolist()
        middle, turn = (start + end) / 2, ((apex - start).conjugate() * (end - apex)).imag
        # These two conjugate half-diameters span the ellipse.
        first, second = (
            (apex - middle) * weight / (1 - weight**2),
            (end - start) / 2 / math.sqrt(1 - weight**2),
        )
        axes, radii, _ = np.linalg.svd([[first.real, second.real], [first.imag, second.imag]])
        angle = math.degrees(math.atan2(axes[1, 0], axes[0, 0]))
        return (
            f"A{radii[0]:.12g},{radii[1]:.12g} {angle:.12g} 0 {turn > 0:d} {_points(points[-1:])}"
        )
    return " ".join(
        _cubic(portion(curve, *span)) for span in pairwise(np.linspace(0, 1, _CUBICS + 1))
    )


def _cubic(curve: Curve) -> str:
    """Returns the cubic that has the curve's ends and its velocities there."""
    points, weights, share = control_points(curve), curve[:, 2], (len(curve) - 1) / 3
    first = points[0] + share * weights[1] / weights[0] * (points[1] - points[0])
    second = points[-1] + share * weights[-2] / weights[-1] * (points[-2] - points[-1])
    return f"C{_points(np.array([first, second, points[-1]]))}"


def _points(points: np.ndarray) -> str:
    return " ".join(f"{point.real:.12g},{point.imag:.12g}" for point in points.tolist())
