"""Walks an SVG document.

svgelements reads paths and transforms. Its own walk is not used: that one expands entities,
unfolds <use> without limit, and draws the content of <symbol> and <marker> where it stands.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from xml.etree.ElementTree import Element

import numpy as np
import svgelements

from packbench.datasets.nesting.drawings.roles import layer_role
from packbench.datasets.nesting.drawings.settings import Settings
from packbench.datasets.nesting.drawings.strokes import (
    ENGRAVED,
    LETTERING,
    TOO_DEEP,
    Copy,
    DrawingGroup,
    Matrix,
    Scene,
    Sketch,
    Stroke,
    affine,
    check_size,
)
from packbench.datasets.nesting.drawings.svg import shapes
from packbench.datasets.nesting.drawings.svg.paint import (
    INHERITED,
    StyleSheet,
    painted,
    parse_colour,
)
from packbench.datasets.nesting.drawings.svg.shapes import length, numbers
from packbench.datasets.notes import counted
from packbench.datasets.source import Source
from packbench.problems import limits
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.nesting.colours import WHITE

_LINK = "{http://www.w3.org/1999/xlink}href"
_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_MODE = "{http://www.inkscape.org/namespaces/inkscape}groupmode"
_VERSION = "{http://www.inkscape.org/namespaces/inkscape}version"
_DRAWN = (*shapes.SHAPES, "g", "a", "switch", "svg", "use", "text")
_LAYER_NAME = re.compile("layer|ebene|calque|capa|livello", re.IGNORECASE)


def read_svg(source: Source, settings: Settings) -> Sketch:
    root, notes = source.xml, source.notes
    if root.tag != "svg":
        raise InputError(f"its root is {shown(root.tag)}, not an <svg> element")
    layers = {child: _name(child) for child in root if child.tag == "g" and _name(child)}
    layers |= {each: _name(each) for each in root.iter("g") if each.get(_MODE) == "layer"}
    chosen = settings.chosen_layers(layers.values())
    # Any named group of the root can be chosen, but only these are written back as layers.
    true_layers = {
        name
        for each, name in layers.items()
        if each.get(_MODE) == "layer" or layer_role(name) or _LAYER_NAME.search(name)
    }
    walk, whole = _Walk(root, layers, chosen, true_layers), DrawingGroup()
    for child in root:
        if copy := walk.copy_of(child, ()):
            whole.add(copy)
    for tag in ("image", "flowRoot", "foreignObject"):
        if count := sum(1 for _ in root.iter(tag)):
            notes.warnings.append(
                f"left out: {counted(count, f'<{tag}> element')}; only shapes and <text> are read"
            )
    for sentence in walk.left_out:
        notes.lines.append(f"left out: {sentence}")

    def styled(stroke: Stroke) -> Stroke | None:
        if chosen and "chosen" not in stroke.paint:
            return None
        stroke = stroke._replace(hint=stroke.paint.get("hint", ""))
        return painted(stroke, stroke.layer if stroke.layer in true_layers else "")

    with naming("<svg>"):
        page, paint = DrawingGroup(), _inherited(walk.styles.of(root))
        page.add(Copy(whole, shapes.transform(root.get("transform", "")), paint=paint))
        return Sketch([Scene(page)], _millimetres(root, _pixel(root, source)), True, styled)


class _Walk:
    """Reads each element once, however often it is used."""

    def __init__(
        self, root: Element, layers: Mapping[Element, str], chosen: set[str], true_layers: set[str]
    ) -> None:
        self._root, self._layers, self._chosen, self._true_layers = (
            root,
            layers,
            chosen,
            true_layers,
        )
        self._by_id = {each.get("id"): each for each in reversed(list(root.iter()))}
        self._groups: dict[Element, DrawingGroup] = {}
        self._segments = 0
        self.styles = StyleSheet(root)
        self.left_out: list[str] = []

    def copy_of(
        self, element: Element, above: tuple[Element, ...], sized: Element | None = None
    ) -> Copy | None:
        """Returns an element as it is drawn. A <use> that shows it is given as `sized`."""
        if element.tag not in _DRAWN:
            return None
        style, layer, name = self.styles.of(element), self._layers.get(element, ""), _name(element)
        paint = _inherited(style)
        if self._is_background(element, style):
            self.left_out.append(f"the page's background, {_label(element)}")
            return None
        if layer.lower() in self._chosen:
            paint |= {"chosen": "yes", "visibility": "visible"}
        elif style.get("display") == "none":
            self.left_out += [f"the hidden layer {shown(layer)}"] * bool(layer)
            return None
        if element.get("data-role") == "mark" or (not layer and layer_role(name) == ENGRAVED):
            paint["hint"] = ENGRAVED
        elif element.tag != "text" and (
            "aria-label" in element.attrib or re.fullmatch(r"text\d+", name)
        ):
            paint["hint"] = LETTERING
        with naming(_label(element)):
            matrix = shapes.transform(style.get("transform", ""))
            if "transform" in style and re.search(
                "[1-9]|^[a-z]", style.get("transform-origin", "")
            ):
                raise InputError("transform-origin cannot be read; save the file as plain SVG")
            if element.tag == "svg":
                matrix = (
                    matrix
                    @ _shift(element)
                    @ _viewport(element, element if sized is None else sized)
                )
        is_group = element.tag in ("g", "use", "svg") and layer not in self._true_layers
        return Copy(self._group(element, above), matrix, name, layer, paint, is_group)

    def _is_background(self, element: Element, style: Mapping[str, str]) -> bool:
        """Returns whether it is a rectangle of the whole page, in percent or plain white."""
        if element.tag != "rect":
            return False
        if element.get("width") == element.get("height") == "100%":
            return True
        if style.get("stroke", "none") != "none" or parse_colour(style.get("fill", "")) != WHITE:
            return False
        if sum(each.tag in shapes.SHAPES for each in islice(self._root.iter(), 1000)) < 2:
            return False
        with suppress(InputError):
            page = (
                _view_box(self._root)
                or [0, 0, length(self._root, "width"), length(self._root, "height")]
            )[2:]
            return all(
                length(element, side) >= 0.99 * size > 0
                for side, size in zip(("width", "height"), page, strict=True)
            )
        return False

    def _group(self, element: Element, above: tuple[Element, ...]) -> DrawingGroup:
        if element in above:
            raise InputError(f"{_label(element)} holds a copy of itself")
        if len(above) >= limits.MAX_NESTING_DEPTH:
            raise InputError(TOO_DEEP)
        if element in self._groups:
            return self._groups[element]
        group, above = DrawingGroup(), (*above, element)
        if element.tag == "text":
            for stroke in self.styles.texts(element):
                group.add(stroke)
        elif element.tag in shapes.SHAPES:
            with naming(label := _label(element)):
                for curves in shapes.subpaths(element):
                    group.add(Stroke(curves, label))
            self._segments += group.size
            check_size(self._segments)
        else:
            if element.tag == "use":
                copies = [self._target(element, above)]
            else:
                children = [child for child in element if child.tag in _DRAWN]
                shown_children = children[:1] if element.tag == "switch" else children
                copies = [self.copy_of(child, above) for child in shown_children]
            for copy in filter(None, copies):
                group.add(copy)
        self._groups[element] = group
        return group

    def _target(self, use: Element, above: tuple[Element, ...]) -> Copy | None:
        link = use.get("href", use.get(_LINK, "")).strip()
        with naming(_label(use)):
            if not link.startswith("#"):
                raise InputError(f"it refers to {shown(link)}; other files are never opened")
            if (target := self._by_id.get(link[1:])) is None:
                raise InputError(f"it refers to {shown(link)}, which is not in the file")
            shift = _shift(use)
            viewport = _viewport(target, use) if target.tag == "symbol" else None
        if viewport is not None:
            return Copy(
                self._group(target, above),
                shift @ viewport,
                _name(target),
                paint=_inherited(self.styles.of(target)),
            )
        copy = self.copy_of(target, above, use)
        return copy and copy._replace(matrix=shift @ copy.matrix)


def _inherited(style: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in style.items() if name in INHERITED}


def _name(element: Element) -> str:
    names = (
        element.get(_LABEL),
        element.findtext("title"),
        element.get("data-name"),
        element.get("id"),
    )
    return next((name.strip() for name in names if name and name.strip()), "")


def _label(element: Element) -> str:
    name = _name(element)
    return f"<{element.tag}> {shown(name)}" if name else f"a <{element.tag}>"


def _shift(element: Element) -> Matrix:
    return affine(1, 0, 0, 1, length(element, "x"), length(element, "y"))


def _view_box(element: Element) -> list[float] | None:
    if not (box := numbers(element.get("viewBox", ""), "viewBox")):
        return None
    if len(box) != 4 or min(box[2:]) <= 0:
        raise InputError("viewBox must be four numbers, the last two above 0")
    return box


def _viewport(viewed: Element, sized: Element) -> Matrix:
    """Returns how a <symbol> or an inner <svg> is fitted into the size that it is given."""
    if not (box := _view_box(viewed)):
        return np.eye(3)
    sizes = (length(sized, side, viewed.get(side, "100%")) for side in ("width", "height"))
    aspect = " ".join(viewed.get("preserveAspectRatio", "").split()) or None
    return shapes.transform(svgelements.Viewbox.viewbox_transform(0, 0, *sizes, *box, aspect))


def _pixel(root: Element, source: Source) -> float | None:
    """Returns the millimetres of a pixel, if the program that made the file had its own."""
    version = re.match(r"(\d+)\.(\d+)", root.get(_VERSION, ""))
    if version and (int(version[1]), int(version[2])) < (0, 92):
        maker, per_inch = f"Inkscape {version[0]}", 90
    elif not version and ("Adobe Illustrator" in source.head or "data-name" in root.attrib):
        maker, per_inch = "Illustrator", 72
    else:
        return None
    source.notes.lines.append(f"it was made by {maker}, whose pixel is 1/{per_inch} inch")
    return 25.4 / per_inch


def _millimetres(root: Element, pixel: float | None) -> tuple[float, float] | None:
    """Returns the true size of a unit. A page without an absolute side has none of its own."""
    own = (pixel or shapes.PIXEL_MILLIMETRES) / shapes.PIXEL_MILLIMETRES
    pixels = {
        axis: length(root, side) * (own if re.search(r"(px|[\d.])\s*$", root.attrib[side]) else 1)
        for axis, side in enumerate(("width", "height"))
        if not root.get(side, "auto").strip().endswith(("%", "auto"))
    }
    if not pixels:
        return (pixel, pixel) if pixel else None
    if min(pixels.values()) <= 0:
        raise InputError("its width and height must be above 0")
    box = _view_box(root)
    scales = [size / box[2 + axis] for axis, size in pixels.items()] if box else [own]
    aspect = root.get("preserveAspectRatio", "").split()
    if "none" not in aspect:
        scales = [max(scales) if "slice" in aspect else min(scales)]
    return scales[0] * shapes.PIXEL_MILLIMETRES, scales[-1] * shapes.PIXEL_MILLIMETRES
