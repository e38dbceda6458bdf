"""Sorts contours into outlines and their holes, and gives each open stroke to the part under it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from packbench.datasets.nesting.drawings.geometry.contours import Contour, tolerance_for, xy
from packbench.datasets.nesting.drawings.geometry.curves import end_point
from packbench.datasets.nesting.drawings.geometry.flattening import flattened
from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import Stroke
from packbench.problems import limits
from packbench.problems.errors import InputError

# Pairs of contours whose bounding boxes meet.
_MAX_PAIRS = 2_000_000
# An open stroke whose ends are closer than this share of its length was meant to be closed.
_NEARLY_CLOSED = 0.1


@dataclass(eq=False)
class Family:
    outline: Contour
    holes: list[Contour] = field(default_factory=list)
    marks: list[Stroke] = field(default_factory=list)

    @cached_property
    def voids(self) -> shapely.STRtree:
        return shapely.STRtree([hole.polygon for hole in self.holes])


def families_of(contours: Sequence[Contour], page: Page) -> list[Family]:
    """A contour inside an outline is a hole, and one inside a hole is an outline again."""
    polygons = np.array([contour.polygon for contour in contours], dtype=object)
    shapely.prepare(polygons)
    tree, largest_first = shapely.STRtree(polygons), np.argsort(-shapely.area(polygons))
    ranks = np.argsort(largest_first)
    depths = np.full(len(contours), -1)
    families: dict[int, Family] = {}
    pairs = 0
    for index in largest_first.tolist():
        contour, near = contours[index], tree.query(polygons[index])
        if (pairs := pairs + len(near)) > _MAX_PAIRS:
            raise InputError("too many of its outlines lie on top of each other")
        near = near[depths[near] >= 0]
        smallest_first = near[np.argsort(-ranks[near])].tolist()
        parent = next((at for at in smallest_first if _holds(contours[at], contour, page)), None)
        if parent is not None and _is_same(contours[parent], contour):
            continue
        depths[index] = 0 if parent is None else depths[parent] + 1
        if depths[index] >= limits.MAX_NESTING_DEPTH:
            raise InputError(f"its outlines are nested more than {limits.MAX_NESTING_DEPTH} deep")
        if parent in families:
            families[parent].holes.append(contour)
        else:
            families[index] = Family(contour)
    return [families[index] for index in sorted(families)]


def add_marks(families: Sequence[Family], strokes: Sequence[Stroke], page: Page) -> None:
    """A straight line over a hole is a centre line, and is left out. Other strays are refused."""
    tree = shapely.STRtree([family.outline.polygon for family in families])
    reaches: dict[int, shapely.Polygon] = {}
    for stroke in strokes:
        start, end = end_point(stroke.curves[0], 0), end_point(stroke.curves[-1], -1)
        starts = flattened(stroke.curves, tolerance_for(stroke, page)).starts
        line = shapely.LineString(xy(np.append(starts, end)))
        hosts = []
        for index in tree.query(line).tolist():
            outline = families[index].outline
            if index not in reaches:
                reaches[index] = outline.polygon.buffer(outline.error + page.gap)
                shapely.prepare(reaches[index])
            if reaches[index].covers(line):
                hosts.append(families[index])
        host = min(hosts, key=lambda family: family.outline.polygon.area, default=None)
        if host and abs(end - start) > _NEARLY_CLOSED * line.length:
            holes = (host.holes[index] for index in host.voids.query(line, "intersects"))
            if not any(hole.polygon.buffer(-page.gap).intersects(line) for hole in holes):
                host.marks.append(stroke)
                continue
            if len(starts) == 1:
                continue
        raise InputError(
            f"{stroke.described()} is not closed: its ends at {page.place(start)} and "
            f"{page.place(end)} are {abs(end - start):.4g} {page.unit} apart. Close it, allow "
            "wider gaps with --with gap=, or leave it out with --with layers="
        )


def _holds(larger: Contour, smaller: Contour, page: Page) -> bool:
    if larger.polygon.covers(smaller.polygon):
        return True
    if not larger.polygon.intersects(smaller.polygon):
        return False
    slack = larger.error + smaller.error
    if _is_thin(smaller.polygon.difference(larger.polygon), slack):
        return not smaller.polygon.point_on_surface().disjoint(larger.polygon)
    if _is_thin(smaller.polygon.intersection(larger.polygon), slack):
        return False
    crossing = shapely.shortest_line(larger.polygon.exterior, smaller.polygon.exterior)
    x, y = shapely.get_coordinates(crossing)[0]
    raise InputError(
        f"{smaller.stroke.described()} and {larger.stroke.described()} cross at "
        f"{page.place(x + 1j * y)}: draw parts apart, and holes wholly inside their part"
    )


def _is_same(outer: Contour, inner: Contour) -> bool:
    """Drawn twice. A ring that is merely thin has a hole that keeps clear of its outline."""
    slack = outer.error + inner.error
    lost = outer.polygon.area - inner.polygon.area
    return bool(
        lost <= slack * outer.polygon.length
        and outer.polygon.exterior.dwithin(inner.polygon.exterior, slack / 100)
        and _is_thin(outer.polygon.difference(inner.polygon), slack)
    )


def _is_thin(region: shapely.Geometry, width: float) -> bool:
    return bool(region.buffer(-width / 2).is_empty)
