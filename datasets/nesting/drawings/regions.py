"""Sorts closed contours into the outlines of parts, their holes, and what is only drawn on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from packbench.datasets.nesting.drawings.geometry.contours import Contour
from packbench.datasets.nesting.drawings.roles import Roles, colour_of, is_inner_layer, layer_role
from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import CUT, Stroke
from packbench.datasets.notes import ReadingNotes, counted
from packbench.problems import limits
from packbench.problems.errors import InputError

# This limits the pairs of contours whose bounding boxes meet.
_MAX_PAIRS = 2_000_000
# A contour across an outline is a notch if this share of it lies within, and it is that small.
_NOTCH_WITHIN, _NOTCH_SIZE = 0.3, 0.25
# A rectangle may be a frame if the shapes within cover this share of it.
_FRAMED_SHARE = 0.25


@dataclass(eq=False)
class Region:
    """Is the material of one part, with all that is drawn on it."""

    outline: Contour
    holes: list[Contour] = field(default_factory=list)
    marks: list[Stroke] = field(default_factory=list)
    texts: list[Stroke] = field(default_factory=list)
    worked: list[shapely.Geometry] = field(default_factory=list)
    """Where the machine works beyond the material, so that no other part may lie there."""


def regions_of(
    contours: Sequence[Contour], roles: Roles, page: Page, notes: ReadingNotes
) -> tuple[list[Region], list[Stroke]]:
    """Returns the parts, and the closed strokes that turn out to be marks.

    A contour inside an outline is a hole, and one inside a hole is an outline again.
    """
    nesting = _Nesting(contours, roles, page)
    for reason, strokes in nesting.engraved.items():
        notes.warnings.append(
            f"engraving, not holes: {counted(len(strokes), 'closed line')} such as "
            f"{strokes[0].described()}, since {reason}. If they are cut, say so with "
            "--with cut_colours= or cut_layers="
        )
    for first, second, place in nesting.overlaps[:1]:
        notes.warnings.append(
            f"{first.described()} and {second.described()} overlap at {place}, and are taken as "
            f"separate parts ({counted(len(nesting.overlaps), 'such overlap')})"
        )
    return [nesting.regions[index] for index in sorted(nesting.regions)], nesting.marks


def frame_of(
    contours: Sequence[Contour], roles: Roles, page: Page, notes: ReadingNotes
) -> Contour | None:
    """Returns a rectangle around everything else that is drawn unlike it, with a warning."""
    if roles.is_settled or len(contours) < 3:
        return None
    polygons = [contour.polygon for contour in contours]
    largest = max(polygons, key=shapely.area)
    if (
        largest.area < 0.999 * largest.envelope.area
        or not largest.buffer(page.gap).covers(shapely.envelope(polygons)).all()
    ):
        return None
    return _Nesting(contours, roles, page).frame(notes)


class _Nesting:
    """Goes through the contours from the largest down, and finds what each lies in."""

    def __init__(self, contours: Sequence[Contour], roles: Roles, page: Page) -> None:
        self._contours, self._roles, self._page = contours, roles, page
        self.regions: dict[int, Region] = {}
        self.marks: list[Stroke] = []
        self.engraved: dict[str, list[Stroke]] = {}
        self.overlaps: list[tuple[Stroke, Stroke, str]] = []
        self._parents: dict[int, int | None] = {}
        self._depths = np.full(len(contours), -1)
        self._cut_colours: set[str] = set()
        polygons = np.array([contour.polygon for contour in contours], dtype=object)
        shapely.prepare(polygons)
        tree, largest_first = (
            shapely.STRtree(polygons),
            np.argsort(-shapely.area(polygons), kind="stable"),
        )
        ranks, pairs = np.argsort(largest_first), 0
        for index in largest_first.tolist():
            near = tree.query(polygons[index])
            if (pairs := pairs + len(near)) > _MAX_PAIRS:
                raise InputError("too many of its outlines lie on top of each other")
            near = near[self._depths[near] >= 0]
            self._place(index, near[np.argsort(-ranks[near])].tolist())

    def _place(self, index: int, smallest_first: list[int]) -> None:
        contours, page = self._contours, self._page
        contour, stroke = contours[index], contours[index].stroke
        shares = {at: _share_within(contours[at], contour, page) for at in smallest_first}
        holding = [at for at in smallest_first if shares[at] == 1]
        crossed = [at for at in smallest_first if 0 < shares[at] < 1 and at in self.regions]
        # Where parts overlap on the page, a hole belongs to the one of its own group.
        related = [
            at for at in holding if stroke.groups and contours[at].stroke.groups == stroke.groups
        ]
        parent = next(iter(related or holding), None)
        if parent is not None and _is_same(contours[parent], contour, page):
            self.marks += [stroke] * (stroke.style != contours[parent].stroke.style)
            return
        for at in crossed if parent not in self.regions else ():
            outline = contours[at]
            is_small = contour.polygon.area < _NOTCH_SIZE * outline.polygon.area
            if is_small and shares[at] >= _NOTCH_WITHIN and stroke.is_related_to(outline.stroke):
                self.marks.append(stroke)
                return
        if parent in self.regions:
            if reason := self._roles.why_drawn_on(
                stroke, contours[parent].stroke, self._cut_colours
            ):
                self.marks.append(stroke)
                self.engraved.setdefault(reason, []).append(stroke)
                return
            self.regions[parent].holes.append(contour)
        else:
            self.regions[index] = Region(contour)
            self._cut_colours.add(colour_of(stroke))
            for at in crossed:
                line = shapely.shortest_line(
                    contours[at].polygon.exterior, contour.polygon.exterior
                )
                place = page.place(complex(*shapely.get_coordinates(line)[0]))
                self.overlaps.append((stroke, contours[at].stroke, place))
        self._parents[index] = parent
        self._depths[index] = 0 if parent is None else self._depths[parent] + 1
        if self._depths[index] >= limits.MAX_NESTING_DEPTH:
            raise InputError(f"its outlines are nested more than {limits.MAX_NESTING_DEPTH} deep")

    def frame(self, notes: ReadingNotes) -> Contour | None:
        """Returns the only outermost contour, if it is a frame."""
        outermost = [index for index, parent in self._parents.items() if parent is None]
        if len(outermost) != 1:
            return None
        frame = self._contours[outermost[0]]
        others = [contour for contour in self._contours if contour is not frame]
        stroke, islands = frame.stroke, int((self._depths == 2).sum())
        is_full = sum(each.polygon.area for each in others) > _FRAMED_SHARE * frame.polygon.area
        is_apart = all(each.stroke.style != stroke.style for each in others)
        is_named = layer_role(stroke.layer) == CUT or any(
            is_inner_layer(each.stroke.layer) for each in others
        )
        has_own_layer = all(each.stroke.layer != stroke.layer for each in others)
        if is_apart and has_own_layer and not is_named and not stroke.hint and (is_full or islands):
            notes.warnings.append(
                f"{stroke.described()} lies around everything else, and is left out as a frame. "
                "If it is a part, name all layers that are cut with --with cut_layers="
            )
            return frame
        if islands > 1:
            notes.warnings.append(
                f"{stroke.described()} lies around everything else, and is taken as a part with "
                "holes. If it is a frame, delete it, or leave it out with --with layers="
            )
        return None


def _share_within(larger: Contour, smaller: Contour, page: Page) -> float:
    """Returns the share of the smaller contour that lies in the larger, but for slivers."""
    if larger.polygon.covers(smaller.polygon):
        return 1
    if not larger.polygon.intersects(smaller.polygon):
        return 0
    slack = max(larger.error + smaller.error, page.gap)
    if _is_thin(smaller.polygon.difference(larger.polygon), slack):
        return not smaller.polygon.point_on_surface().disjoint(larger.polygon)
    shared = smaller.polygon.intersection(larger.polygon)
    return 0 if _is_thin(shared, slack) else float(shared.area / smaller.polygon.area)


def _is_same(outer: Contour, inner: Contour, page: Page) -> bool:
    """Returns whether a line is drawn twice. A ring that is merely thin keeps clear of itself."""
    slack = outer.error + inner.error
    if outer.polygon.area - inner.polygon.area > max(slack, page.gap) * outer.polygon.length:
        return False
    rest = outer.polygon.difference(inner.polygon)
    touches = outer.polygon.exterior.dwithin(inner.polygon.exterior, slack / 100)
    return bool(touches and _is_thin(rest, slack)) or _is_thin(rest, page.gap / 2)


def _is_thin(region: shapely.Geometry, width: float) -> bool:
    return bool(region.buffer(-width / 2).is_empty)
