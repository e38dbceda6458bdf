"""Joins loose strokes end to end, whatever their order and direction."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from packbench.datasets.nesting.drawings.geometry.curves import Curve, bezier, end_point, split
from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import Stroke
from packbench.problems.errors import InputError

# Each loose end looks at this many of the nearest ones, itself included, for its partner.
_NEIGHBOURS = 4
_MAX_REPEATS = 16

Partners = dict[int, int]
"""Which end meets which. Stroke i has the ends 2 i and 2 i + 1."""


def joined(strokes: Sequence[Stroke], page: Page) -> tuple[list[Stroke], list[Stroke]]:
    """The closed strokes, in the order of the drawing, and those that stay open."""
    closed: dict[int, Stroke] = {}
    loose: dict[int, Stroke] = {}
    left_open = []
    for position, stroke in enumerate(strokes):
        curves = [curve for curve in stroke.curves if not _is_dot(curve, page.noise)]
        if curves:
            is_closed = abs(end_point(curves[0], 0) - end_point(curves[-1], -1)) <= page.noise
            (closed if is_closed else loose)[position] = stroke._replace(curves=curves)
    if loose:
        positions, pieces = list(loose), list(loose.values())
        partners, repeats = _partners(pieces, page)
        for entries, is_closed in _chains(len(pieces), partners, repeats):
            first = min(entries) // 2
            chain = pieces[first]._replace(curves=_curves(pieces, entries, is_closed, page.noise))
            if is_closed:
                closed[positions[first]] = chain
            else:
                left_open.append(chain)
    return [closed[position] for position in sorted(closed)], left_open


def _is_dot(curve: Curve, noise: float) -> bool:
    start = end_point(curve, 0)
    return all(abs(end_point(curve, row) - start) <= noise for row in range(1, len(curve)))


def _partners(strokes: Sequence[Stroke], page: Page) -> tuple[Partners, set[int]]:
    """Ends that coincide meet first, then the nearest within the gap. Also, strokes drawn twice."""
    ends = np.array([end_point(stroke.curves[end], end) for stroke in strokes for end in (0, -1)])
    points = np.column_stack((ends.real, ends.imag))
    nodes = _nodes(points, page.noise)
    seen, repeats, at_node = set(), set(), defaultdict(list)
    for index, stroke in enumerate(strokes):
        own = nodes[2 * index : 2 * index + 2]
        middle = np.mean([end_point(split(curve, 0.5)[0], -1) for curve in _bent(stroke)] or [0])
        shape = frozenset(own), len(stroke.curves), np.round(middle / page.gap)
        if shape in seen:
            repeats.add(index)
            continue
        seen.add(shape)
        for end, node in enumerate(own, 2 * index):
            at_node[node].append(end)
    partners: Partners = {}
    for node, meeting in at_node.items():
        if len(meeting) > 2:
            lines = "; ".join(dict.fromkeys(strokes[end // 2].described() for end in meeting[:3]))
            raise InputError(
                f"{len(meeting)} lines meet at {page.place(ends[node])}, so the outline could go "
                f"on in two ways ({lines}). Remove the spare one, or choose with --with layers="
            )
        if len(meeting) == 2:
            partners |= {meeting[0]: meeting[1], meeting[1]: meeting[0]}
    if lone := [meeting[0] for meeting in at_node.values() if len(meeting) == 1]:
        tree = KDTree(points[lone])
        distances, nearest = tree.query(points[lone], _NEIGHBOURS, distance_upper_bound=page.gap)
        for flat in np.argsort(distances, axis=None, kind="stable")[: np.isfinite(distances).sum()]:
            end, other = lone[flat // _NEIGHBOURS], lone[nearest.flat[flat]]
            ends_of_a_line = end // 2 == other // 2 and _is_line(strokes[end // 2])
            if (
                end != other
                and not ends_of_a_line
                and end not in partners
                and other not in partners
            ):
                partners |= {end: other, other: end}
    return partners, repeats


def _bent(stroke: Stroke) -> Sequence[Curve]:
    return () if _is_line(stroke) else stroke.curves


def _is_line(stroke: Stroke) -> bool:
    return len(stroke.curves) == 1 and len(stroke.curves[0]) == 2


def _nodes(points: np.ndarray, noise: float) -> list[int]:
    """For each point, the index of one that stands for all that coincide with it."""
    distinct, firsts, inverse = np.unique(points, axis=0, return_index=True, return_inverse=True)
    nearest = KDTree(distinct).query(distinct, _MAX_REPEATS, distance_upper_bound=noise)[1]
    return [int(node) for node in firsts[nearest.min(axis=1)][inverse]]


def _chains(count: int, partners: Partners, repeats: set[int]) -> Iterator[tuple[list[int], bool]]:
    """For each chain, the ends at which it enters its strokes, and whether it is closed."""
    used = set(repeats)
    lone = [end for end in range(2 * count) if end not in partners]
    for start in (*lone, *range(0, 2 * count, 2)):
        entries: list[int] = []
        entry: int | None = start
        while entry is not None and entry // 2 not in used:
            used.add(entry // 2)
            entries.append(entry)
            entry = partners.get(entry ^ 1)
        if entries:
            yield entries, entry is not None


def _curves(
    strokes: Sequence[Stroke], entries: list[int], is_closed: bool, noise: float
) -> list[Curve]:
    """A gap is closed by moving the end of a straight line, or else with a new one."""
    curves: list[Curve] = []
    for entry in entries:
        own = strokes[entry // 2].curves
        curves += [curve[::-1] for curve in reversed(own)] if entry % 2 else own
    bridges = {}
    for after in range(0 if is_closed else 1, len(curves)):
        stop, start = end_point(curves[after - 1], -1), end_point(curves[after], 0)
        if abs(stop - start) <= noise:
            continue
        if len(curves[after]) == 2:
            curves[after] = bezier(stop, end_point(curves[after], -1))
        elif len(curves[after - 1]) == 2:
            curves[after - 1] = bezier(end_point(curves[after - 1], 0), start)
        else:
            bridges[after] = [bezier(stop, start)]
    return [each for index, curve in enumerate(curves) for each in (*bridges.get(index, ()), curve)]
