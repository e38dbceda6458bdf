"""Walks an SVG document.

svgelements reads paths and transforms. Its own walk is not used: that one expands entities,
unfolds <use> without limit, and draws the content of <symbol> and <marker> where it stands.
"""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

import numpy as np
import svgelements

from packbench.datasets.nesting.drawings.settings import Settings
from packbench.datasets.nesting.drawings.strokes import (
    TOO_DEEP,
    Copy,
    Group,
    Matrix,
    Sketch,
    Stroke,
    affine,
    check_size,
)
from packbench.datasets.nesting.drawings.svg import shapes
from packbench.datasets.nesting.drawings.svg.shapes import length, numbers
from packbench.datasets.source import Source
from packbench.problems import limits
from packbench.problems.errors import InputError, naming, shown

_LINK = "{http://www.w3.org/1999/xlink}href"
_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_DRAWN = (*shapes.SHAPES, "g", "a", "switch", "svg", "use")
_STYLES = ("display", "visibility", "transform", "transform-origin")


def read_svg(source: Source, settings: Settings) -> Sketch:
    root = source.xml
    if root.tag != "svg":
        raise InputError(f"its root is {shown(root.tag)}, not an <svg> element")
    layers = {child: _name(child) for child in root if child.tag == "g" and _name(child)}
    chosen = settings.chosen_layers(layers.values())
    walk, whole = _Walk(root), Group()
    for child in root:
        layer = layers.get(child, "")
        if (layer.lower() in chosen if chosen else True) and (
            copy := walk.copy_of(child, (), even_if_hidden=bool(chosen))
        ):
            whole.add(copy._replace(layer=layer))
    with naming("<svg>"):
        page = Group()
        page.add(Copy(whole, shapes.transform(root.get("transform", ""))))
        return Sketch(page, _millimetres(root), True, lambda _: True)


class _Walk:
    """Reads each element once, however often it is used."""

    def __init__(self, root: Element) -> None:
        self._by_id = {each.get("id"): each for each in reversed(list(root.iter()))}
        self._groups: dict[Element, Group] = {}
        self._rules: dict[str, dict[str, str]] = defaultdict(dict)
        self._segments = 0
        for style in root.iter("style"):
            text = re.sub(r"/\*.*?(\*/|$)", "", style.text or "", flags=re.DOTALL)
            for selectors, _, body in (rule.rpartition("{") for rule in text.split("}")):
                declarations = _declarations(body)
                for selector in selectors.split(","):
                    self._rules[selector.strip()] |= declarations

    def copy_of(
        self, element: Element, above: tuple[Element, ...], *, even_if_hidden: bool = False
    ) -> Copy | None:
        if element.tag not in _DRAWN or _is_background(element):
            return None
        style = self._style(element)
        hidden = style.get("display") == "none" or style.get("visibility") in ("hidden", "collapse")
        if hidden and not even_if_hidden:
            return None
        with naming(_label(element)):
            matrix = shapes.transform(style.get("transform", ""))
            if "transform" in style and re.search(
                "[1-9]|^[a-z]", style.get("transform-origin", "")
            ):
                raise InputError("transform-origin cannot be read; save the file as plain SVG")
            if element.tag == "svg":
                matrix = matrix @ _shift(element) @ _viewport(element, element)
        return Copy(self._group(element, above), matrix, _name(element))

    def _group(self, element: Element, above: tuple[Element, ...]) -> Group:
        if element in above:
            raise InputError(f"{_label(element)} holds a copy of itself")
        if len(above) >= limits.MAX_NESTING_DEPTH:
            raise InputError(TOO_DEEP)
        if element in self._groups:
            return self._groups[element]
        group, above = Group(), (*above, element)
        if element.tag in shapes.SHAPES:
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
            return Copy(self._group(target, above), shift @ viewport, _name(target))
        copy = self.copy_of(target, above)
        return copy and copy._replace(matrix=shift @ copy.matrix)

    def _style(self, element: Element) -> dict[str, str]:
        """From attributes, rules with a plain tag, class or id as their selector, and `style`."""
        style = {name: element.attrib[name].strip() for name in _STYLES if name in element.attrib}
        classes = [f".{name}" for name in element.get("class", "").split()]
        tagged = (element.tag + name for name in classes)
        for selector in (element.tag, *classes, *tagged, f"#{element.get('id')}"):
            style |= self._rules.get(selector, {})
        return style | _declarations(element.get("style", ""))


def _declarations(text: str) -> dict[str, str]:
    pairs = (each.replace("!important", "").partition(":") for each in text.lower().split(";"))
    return {name.strip(): value.strip() for name, _, value in pairs if name.strip() in _STYLES}


def _name(element: Element) -> str:
    names = element.get(_LABEL), element.findtext("title"), element.get("id")
    return next((name.strip() for name in names if name and name.strip()), "")


def _label(element: Element) -> str:
    name = _name(element)
    return f"<{element.tag}> {shown(name)}" if name else f"a <{element.tag}>"


def _is_background(element: Element) -> bool:
    return element.tag == "rect" and element.get("width") == element.get("height") == "100%"


def _shift(element: Element) -> Matrix:
    return affine(1, 0, 0, 1, length(element, "x"), length(element, "y"))


def _view_box(element: Element) -> list[float] | None:
    if not (box := numbers(element.get("viewBox", ""), "viewBox")):
        return None
    if len(box) != 4 or min(box[2:]) <= 0:
        raise InputError("viewBox must be four numbers, the last two above 0")
    return box


def _viewport(viewed: Element, sized: Element) -> Matrix:
    """How a <symbol> or an inner <svg> is fitted into the size that it is given."""
    if not (box := _view_box(viewed)):
        return np.eye(3)
    sizes = (length(sized, side, viewed.get(side, "100%")) for side in ("width", "height"))
    aspect = " ".join(viewed.get("preserveAspectRatio", "").split()) or None
    return shapes.transform(svgelements.Viewbox.viewbox_transform(0, 0, *sizes, *box, aspect))


def _millimetres(root: Element) -> tuple[float, float] | None:
    """A page without an absolute width or height has no true size."""
    pixels = {
        axis: length(root, side)
        for axis, side in enumerate(("width", "height"))
        if not root.get(side, "auto").strip().endswith(("%", "auto"))
    }
    if not pixels:
        return None
    if min(pixels.values()) <= 0:
        raise InputError("its width and height must be above 0")
    box = _view_box(root)
    scales = [size / box[2 + axis] for axis, size in pixels.items()] if box else [1.0]
    aspect = root.get("preserveAspectRatio", "").split()
    if "none" not in aspect:
        scales = [max(scales) if "slice" in aspect else min(scales)]
    return scales[0] * shapes.PIXEL_MILLIMETRES, scales[-1] * shapes.PIXEL_MILLIMETRES
