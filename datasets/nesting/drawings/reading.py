"""Reads a drawing step by step, from its strokes to the regions of its parts at true size."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from packbench.datasets.nesting.drawings.geometry.arrangement import closed_by_arrangement
from packbench.datasets.nesting.drawings.geometry.contours import Contour, contour_of, xy
from packbench.datasets.nesting.drawings.geometry.flattening import Chords
from packbench.datasets.nesting.drawings.geometry.joining import joined
from packbench.datasets.nesting.drawings.marks import Marks, report_left_out
from packbench.datasets.nesting.drawings.parts import PartList, check_vertices, offcut_of
from packbench.datasets.nesting.drawings.regions import Region, frame_of, regions_of
from packbench.datasets.nesting.drawings.roles import Roles
from packbench.datasets.nesting.drawings.settings import Page, Settings, read_settings
from packbench.datasets.nesting.drawings.strokes import (
    CUT,
    ENGRAVED,
    FRAME,
    Copy,
    Matrix,
    Sketch,
    Stroke,
    affine,
    unfolded,
)
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.source import Source
from packbench.problems.errors import InputError
from packbench.problems.fields import Document
from packbench.problems.nesting.curves import control_points

MAX_CONTOURS = 50_000

# Loose ends are joined across this many millimetres, or this share of a very small drawing.
_GAP_MILLIMETRES, _GAP_SHARE = 0.1, 1e-3
_LONG_GAP_FACTOR = 3
# Rounding is these shares of the drawing's size and of its distance from the origin.
_NOISE, _FAR_NOISE = 1e-9, 1e-13
# Some programs write "metres" into every file. A longer part shows that this one is not in metres.
_LONGEST_MILLIMETRES = 30_000
_NOTHING = "it has no closed outline; text, pictures and hidden layers make no parts"

Sketcher = Callable[[Source, Settings], Sketch]


def read_parts(source: Source, read: Sketcher) -> Document:
    settings, parts = read_settings(source.options), PartList()
    with np.errstate(all="ignore"):
        sketch = read(source, settings)
        for regions, page, facts in _scenes(sketch, settings, source.notes):
            for region in regions:
                parts.add(region, page, facts)
    if sketch.millimetres == (1000, 1000) and not settings.drawing_unit:
        longest = (
            max(np.max(part["outline"]) for part in parts.documents) * settings.unit.millimetres
        )
        if longest > _LONGEST_MILLIMETRES:
            raise InputError(
                f"it says that it is drawn in metres, which makes a part {longest / 1000:.6g} m "
                "long; say what its numbers mean with --with drawing_unit=mm (or in, cm, m)"
            )
    return {"unit": settings.unit.name, "parts": parts.documents}


def read_offcuts(source: Source, read: Sketcher) -> list[Document]:
    settings = read_settings(source.options)._replace(reads_offcuts=True)
    with np.errstate(all="ignore"):
        scenes = _scenes(read(source, settings), settings, source.notes)
        return [offcut_of(region) for regions, _, _ in scenes for region in regions]


def _scenes(
    sketch: Sketch, settings: Settings, notes: ReadingNotes
) -> list[tuple[list[Region], Page, Document]]:
    matrix = _true_size(sketch, settings, notes)
    by_scene = [list(unfolded(Copy(scene.root, matrix), sketch.styled)) for scene in sketch.scenes]
    strokes = [stroke for own in by_scene for stroke in own]
    if not (curves := [curve for stroke in strokes if not stroke.text for curve in stroke.curves]):
        raise InputError(_NOTHING)
    points = xy(control_points(np.vstack(curves)))
    if (size := float(np.ptp(points, axis=0).max())) < _NOISE:
        raise InputError(_NOTHING)
    gap = settings.gap or min(_GAP_MILLIMETRES / settings.unit.millimetres, _GAP_SHARE * size)
    noise = max(_NOISE * size, _FAR_NOISE * float(np.abs(points).max()))
    page = Page(matrix, settings.unit.name, gap, settings.tolerance, noise)
    page = page if settings.gap else replace(page, long_gap=_LONG_GAP_FACTOR * gap)
    roles, found, left_out = Roles(strokes, settings), [], Counter[tuple[str, str]]()
    for scene, own in zip(sketch.scenes, by_scene, strict=True):
        regions, marks = _regions(own, roles, page, settings, notes, bool(scene.facts))
        left_out += marks.left_out
        if scene.facts and own and not regions:
            raise InputError(f"the piece {own[0].name!r} has no closed outline")
        found.append((regions, page, dict(scene.facts)))
    if not any(regions for regions, _, _ in found):
        raise InputError(_NOTHING)
    report_left_out(left_out, notes)
    notes.lines[:], notes.warnings[:] = dict.fromkeys(notes.lines), dict.fromkeys(notes.warnings)
    return found


def _regions(
    strokes: Sequence[Stroke],
    roles: Roles,
    page: Page,
    settings: Settings,
    notes: ReadingNotes,
    is_one_part: bool,
) -> tuple[list[Region], Marks]:
    by_role: dict[str, list[Stroke]] = {}
    for stroke in strokes:
        by_role.setdefault("text" if stroke.text else roles.of(stroke), []).append(stroke)
    texts = by_role.pop("text", [])
    contours, loose = _contours(cut := by_role.pop(CUT, []), page)
    if frame := frame_of(contours, roles, page, notes):
        contours, loose = _contours(
            [each for each in cut if each.style != frame.stroke.style], page
        )
    # A layer's name cannot rule out the only outlines that a drawing has.
    for role in (FRAME, *by_role) if not roles.is_settled else ():
        if not contours and role in by_role:
            contours, more = _contours(by_role.pop(role), page)
            loose += more
    if sum(contour.stroke.is_traced for contour in contours) > 1:
        notes.lines.append(
            "some lines fork or cross, and each area between them counts as a shape; "
            "packbench inspect FILE --picture parts.svg shows the parts"
        )
    regions, drawn_on = regions_of(contours, roles, page, notes)
    marks = Marks(regions, page, settings.ignores_strays)
    for stroke in loose:
        marks.add_line(stroke, CUT)
    for stroke in drawn_on:
        marks.add_line(stroke, ENGRAVED)
    for role, own in by_role.items():
        closed, left_open = joined(own, page)
        _check_count(len(closed) + len(left_open))
        for stroke in (*closed, *left_open):
            marks.add_line(stroke, role)
    for stroke in texts:
        marks.add_text(stroke, is_one_part)
    return regions, marks


def _contours(strokes: Sequence[Stroke], page: Page) -> tuple[list[Contour], list[Stroke]]:
    """Returns the closed contours that the cut lines form, and the lines that bound nothing."""
    contours: list[Contour] = []
    known: dict[bytes, Chords] = {}

    def add(closed: Sequence[Stroke]) -> None:
        vertices = 0
        for stroke in closed:
            if contour := contour_of(stroke, page, known):
                contours.append(contour)
                check_vertices(vertices := vertices + len(contour.chords.starts))
            else:
                flat.append(stroke)

    flat: list[Stroke] = []
    closed, loose = joined(strokes, page)
    _check_count(len(closed) + len(loose))
    add(closed)
    closed, loose = closed_by_arrangement(loose, contours, page)
    _check_count(len(closed))
    add(closed)
    return contours, loose + flat


def _check_count(count: int) -> None:
    if count > MAX_CONTOURS:
        raise InputError(
            f"it has {count:,} outlines, holes and marks; the limit is {MAX_CONTOURS:,}"
        )


def _true_size(sketch: Sketch, settings: Settings, notes: ReadingNotes) -> Matrix:
    """Returns the transform to the instance's unit, which a file that states none is drawn in."""
    own = (settings.drawing_unit or settings.unit).millimetres
    x, y = (own, own) if settings.drawing_unit else sketch.millimetres or (own, own)
    if sketch.millimetres or settings.drawing_unit:
        notes.lines.append(f"one unit of its coordinates is {x:.6g} mm")
    else:
        notes.lines.append(
            f"it states no unit, and is read in {settings.unit.name} (see --with drawing_unit=)"
        )
    unit = settings.unit.millimetres
    return affine(x / unit, 0, 0, -y / unit if sketch.y_runs_down else y / unit, 0, 0)
