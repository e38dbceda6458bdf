"""Reads the geometry in SVG's attributes: lengths, transforms, paths and basic shapes."""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import svgelements

from packbench.datasets.nesting.drawings.strokes import Matrix, affine, check_size
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import as_number
from packbench.problems.nesting.curves import (
    Curve,
    arc,
    bezier,
    end_point,
    polyline,
)

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
PIXEL_MILLIMETRES = 25.4 / 96

_PIXELS = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "in": 96, "mm": 96 / 25.4, "cm": 96 / 2.54}
_NUMBER = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
_LENGTH = re.compile(rf"\s*({_NUMBER})\s*([a-zA-Z]*)\s*", re.ASCII)
_NUMBERS = re.compile(rf"(?:[\s,]*+{_NUMBER})*+[\s,]*", re.ASCII)
# svgelements stops without a word at what it cannot read, so the form is checked first.
_PATH_DATA = re.compile(rf"(?:[\s,]*+(?:[MZLHVCSQTAmzlhvcsqta]|{_NUMBER}))*+[\s,]*", re.ASCII)
_BARE_POINT = re.compile(r"(?<=\d)\.(?!\d)")
_STEP = re.compile(r"[\s,]*+(\w+)\s*\(([^()]*)\)")
_ARGUMENTS = {
    "matrix": (6,),
    "translate": (1, 2),
    "scale": (1, 2),
    "rotate": (1, 3),
    "skewx": (1,),
    "skewy": (1,),
}
# No segment needs more characters than this on average, so longer data is past the limit.
_MAX_CHARACTERS_A_SEGMENT = 150


def length(element: Element, attribute: str, default: str = "0") -> float:
    """Returns an attribute in user units."""
    text = element.get(attribute, default)
    match = _LENGTH.fullmatch(text)
    if not match or match[2].lower() not in _PIXELS:
        raise InputError(f"{attribute} must be a length such as 12.5 or 12.5mm, not {shown(text)}")
    return as_number(float(match[1]), attribute) * _PIXELS[match[2].lower()]


def numbers(text: str, what: str) -> list[float]:
    if not _NUMBERS.fullmatch(text):
        raise InputError(f"{what} must list numbers, not {shown(text)}")
    return [as_number(float(number), what) for number in re.findall(_NUMBER, text)]


def transform(text: str) -> Matrix:
    matrix, position = svgelements.Matrix(), 0
    text = "" if text.strip() == "none" else re.sub(r"(?<=\d)(px|deg)", "", text).rstrip(", \t\n")
    while position < len(text):
        step = _STEP.match(text, position)
        values = numbers(step[2], "transform") if step else []
        if not step or len(values) not in _ARGUMENTS.get(step[1].lower(), ()):
            raise InputError(f"its transform cannot be read: {shown(text[position:])}")
        matrix.parse(f"{step[1]}({','.join(map(repr, values))})")
        position = step.end()
    return affine(matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f)


def subpaths(element: Element) -> Iterator[list[Curve]]:
    """Yields the curves of one of `SHAPES`, in its own coordinates."""
    if element.tag == "path":
        yield from _path(element.get("d", ""))
    elif element.tag == "rect":
        yield _rectangle(element)
    elif element.tag == "line":
        yield polyline(_point(element, f"x{end}", f"y{end}") for end in "12")
    elif element.tag in ("circle", "ellipse"):
        across, up = [_size(element, "r")] * 2 if element.tag == "circle" else _radii(element)
        if across and up:
            yield arc(_point(element, "cx", "cy"), (across, up * 1j), 0, math.tau)
    else:
        check_size(len(element.get("points", "")) / _MAX_CHARACTERS_A_SEGMENT)
        values = numbers(element.get("points", ""), "points")
        if len(values) % 2:
            raise InputError("its points have an odd number of coordinates")
        check_size(len(values) / 2)
        points = [complex(*pair) for pair in zip(values[::2], values[1::2], strict=True)]
        yield polyline(points + points[:1] if element.tag == "polygon" else points)


def _point(element: Element, x: str, y: str) -> complex:
    return complex(length(element, x), length(element, y))


def _size(element: Element, attribute: str, default: str = "0") -> float:
    if (size := length(element, attribute, default)) < 0:
        raise InputError(f"{attribute} must not be negative")
    return size


def _radii(element: Element) -> list[float]:
    """Returns the two radii. One that is missing equals the other."""
    given = [name for name in ("rx", "ry") if element.get(name, "auto") != "auto"]
    return [_size(element, given[end]) for end in (0, -1)] if given else [0, 0]


def _rectangle(element: Element) -> list[Curve]:
    width, height = _size(element, "width"), _size(element, "height")
    if not width or not height:
        return []
    corner, (across, up) = _point(element, "x", "y"), _radii(element)
    across, up = (min(across, width / 2), min(up, height / 2)) if across and up else (0, 0)
    xs, ys = (across, width - across), (up, height - up)
    centres = [corner + complex(xs[i], ys[j]) for i, j in ((1, 1), (0, 1), (0, 0), (1, 0))]
    if not across:
        return polyline(centres + centres[:1])
    arcs = [
        arc(centre, (across, up * 1j), quarter * math.pi / 2, math.pi / 2)[0]
        for quarter, centre in enumerate(centres)
    ]
    sides = [bezier(end_point(arcs[i - 1], -1), end_point(arcs[i], 0)) for i in range(4)]
    return [curve for pair in zip(sides, arcs, strict=True) for curve in pair]


def _path(data: str) -> Iterator[list[Curve]]:
    check_size(len(data) / _MAX_CHARACTERS_A_SEGMENT)
    if data.strip() in ("", "none"):
        return
    readable = _PATH_DATA.match(data)
    if not readable or readable.end() < len(data) or data.lstrip()[0] not in "Mm":
        rest = data[readable.end() :] if readable else ""
        raise InputError(f"its path data cannot be read at {shown(rest or data)}")
    check_size(sum(map(data.upper().count, "MLHVCSQTA")))
    path = _CountedPath()
    try:
        path.parse(_BARE_POINT.sub(".0", data))
        curves: list[Curve] = []
        for segment in path:
            curves += _curves(segment)
            if isinstance(segment, svgelements.Move | svgelements.Close):
                yield curves
                curves = []
        yield curves
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, ArithmeticError):
        raise InputError(
            f"command {len(path) + 1} of its path data lacks a number, or has an unusable one"
        ) from None


class _CountedPath(svgelements.Path):
    def append(self, segment: svgelements.PathSegment) -> None:
        check_size(len(self) + 1)
        super().append(segment)

    # The library reflects the control point of any curve before, and the standard only of its kind.
    def smooth_cubic(self, *points: Any, relative: bool = False) -> Any:
        if isinstance(self[-1], svgelements.CubicBezier):
            return super().smooth_cubic(*points, relative=relative)
        return self.cubic(self.current_point, *points, relative=relative)

    def smooth_quad(self, *points: Any, relative: bool = False) -> Any:
        if isinstance(self[-1], svgelements.QuadraticBezier):
            return super().smooth_quad(*points, relative=relative)
        return self.quad(self.current_point, *points, relative=relative)


def _curves(segment: svgelements.PathSegment) -> list[Curve]:
    if isinstance(segment, svgelements.Move):
        return []
    start, end = complex(segment.start), complex(segment.end)
    if isinstance(segment, svgelements.CubicBezier):
        return [bezier(start, complex(segment.control1), complex(segment.control2), end)]
    if isinstance(segment, svgelements.QuadraticBezier):
        return [bezier(start, complex(segment.control), end)]
    if not isinstance(segment, svgelements.Arc) or not segment.sweep:
        return [bezier(start, end)]
    centre = complex(segment.center)
    axes = complex(segment.prx) - centre, complex(segment.pry) - centre
    first, last = (
        math.atan2(((point - centre) / axes[1]).real, ((point - centre) / axes[0]).real)
        for point in (start, end)
    )
    # The library's sweep comes from an arc cosine, which loses half of its digits at a half turn.
    sweep = segment.sweep + math.remainder(last - first - segment.sweep, math.tau)
    return arc(centre, axes, first, sweep)
