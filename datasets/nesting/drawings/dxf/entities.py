"""Reads the curves and the texts of DXF's entities, as they are seen from above."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import OCS, Vec3

from packbench.datasets.nesting.drawings.strokes import affine, check_size, text_frame
from packbench.problems.errors import InputError
from packbench.problems.fields import as_number
from packbench.problems.nesting.curves import (
    MAX_DEGREE,
    Curve,
    arc,
    bezier,
    bulged,
    spline,
)
from packbench.problems.nesting.drawing import ACROSS, ALONG, Style, Text

CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
TEXTS = ("TEXT", "MTEXT", "ATTRIB", "POINT")

# Fitting a spline takes the square of this in memory.
_MAX_FIT_POINTS = 2000
_SPLINE_FRAME_VERTEX = 16
_MIDDLE = 4
# The lines of an MTEXT are this many letter heights apart.
_LINE_PITCH = 5 / 3


def curves_of(entity: Any) -> list[Curve]:
    """Returns the curves of one of `CURVES`, in the coordinates of its block."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [bezier(_flat(dxf.start), _flat(dxf.end))]
    if kind == "SPLINE":
        return _spline(entity)
    if kind == "ELLIPSE":
        axes = _flat(dxf.major_axis), _flat(entity.minor_axis)
        sweep = _sweep(dxf.start_param, dxf.end_param)
        return arc(_flat(dxf.center), axes, dxf.start_param, sweep)
    if kind == "LWPOLYLINE":
        rows = [(complex(x, y), bulge) for x, y, bulge in entity.get_points("xyb")]
        return _in_plane(_polyline(rows, entity.closed), entity.ocs(), dxf.elevation)
    if kind == "POLYLINE":
        return _old_polyline(entity)
    start, end = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360)
    start, end, radius = math.radians(start), math.radians(end), abs(dxf.radius)
    curves = arc(_flat(dxf.center), (radius, radius * 1j), start, _sweep(start, end))
    return _in_plane(curves, entity.ocs(), dxf.center.z)


def texts_of(entity: Any) -> list[tuple[list[Curve], Text | None]]:
    """Returns the frame and the text of each line of one of `TEXTS`."""
    dxf = entity.dxf
    if entity.dxftype() == "POINT":
        return [(text_frame(_flat(dxf.location), 1), Text("", Style(), 0, 0, 0, 0))]
    if entity.dxftype() == "MTEXT":
        lines, height, angle = entity.plain_text(split=True), dxf.char_height, entity.get_rotation()
        row, column = divmod(min(max(dxf.attachment_point, 1), 9) - 1, 3)
        along, across, plane = ALONG[column], ("top", "middle", "bottom")[row], OCS()
        step = -1j * _LINE_PITCH * height * np.exp(1j * math.radians(angle))
        first = _flat(dxf.insert) - step * (len(lines) - 1) * row / 2
    elif entity.dxftype() == "ATTRIB" and entity.is_invisible:
        return []
    else:
        lines, height, angle, step = [entity.plain_text()], dxf.height, dxf.rotation, 0
        along = "center" if dxf.halign == _MIDDLE else ALONG[dxf.halign * (dxf.halign < 3)]
        across, plane = "middle" if dxf.halign == _MIDDLE else ACROSS[dxf.valign], entity.ocs()
        is_aligned = (along, across) != (ALONG[0], ACROSS[0]) and dxf.hasattr("align_point")
        first = _flat(dxf.align_point if is_aligned else dxf.insert)
    return [
        (
            _in_plane(text_frame(first + number * step, height or 1, angle), plane, 0),
            Text(decode_dxf_unicode(line).strip(), Style(), 0, 0, 0, 0, along, across),
        )
        for number, line in enumerate(lines)
        if line.strip()
    ]


def _flat(point: Any) -> complex:
    return complex(point[0], point[1])


def _sweep(start: float, end: float) -> float:
    """Returns the anticlockwise turn. Ends that are nearly a whole turn apart make a whole one."""
    turn = as_number(end, "an angle") - as_number(start, "an angle")
    if abs(turn) > 1 and abs(math.remainder(turn, math.tau)) < 1e-5:
        return math.tau
    return turn % math.tau


def _in_plane(curves: list[Curve], plane: OCS, elevation: float) -> list[Curve]:
    """Mirrored entities are stored as if seen from below."""
    if not plane.transform:
        return curves
    x, y, origin = plane.ux, plane.uy, plane.to_wcs(Vec3(0, 0, elevation))
    matrix = affine(x.x, x.y, y.x, y.y, origin.x, origin.y)
    return [curve @ matrix.T for curve in curves]


def _polyline(rows: Sequence[tuple[complex, float]], closed: bool) -> list[Curve]:
    check_size(len(rows))
    return [
        curve
        for (start, bulge), (end, _) in pairwise([*rows, *rows[:1]] if closed else rows)
        for curve in bulged(start, end, as_number(bulge, "a bulge"))
    ]


def _old_polyline(entity: Any) -> list[Curve]:
    if not (entity.is_2d_polyline or entity.is_3d_polyline):
        raise InputError("a mesh cannot be read; export the outlines of the flat parts")
    rows = [
        (_flat(vertex.dxf.location), vertex.dxf.bulge)
        for vertex in entity.vertices
        if not vertex.dxf.flags & _SPLINE_FRAME_VERTEX
    ]
    curves = _polyline(rows, entity.is_closed)
    if entity.is_3d_polyline:
        return curves
    return _in_plane(curves, entity.ocs(), Vec3(entity.dxf.elevation).z)


def _spline(entity: Any) -> list[Curve]:
    check_size(len(entity.control_points))
    if len(entity.control_points) and len(entity.knots):
        points, weights, degree = entity.control_points, entity.weights, entity.dxf.degree
        knots = list(entity.knots)
    else:
        if len(entity.fit_points) > _MAX_FIT_POINTS or entity.dxf.degree > MAX_DEGREE:
            raise InputError(
                f"the limits are {_MAX_FIT_POINTS:,} fit points and degree {MAX_DEGREE}"
            )
        if entity.closed and len(entity.fit_points) and not len(entity.control_points):
            return _closed_through([_flat(point) for point in entity.fit_points])
        tool = entity.construction_tool()
        points, weights, degree = tool.control_points, tool.weights(), tool.degree
        knots = list(tool.knots())
    flat = [_flat(point) for point in points]
    return spline(flat, list(weights) or [1.0] * len(flat), knots, degree)


def _closed_through(points: list[complex]) -> list[Curve]:
    """Returns the smooth loop through the points, spaced by distance as CAD programs draw it."""
    from scipy.interpolate import make_interp_spline

    loop = np.array(points if points[0] == points[-1] else [*points, points[0]])
    along = np.concatenate(([0], np.abs(np.diff(loop)).cumsum()))
    fitted = make_interp_spline(along, np.column_stack((loop.real, loop.imag)), bc_type="periodic")
    return spline([complex(x, y) for x, y in fitted.c], [1.0] * len(fitted.c), list(fitted.t), 3)
