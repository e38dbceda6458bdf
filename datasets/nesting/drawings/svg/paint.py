"""Works out the styles of SVG's elements: the cascade, colours and texts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

import svgelements

from packbench.datasets.nesting.drawings.strokes import Stroke, text_frame
from packbench.problems.nesting.colours import BLACK
from packbench.problems.nesting.drawing import Style, Text
from packbench.problems.nesting.exports.svg_file import CAPITAL_HEIGHT

INHERITED = (
    *("stroke", "fill", "color", "visibility", "fill-opacity", "stroke-opacity"),
    *("font-size", "font-family", "text-anchor", "dominant-baseline"),
)
_PROPERTIES = (*INHERITED, "display", "transform", "transform-origin")
_NUMBER = re.compile(r"\s*([+-]?(?:\d{1,15}\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)\s*(pt|mm|in|cm)?")
_PIXELS = {None: 1, "pt": 96 / 72, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96}
_ALONG = {"middle": "center", "end": "right"}
_ACROSS = {"middle": "middle", "central": "middle", "hanging": "top", "text-before-edge": "top"}
_FONT_SIZE = 16.0


class StyleSheet:
    """Follows attributes, `style`, and rules with a plain tag, class or id as their selector."""

    def __init__(self, root: Element) -> None:
        self._rules: dict[str, dict[str, str]] = defaultdict(dict)
        for style in root.iter("style"):
            text = re.sub(r"/\*.*?(\*/|$)", "", style.text or "", flags=re.DOTALL)
            for selectors, _, body in (rule.rpartition("{") for rule in text.split("}")):
                declarations = _declarations(body)
                for selector in selectors.split(","):
                    self._rules[selector.strip()] |= declarations

    def of(self, element: Element) -> dict[str, str]:
        style = {
            name: element.attrib[name].strip() for name in _PROPERTIES if name in element.attrib
        }
        classes = [f".{name}" for name in element.get("class", "").split()]
        tagged = (element.tag + name for name in classes)
        for selector in ("*", element.tag, *classes, *tagged, f"#{element.get('id')}"):
            style |= self._rules.get(selector, {})
        style |= _declarations(element.get("style", ""))
        return {name: value for name, value in style.items() if value != "inherit"}

    def texts(self, element: Element) -> Iterator[Stroke]:
        """Yields a stroke for each line of a <text>. A <tspan> with a place begins a line."""
        anchor = complex(_number(element.get("x"), 0), _number(element.get("y"), 0))
        lines: list[tuple[complex, dict[str, str], list[str]]] = [
            (anchor, {}, [element.text or ""])
        ]
        for child in element:
            if child.tag in ("tspan", "textPath", "a"):
                if {"x", "y", "dy"} & child.attrib.keys():
                    y = _number(child.get("y"), anchor.imag) + _number(child.get("dy"), 0)
                    anchor = complex(_number(child.get("x"), anchor.real), y)
                    lines.append((anchor, self.of(child), []))
                lines[-1][2].extend(child.itertext())
            lines[-1][2].append(child.tail or "")
        for anchor, paint, pieces in lines:
            if words := " ".join("".join(pieces).split()):
                text = Text(words, Style(), 0, 0, 0, 0)
                yield Stroke(text_frame(anchor, 1), "a <text>", paint=paint, text=text)


def painted(stroke: Stroke, layer: str) -> Stroke | None:
    """Returns the stroke with the style that it inherits, or None if it is hidden."""
    paint = stroke.paint
    if paint.get("visibility") in ("hidden", "collapse"):
        return None
    colour, fill = _paint(paint, "stroke", "none"), _paint(paint, "fill", "")
    if not stroke.text:
        # A shape that says nothing of its paint is a plain black line.
        is_open = len(stroke.curves) == 1 and len(stroke.curves[0]) == 2
        fill = "" if is_open else fill
        return stroke._replace(style=Style(layer, colour or BLACK * (not fill), fill))
    x, y, _ = stroke.curves[0][0]
    height = CAPITAL_HEIGHT * _number(paint.get("font-size"), _FONT_SIZE)
    text = stroke.text._replace(
        along=_ALONG.get(paint.get("text-anchor", ""), "left"),
        across=_ACROSS.get(paint.get("dominant-baseline", ""), "baseline"),
        font=paint.get("font-family", "").strip("'\""),
    )
    curves = text_frame(complex(x, y), height, up=-1j)
    return stroke._replace(curves=curves, text=text, style=Style(layer, fill or colour or BLACK))


def parse_colour(text: str) -> str:
    """Returns a CSS colour as `#rrggbb`, or nothing if it is none."""
    text = text.strip().lower()
    try:
        colour = svgelements.Color(text)
    except (ValueError, TypeError, ArithmeticError):
        return ""
    # The library takes any unknown word for black.
    is_black = re.fullmatch(r"black|#?0{3,8}f*|(rgb|hsl)a?\(.*\)", text)
    if colour.value is None or not colour.alpha or (colour.hexrgb == BLACK and not is_black):
        return ""
    return str(colour.hexrgb)


def _paint(paint: Mapping[str, str], name: str, default: str) -> str:
    value = paint.get(name, default).lower()
    if value in ("", "none") or _number(paint.get(f"{name}-opacity"), 1) == 0:
        return ""
    if value.startswith("url"):
        return BLACK
    return parse_colour(paint.get("color", "black") if value == "currentcolor" else value)


def _number(text: str | None, default: float) -> float:
    match = _NUMBER.match(text or "")
    return float(match[1]) * _PIXELS[match[2]] if match else default


def _declarations(text: str) -> dict[str, str]:
    pairs = (each.replace("!important", "").partition(":") for each in text.split(";"))
    found = {name.strip().lower(): value.strip() for name, _, value in pairs}
    return {
        name: value if name == "font-family" else value.lower()
        for name, value in found.items()
        if name in _PROPERTIES
    }
