"""Writes a plan as DXF at true size."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from packbench.problems.nesting.colours import BLACK, as_hex, channels, nearest_index
from packbench.problems.nesting.curves import Curve, bulge_of, control_points, elevated, end_point
from packbench.problems.nesting.drawing import ACROSS, ALONG, Line, Style, Text
from packbench.problems.nesting.exports.placed import export_page, styles_of
from packbench.problems.nesting.instance import Instance
from packbench.problems.nesting.layout import Plan
from packbench.problems.nesting.units import find_unit

APPLICATION = "PACKBENCH"
"""Marks carry extended data under this name, since their layer may not say what they are."""

_NOT_IN_NAMES = re.compile(r'[<>/\\":;?*|=`,\x00-\x1f]')
# Arcs whose centres agree within this share of the radius belong to one circle.
_SAME_CENTRE = 1e-6


def as_dxf(instance: Instance, plan: Plan) -> bytes:
    """The drawing's limits are the strip or the sheet."""
    import ezdxf.filemanagement  # It takes half a second, which other commands need not pay.

    unit, page = find_unit(instance.unit), export_page(instance, plan)
    styles = dict.fromkeys(
        style for part in page.parts for style in styles_of(part.lines, part.texts)
    )
    indices = {style: nearest_index(_colour(style)) for style in styles}
    inexact = {style for style in styles if as_hex(indices[style]) != as_hex(_colour(style))}
    # Colours beyond the 255 indices need the later version.
    document = ezdxf.filemanagement.new(
        "R2004" if inexact else "R2000", units=unit.dxf_code if unit else 0
    )
    attributes: dict[Style, dict[str, Any]] = {}
    layer_colours: dict[str, int] = {}
    for style in styles:
        name = _NOT_IN_NAMES.sub("_", style.layer)[:255]
        layer = document.layers.get(name) if name in document.layers else document.layers.add(name)
        layer.color = layer_colours.setdefault(name.lower(), indices[style])
        # Some programs read only an entity's own colour, and others only its layer's.
        is_plain = layer.color == indices[style] == nearest_index(BLACK)
        attributes[style] = {"layer": name} | ({} if is_plain else {"color": indices[style]})
        if style in inexact:
            attributes[style]["true_color"] = int.from_bytes(channels(as_hex(_colour(style))))
    document.appids.add(APPLICATION)
    space = document.modelspace()
    for part in page.parts:
        for text in part.texts:
            _add_text(space, text, attributes[text.style])
        for line in part.lines:
            for entity in _added(space, line, attributes[line.style]):
                if line.role == "mark" and page.has_own_layers:
                    entity.set_xdata(APPLICATION, [(1000, "mark")])
    space.reset_limits((0, 0), (page.length, page.width))
    space.reset_extents((0, 0, 0), (page.length, page.width, 0))
    document.set_modelspace_vport(max(page.length, page.width), (page.length / 2, page.width / 2))
    stream = io.StringIO()
    document.write(stream)
    return bytes(document.encode(stream.getvalue()))


def _colour(style: Style) -> str | int:
    return style.colour or style.fill or BLACK


def _add_text(space: Any, text: Text, attributes: dict[str, Any]) -> None:
    point = (text.x, text.y)
    if not text.text:
        space.add_point(point, dxfattribs=attributes)
        return
    place = {
        "insert": point,
        "align_point": point,
        "height": text.height,
        "rotation": text.rotation,
    }
    place |= {"halign": ALONG.index(text.along), "valign": ACROSS.index(text.across)}
    space.add_text(" ".join(text.text.splitlines()), dxfattribs=attributes | place)


def _added(space: Any, line: Line, attributes: dict[str, Any]) -> Iterator[Any]:
    """Adds and yields a line's entities. Lines and arcs make a polyline or a circle."""
    pairs = [(curve, bulge_of(curve)) for curve in line.curves]
    # A spline holds straight lines exactly, so a contour without arcs can stay in one piece.
    if {bulge for _, bulge in pairs} == {0, None}:
        pairs = [(curve, None) for curve in line.curves]
    runs = [list(run) for _, run in groupby(pairs, key=lambda pair: pair[1] is None)]
    closed = line.closed and len(runs) == 1
    for run in runs:
        curves, bulges = [curve for curve, _ in run], [bulge or 0.0 for _, bulge in run]
        points = [*(end_point(curve, 0) for curve in curves), end_point(curves[-1], -1)]
        if run[0][1] is None:
            spline = _add_spline(space, curves, attributes)
            spline.closed = closed
            yield spline
        elif closed and (circle := _circle(points, bulges)):
            yield space.add_circle(
                (circle[0].real, circle[0].imag), circle[1], dxfattribs=attributes
            )
        else:
            rows = [
                (p.real, p.imag, bulge) for p, bulge in zip(points, [*bulges, 0.0], strict=True)
            ]
            yield space.add_lwpolyline(
                rows[:-1] if closed else rows, "xyb", close=closed, dxfattribs=attributes
            )


def _circle(points: Sequence[complex], bulges: Sequence[float]) -> tuple[complex, float] | None:
    """Returns the centre and the radius, if these arcs make one circle."""
    if not all(bulges) or not math.isclose(
        abs(4 * np.arctan(bulges).sum()), math.tau, rel_tol=1e-6
    ):
        return None
    starts, ends, bent = np.array(points[:-1]), np.array(points[1:]), np.array(bulges)
    centres = (starts + ends) / 2 + 1j * (ends - starts) * (1 - bent**2) / (4 * bent)
    centre = complex(centres.mean())
    radius = float(np.abs(starts - centre).mean())
    return (centre, radius) if np.abs(centres - centre).max() <= _SAME_CENTRE * radius else None


def _add_spline(space: Any, curves: Sequence[Curve], attributes: dict[str, Any]) -> Any:
    """Joins Bézier curves into one spline, with a knot of full multiplicity between them."""
    degree = max(map(len, curves)) - 1
    rows = [curves[0][:1]]
    for curve in curves:
        rows.append(elevated(curve, degree)[1:] * rows[-1][-1, 2] / curve[0, 2])
    joined = np.vstack(rows)
    points = [(point.real, point.imag, 0) for point in control_points(joined).tolist()]
    knots = [0, *np.repeat(np.arange(len(curves) + 1), degree).tolist(), len(curves)]
    if np.ptp(joined[:, 2]) <= 1e-9 * joined[:, 2].max():
        return space.add_open_spline(points, degree, knots, dxfattribs=attributes)
    return space.add_rational_spline(
        points, joined[:, 2].tolist(), degree, knots, dxfattribs=attributes
    )
