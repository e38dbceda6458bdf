"""Holds a part's lines and texts as they were drawn, for plans that are written as SVG or DXF."""

import re
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Fields, as_number
from packbench.problems.nesting.curves import MAX_DEGREE, Curve

Path = NDArray[np.float64]
"""Rows of (x, y, bulge). A bulge is the tangent of a quarter of the angle of the arc that leads
to the next vertex: 0 for a straight line, positive for an anticlockwise arc."""

# How far rounding may put a drawn vertex outside the outline, as a share of the part's size.
_ROUNDING = 1e-6


ROLES = ("outline", "hole", "mark")
ALONG, ACROSS = ("left", "center", "right"), ("baseline", "bottom", "middle", "top")


class Style(NamedTuple):
    """Says how a line or a text was drawn, which chooses the machine's operation."""

    layer: str = ""
    colour: str | int = ""
    """This is `#rrggbb` or an AutoCAD colour index, or empty for a shape without a stroke."""
    fill: str = ""


class Line(NamedTuple):
    role: str
    style: Style
    curves: tuple[Curve, ...]
    closed: bool


class Text(NamedTuple):
    """Is one line of text. Without any text it is a point, such as a drill mark or a notch."""

    text: str
    style: Style
    x: float
    y: float
    height: float
    """The height of a capital letter."""
    rotation: float
    along: str = ALONG[0]
    """Which end of the text lies at the point. `across` says so for its height."""
    across: str = ACROSS[0]
    font: str = ""


class Drawing(NamedTuple):
    outline: Path
    holes: tuple[Path, ...]
    marks: tuple[Path, ...]
    """The lines on the part that bound no material, such as bend lines and engraving."""
    lines: tuple[Line, ...] = ()
    """All those lines again, with their exact curves and their styles, if they are known."""
    texts: tuple[Text, ...] = ()


def read_drawing(values: object, outline: NDArray[np.float64]) -> Drawing:
    fields = Fields(values, Drawing._fields, "drawing")
    drawing = Drawing(
        _read_path(fields.array("outline")),
        tuple(map(_read_path, fields.array("holes", []))),
        tuple(map(_read_path, fields.array("marks", []))),
        tuple(map(_read_line, fields.array("lines", []))),
        tuple(map(_read_text, fields.array("texts", []))),
    )
    polygon = shapely.Polygon(outline)
    shapely.prepare(polygon)
    vertices = shapely.points(drawing.outline[:, :2])
    if not shapely.dwithin(polygon, vertices, _ROUNDING * np.ptp(outline, axis=0).max()).all():
        raise InputError("its drawing reaches outside its outline")
    return drawing


def _read_path(rows: object) -> Path:
    if not isinstance(rows, list | tuple) or len(rows) < 2:
        raise InputError(f"drawing: a line must list two or more vertices, not {shown(rows)}")
    for row in rows:
        if not isinstance(row, list | tuple) or len(row) != 3:
            raise InputError(f"drawing: a vertex must be [x, y, bulge], not {shown(row)}")
        for value in row:
            as_number(value, "drawing: each value of a vertex")
    return np.array(rows, dtype=np.float64)


def _read_style(fields: Fields) -> Style:
    is_index = isinstance(fields.get("colour", ""), int)
    colour = (
        fields.whole("colour", at_least=1, at_most=255) if is_index else fields.text("colour", "")
    )
    style = Style(fields.text("layer", ""), colour, fields.text("fill", ""))
    for value in style[1:]:
        if isinstance(value, str) and not re.fullmatch("(#[0-9a-f]{6})?", value):
            raise fields.error(f"a colour must be written like #ff0000, not {shown(value)}")
    return style


def _read_line(values: object) -> Line:
    fields = Fields(values, ("role", "curves", "closed", *Style._fields), "drawing: a line")
    curves = []
    for rows in fields.array("curves"):
        points = _read_path(rows)
        if len(points) > MAX_DEGREE + 1 or points[:, 2].min() <= 0:
            raise fields.error(f"a curve takes up to {MAX_DEGREE + 1} points with weights above 0")
        curves.append(np.column_stack((points[:, :2] * points[:, 2:], points[:, 2])))
    if not curves:
        raise fields.error("it has no curves")
    return Line(
        fields.choice("role", ROLES),
        _read_style(fields),
        tuple(curves),
        fields.flag("closed", False),
    )


def _read_text(values: object) -> Text:
    fields = Fields(values, ("text", *Text._fields[2:], *Style._fields), "drawing: a text")
    x, y, height, rotation = map(fields.number, ("x", "y", "height", "rotation"))
    along, across = (
        fields.choice("along", ALONG, ALONG[0]),
        fields.choice("across", ACROSS, ACROSS[0]),
    )
    font = fields.text("font", "")
    return Text(
        fields.text("text", ""), _read_style(fields), x, y, height, rotation, along, across, font
    )
