"""Gives each line and text that bounds no material to the part that it lies on."""

from collections import Counter
from collections.abc import Sequence

import shapely

from packbench.datasets.nesting.drawings.geometry.arrangement import as_line
from packbench.datasets.nesting.drawings.geometry.contours import tolerance_for
from packbench.datasets.nesting.drawings.regions import Region
from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import CUT, ENGRAVED, Stroke
from packbench.datasets.notes import ReadingNotes, counted
from packbench.problems.errors import InputError, shown
from packbench.problems.nesting.curves import control_points, end_point

# A line belongs to a part if this share of its length lies on it.
_MIN_SHARE = 0.3
# An open cut line on no part may be a broken outline, if its hull has this share of a part's area.
_PART_LIKE = 0.1
# A letter is about this share of its height wide.
_LETTER_WIDTH = 0.8


class Marks:
    """Hands out marks, and counts those that lie on no part."""

    def __init__(self, regions: Sequence[Region], page: Page, ignores_strays: bool) -> None:
        self._regions, self._page, self._ignores_strays = regions, page, ignores_strays
        self._reaches = [
            each.outline.polygon.buffer(each.outline.error + page.gap) for each in regions
        ]
        shapely.prepare(self._reaches)
        self._tree = shapely.STRtree(self._reaches)
        self._voids = [shapely.STRtree([hole.polygon for hole in each.holes]) for each in regions]
        self._smallest = min((each.outline.polygon.area for each in regions), default=0)
        self.left_out: Counter[tuple[str, str]] = Counter()

    def add_line(self, stroke: Stroke, role: str) -> None:
        page, line = self._page, as_line(stroke, self._page)
        if (index := self._host(stroke, line)) is None:
            if role == CUT and not self._ignores_strays:
                self._refuse_broken_outline(stroke, line)
            self.left_out[role, stroke.layer] += 1
            return
        region = self._regions[index]
        region.marks.append(stroke)
        if role in (CUT, ENGRAVED):
            holes = (
                region.holes[at].polygon for at in self._voids[index].query(line, "intersects")
            )
            crosses = any(hole.buffer(-page.gap).intersects(line) for hole in holes)
            if crosses or not self._reaches[index].covers(line):
                error = tolerance_for(stroke, page) * (max(map(len, stroke.curves)) > 2)
                region.worked.append(line.buffer(error + page.gap / 2, quad_segs=1))

    def add_text(self, stroke: Stroke, is_owned: bool) -> None:
        """Adds a text to the part under it, or to the largest if it `is_owned` by the scene."""
        assert stroke.text is not None
        anchor, along, up = control_points(stroke.curves[0]).tolist()
        length = _LETTER_WIDTH * len(stroke.text.text) * (along - anchor)
        start = anchor - length * {"left": 0, "center": 0.5, "right": 1}[stroke.text.along]
        start += (up - anchor) * {"top": -0.5, "middle": 0}.get(stroke.text.across, 0.5)
        line = shapely.LineString([(point.real, point.imag) for point in (start, start + length)])
        index = self._host(stroke, line) if line.length else None
        if index is None:
            under = self._tree.query(shapely.Point(anchor.real, anchor.imag), "intersects").tolist()
            index = next(iter(under or range(len(self._regions) * is_owned)), None)
        if index is None:
            self.left_out["text", stroke.layer] += 1
        else:
            self._regions[index].texts.append(stroke)

    def _host(self, stroke: Stroke, line: shapely.LineString) -> int | None:
        """Returns the part that has most of the line: one of its own group, and the smallest."""
        ranks = []
        for index in self._tree.query(line, "intersects").tolist():
            reach, outline = self._reaches[index], self._regions[index].outline
            share = 1 if reach.covers(line) else reach.intersection(line).length / line.length
            if share >= _MIN_SHARE:
                ranks.append(
                    (not stroke.is_related_to(outline.stroke), -round(share, 2), reach.area, index)
                )
        return min(ranks)[-1] if ranks else None

    def _refuse_broken_outline(self, stroke: Stroke, line: shapely.LineString) -> None:
        page, hull = self._page, line.convex_hull
        if hull.area > _PART_LIKE * self._smallest and not hull.buffer(-page.gap).is_empty:
            start, end = end_point(stroke.curves[0], 0), end_point(stroke.curves[-1], -1)
            raise InputError(
                f"{stroke.described()} is not closed: its ends at {page.place(start)} and "
                f"{page.place(end)} are {abs(end - start):.4g} {page.unit} apart. Close it, allow "
                "wider gaps with --with gap=, or leave out such lines with --with strays=ignore"
            )


def report_left_out(left_out: Counter[tuple[str, str]], notes: ReadingNotes) -> None:
    """Notes the lines and texts that lie on no part, which are counted by role and layer."""
    for (role, layer), count in left_out.items():
        what = (
            counted(count, "text or point", "texts or points")
            if role == "text"
            else counted(count, "line")
        )
        sentence = f"left out: {what}{f' of layer {shown(layer)}' * bool(layer)}, on no part"
        if role == ENGRAVED:
            sentence += ". If they are cut, say so with --with cut_layers= or cut_colours="
        (notes.warnings if role in (CUT, ENGRAVED) else notes.lines).append(sentence)
