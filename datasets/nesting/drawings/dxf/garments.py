"""Reads the garment patterns of AAMA and ASTM D6673, which are DXF with conventions of their own.

Each block is a piece. Texts such as `Quantity: 2` describe it, and numbered layers tell its lines
apart. A piece is turned so that its grain line runs along the strip.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from packbench.datasets.nesting.drawings.strokes import (
    CUT,
    GUIDE,
    Copy,
    DrawingGroup,
    Matrix,
    Scene,
    Stroke,
    affine,
)
from packbench.datasets.notes import ReadingNotes, counted, listed
from packbench.problems.errors import InputError, shown, unknown
from packbench.problems.nesting.curves import control_points, end_point

_BOUNDARY, _MIRROR_LINE, _GRAIN_LINE, _CUTOUT = "1", "6", "7", "11"
# These layers only mark the vertices of a piece's lines, or repeat those lines more finely.
_VALIDATION = ("2", "3", "84", "85", "86", "87")
_MILLIMETRES = {"metric": 1.0, "english": 25.4}
# A line lies on the mirror line within this share of that line's length.
_ON_FOLD = 2e-3


class Garment:
    """Holds what the texts of a file say. A file without a piece's name is no garment."""

    def __init__(self, root: DrawingGroup) -> None:
        copies = (member for member in root.members if isinstance(member, Copy))
        self._copies = [(copy, _facts(copy.group)) for copy in copies]
        facts = [_facts(root), *(own for _, own in self._copies)]
        self.is_one = any("piece name" in own for own in facts)
        unit = next((own["units"] for own in facts if "units" in own), "") if self.is_one else ""
        self.millimetres = _MILLIMETRES.get(unit.lower())

    def hinted(self, stroke: Stroke) -> Stroke | None:
        """Returns a stroke with the role that its numbered layer has."""
        if not self.is_one or not stroke.layer.isdigit():
            return stroke
        if stroke.layer in _VALIDATION:
            return None
        return stroke._replace(hint=CUT if stroke.layer in (_BOUNDARY, _CUTOUT) else GUIDE)

    def pieces(self, sizes: Sequence[str], notes: ReadingNotes) -> list[Scene]:
        """Returns a scene for each piece of these sizes, or of all sizes."""
        pieces = [(copy, facts) for copy, facts in self._copies if "piece name" in facts]
        known = {facts["size"].lower(): facts["size"] for _, facts in pieces if "size" in facts}
        for size in sizes:
            if not known:
                raise InputError("--with size= is for garment patterns, and it states no sizes")
            if size.lower() not in known:
                raise unknown("size", size, known.values())
        if not pieces:
            return []
        # Graded sizes leave their quantity and their material to the sample size of the piece.
        common = {facts["piece name"]: facts for _, facts in pieces if "quantity" in facts}
        pieces = [(copy, common.get(own["piece name"], {}) | own) for copy, own in pieces]
        wanted = {size.lower() for size in sizes} or known.keys()
        pieces = [
            (copy, facts)
            for copy, facts in pieces
            if facts.get("size", "").lower() in {*wanted, ""}
        ]
        notes.lines.append(
            f"it is a garment pattern of {counted(len(pieces), 'piece')}. The grain runs along "
            "the strip, either way; --with rotations=0 keeps it to one direction"
        )
        if len(known) > 1 and not sizes:
            notes.warnings.append(
                f"all its sizes are nested ({listed(known.values())}); choose with --with size="
            )
        if len(materials := {facts["material"] for _, facts in pieces if "material" in facts}) > 1:
            notes.warnings.append(
                f"its pieces are of several materials ({listed(sorted(materials))}), but are "
                "nested together; leave some out with --with quantity=NAME:0"
            )
        return [scene for copy, facts in pieces for scene in _scenes(copy, facts, notes)]


def _scenes(copy: Copy, facts: dict[str, str], notes: ReadingNotes) -> Iterator[Scene]:
    """Yields the piece, and its mirror image if its quantity is given as `right,left`."""
    if not (
        counts := re.fullmatch(r"(\d{1,6})(?:\s*,\s*(\d{1,6}))?", facts.get("quantity") or "1")
    ):
        raise InputError(f"piece {shown(copy.name)} has the quantity {shown(facts['quantity'])}")
    group, turn = copy.group, np.eye(3)
    if (fold := _line(group, _MIRROR_LINE)) and (whole := _unfolded(group, *fold)):
        group = whole
        notes.lines.append("pieces that are drawn as halves along a mirror line are unfolded")
    if grain := _line(group, _GRAIN_LINE):
        x, y, _ = copy.matrix @ ((grain[1] - grain[0]).real, (grain[1] - grain[0]).imag, 0)
        cos, sin = np.array([x, y]) / np.hypot(x, y)
        turn = affine(cos, -sin, sin, cos, 0, 0)
    for count, side, suffix in ((counts[1], 1, ""), (counts[2] or "0", -1, "-mirrored")):
        if int(count):
            root, matrix = DrawingGroup(), affine(1, 0, 0, side, 0, 0) @ turn @ copy.matrix
            root.add(copy._replace(group=group, matrix=matrix, name=copy.name + suffix))
            yield Scene(root, {"quantity": int(count), "rotations": [0, 180]})


def _facts(group: DrawingGroup) -> dict[str, str]:
    texts = (each.text.text for each in group.members if isinstance(each, Stroke) and each.text)
    pairs = (text.partition(":") for text in texts)
    facts = {" ".join(key.lower().split()): value.strip() for key, colon, value in pairs if colon}
    return facts | ({"material": facts["fabric"]} if "fabric" in facts else {})


def _line(group: DrawingGroup, layer: str) -> tuple[complex, complex] | None:
    """Returns the two ends of the first line on a layer."""
    for each in group.members:
        if isinstance(each, Stroke) and each.layer == layer and each.curves and not each.text:
            start, end = end_point(each.curves[0], 0), end_point(each.curves[-1], -1)
            if start != end:
                return start, end
    return None


def _unfolded(group: DrawingGroup, start: complex, end: complex) -> DrawingGroup | None:
    """Returns the whole piece, or None if its boundary lies on both sides of the mirror line."""

    def offsets(curve: np.ndarray) -> np.ndarray:
        return np.asarray(((control_points(curve) - start) / (end - start)).imag)

    strokes = [each for each in group.members if isinstance(each, Stroke)]
    boundary = [
        curve
        for each in strokes
        if each.layer == _BOUNDARY and not each.text
        for curve in each.curves
    ]
    sides = offsets(np.vstack(boundary)) if boundary else np.array([-1, 1])
    if sides.min() < -_ON_FOLD and sides.max() > _ON_FOLD:
        return None
    half, whole = DrawingGroup(), DrawingGroup()
    for stroke in strokes:
        if (stroke.text and stroke.text.text) or stroke.layer in (_MIRROR_LINE, _GRAIN_LINE):
            whole.add(stroke)
            continue
        if stroke.text:  # A notch or a drill mark belongs on both halves.
            half.add(stroke)
            continue
        for curve in stroke.curves:
            if np.abs(distances := offsets(curve)).max() > _ON_FOLD:
                # Points near the mirror line are moved onto it, so that the two halves meet.
                shifts = -1j * distances * (np.abs(distances) <= _ON_FOLD) * (end - start)
                moved = (
                    curve
                    + np.column_stack((shifts.real, shifts.imag, 0 * distances)) * curve[:, 2:]
                )
                half.add(stroke._replace(curves=[moved]))
    whole.add(Copy(half, np.eye(3)))
    whole.add(Copy(half, _reflection(start, end)))
    return whole


def _reflection(start: complex, end: complex) -> Matrix:
    turn = (end - start) / (end - start).conjugate()
    origin = start - turn * start.conjugate()
    return affine(turn.real, turn.imag, turn.imag, -turn.real, origin.real, origin.imag)
