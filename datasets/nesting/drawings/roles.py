"""Tells the lines that are cut from those that are drawn on a part, by layers, fills and colours.

`--with cut_layers=` and `cut_colours=` settle it. Without them, a line is cut unless its layer's
name says otherwise, or it lies on a part and is painted unlike the cut lines.
"""

import re
from collections.abc import Sequence

from packbench.datasets.nesting.drawings.settings import Settings
from packbench.datasets.nesting.drawings.strokes import (
    CUT,
    ENGRAVED,
    FRAME,
    GUIDE,
    LETTERING,
    Stroke,
)
from packbench.datasets.notes import listed
from packbench.problems.errors import InputError, shown
from packbench.problems.nesting.colours import BLACK, BLUE, RED, WHITE, as_hex

# The first of these that matches the start of a word in a layer's name gives its role.
_LAYER_WORDS = {
    ENGRAVED: "engrav|etch|grav(ur|e|ier)|grabado|incis|raster|scor(e|ing)|kiss|pocket|scribe|ritz",
    GUIDE: "bend|fold|bieg|crease|cent(er|re)|dim(s|ension|$| )|annot|note|constr|guide|sew|seam|"
    "grain|hatch|tangent|bemass|roll|hidden",
    CUT: "cut|through|thru|outline|outer|outside|contour|kontur|profile|schnitt|schneid|decoupe|"
    "corte|hole|inner|inside|interior|drill|bohr",
    LETTERING: "mark|text|label|logo|print|letter|beschrift|numb|part ?no",
    FRAME: "sheet|frame|border|title|page|background|rahmen|stock|bed|artboard|format|template",
}
_PATTERNS = {role: re.compile(rf"(?<![a-z])(?:{words})") for role, words in _LAYER_WORDS.items()}
_INNER = re.compile("hole|inner|inside|interior|drill|bohr", re.IGNORECASE)


def layer_role(layer: str) -> str:
    """Returns the role that a layer's name suggests, or nothing."""
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", layer).lower()
    return next((role for role, pattern in _PATTERNS.items() if pattern.search(words)), "")


def is_inner_layer(layer: str) -> bool:
    return bool(_INNER.search(layer))


def colour_of(stroke: Stroke) -> str:
    return as_hex(stroke.style.colour) or stroke.style.fill


class Roles:
    """Judges the strokes of one file."""

    def __init__(self, strokes: Sequence[Stroke], settings: Settings) -> None:
        self._layers = {layer.lower() for layer in settings.cut_layers}
        self._colours = {_parsed(name) for name in settings.cut_colours}
        self._chosen = {layer.lower() for layer in settings.layers}
        self._cuts_all = settings.reads_offcuts
        self.is_settled = bool(self._layers or self._colours or self._cuts_all)
        used = dict.fromkeys(colour_of(stroke) for stroke in strokes if not stroke.text)
        for colour in self._colours - used.keys():
            raise InputError(f"no line has the colour {colour}; its colours are {listed(used)}")
        self._by_layer = {layer: layer_role(layer) for layer in {each.layer for each in strokes}}

    def of(self, stroke: Stroke) -> str:
        """Returns a stroke's role, as far as it can be told without looking at its place."""
        named = self._by_layer[stroke.layer]
        if stroke.hint not in ("", LETTERING) and named != GUIDE:
            named = stroke.hint
        if self.is_settled:
            on_layer = not self._layers or stroke.layer.lower() in self._layers
            is_cut = on_layer and (not self._colours or colour_of(stroke) in self._colours)
            return CUT if is_cut else named if named in (GUIDE, FRAME) else ENGRAVED
        if named == FRAME and stroke.layer.lower() in self._chosen:
            return CUT
        return ENGRAVED if named == LETTERING else named or CUT

    def why_drawn_on(self, inner: Stroke, outline: Stroke, cut_colours: set[str]) -> str:
        """Returns why a closed line within an outline is engraving, or nothing if it is a hole.

        `cut_colours` are those of the outermost outlines.
        """
        own, its = inner.style, outline.style
        if self.is_settled or inner.hint == CUT or is_inner_layer(inner.layer):
            return ""
        if inner.hint == LETTERING and own != its:
            return "they are lettering"
        if own.fill and not own.colour:
            is_hole = not its.colour and own.fill in (its.fill, WHITE)
            return "" if is_hole else "they are filled, and have no stroke"
        if own.fill not in ("", WHITE, its.fill):
            return "they are filled"
        colour = as_hex(own.colour)
        if colour in (*cut_colours, RED) or (
            self._by_layer[inner.layer] == CUT and inner.layer != outline.layer
        ):
            return ""
        # Box generators draw inner cuts in blue and outer ones in black.
        if (colour, colour_of(outline)) == (BLUE, BLACK):
            return ""
        return f"their colour, {colour}, is not that of an outline"


def _parsed(name: str) -> str:
    from packbench.datasets.nesting.drawings.svg.paint import parse_colour

    colour = (
        as_hex(int(name))
        if re.fullmatch("[0-9]{1,3}", name) and 0 < int(name) < 256
        else parse_colour(name)
    )
    if not colour:
        raise InputError(f"{shown(name)} is no colour; write it like red, #ff0000 or DXF's index 1")
    return colour
