"""Joins loose strokes end to end, whatever their order and direction."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from packbench.datasets.nesting.drawings.settings import Page
from packbench.datasets.nesting.drawings.strokes import Stroke
from packbench.problems.nesting.curves import Curve, bezier, end_point, split
from packbench.problems.nesting.drawing import Style

# Each loose end looks at this many of the nearest ones, itself included, for its partner.
_NEIGHBOURS = 4
_MAX_REPEATS = 16
# A chain closes across this share of its own length, up to the page's `long_gap`.
_LONG_GAP_SHARE = 5e-4

Partners = dict[int, int]
"""Which end meets which. Stroke i has the ends 2 i and 2 i + 1."""


def joined(strokes: Sequence[Stroke], page: Page) -> tuple[list[Stroke], list[Stroke]]:
    """Returns the closed strokes, in the order of the drawing, and those that stay open.

    Strokes of one style are joined first. A chain ends wherever more than two lines meet.
    """
    by_style: dict[Style, dict[int, Stroke]] = defaultdict(dict)
    closed: dict[int, Stroke] = {}
    for position, stroke in enumerate(strokes):
        if curves := [curve for curve in stroke.curves if not _is_dot(curve, page.noise)]:
            is_closed = _opening(curves) <= page.noise
            (closed if is_closed else by_style[stroke.style])[position] = stroke._replace(
                curves=curves
            )
    loose: dict[int, Stroke] = {}
    for own in by_style.values():
        loose |= _join(own, closed, page)
    if len(by_style) > 1 and loose:
        mixed: dict[int, Stroke] = {}
        used: set[int] = set()
        _join(loose, mixed, page, used)
        closed, loose = closed | mixed, {at: each for at, each in loose.items() if at not in used}
    return [closed[position] for position in sorted(closed)], [loose[at] for at in sorted(loose)]


def chained(pieces: Sequence[Stroke], is_closed: bool, noise: float) -> Stroke:
    """Returns one stroke of pieces that follow each other, with the gaps between them closed."""
    curves = _without_gaps([curve for piece in pieces for curve in piece.curves], is_closed, noise)
    is_mixed = len({piece.style for piece in pieces}) > 1
    return pieces[0]._replace(curves=curves, sources=pieces if is_mixed else ())


def is_closed(stroke: Stroke, page: Page) -> bool:
    return _opening(stroke.curves) <= page.noise


def _join(
    loose: dict[int, Stroke], closed: dict[int, Stroke], page: Page, used: set[int] | None = None
) -> dict[int, Stroke]:
    """Adds the chains that close to `closed` and their pieces to `used`, and returns the others."""
    positions, strokes = list(loose), list(loose.values())
    left_open: dict[int, Stroke] = {}
    for entries, closes in _chains(len(strokes), *_partners(strokes, page)):
        pieces = [strokes[entry // 2] for entry in entries]
        pieces = [
            piece._replace(curves=[curve[::-1] for curve in reversed(piece.curves)])
            if entry % 2
            else piece
            for entry, piece in zip(entries, pieces, strict=True)
        ]
        curves = [curve for piece in pieces for curve in piece.curves]
        if not closes and _opening(curves) <= page.long_gap:
            length = sum(abs(end_point(curve, -1) - end_point(curve, 0)) for curve in curves)
            closes = _opening(curves) <= _LONG_GAP_SHARE * length
        first, chain = min(entries) // 2, chained(pieces, closes, page.noise)
        chain = strokes[first]._replace(curves=chain.curves, sources=chain.sources)
        (closed if closes else left_open)[positions[first]] = chain
        if closes and used is not None:
            used.update(positions[entry // 2] for entry in entries)
    return left_open


def _opening(curves: Sequence[Curve]) -> float:
    return abs(end_point(curves[0], 0) - end_point(curves[-1], -1))


def _is_dot(curve: Curve, noise: float) -> bool:
    start = end_point(curve, 0)
    return all(abs(end_point(curve, row) - start) <= noise for row in range(1, len(curve)))


def _partners(strokes: Sequence[Stroke], page: Page) -> tuple[Partners, set[int]]:
    """Pairs ends that coincide, then the nearest within the gap. Also finds strokes drawn twice."""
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
    for meeting in at_node.values():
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
    """Returns, for each point, the index of one that stands for all that coincide with it."""
    distinct, firsts, inverse = np.unique(points, axis=0, return_index=True, return_inverse=True)
    nearest = KDTree(distinct).query(distinct, _MAX_REPEATS, distance_upper_bound=noise)[1]
    return [int(node) for node in firsts[nearest.min(axis=1)][inverse]]


def _chains(count: int, partners: Partners, repeats: set[int]) -> Iterator[tuple[list[int], bool]]:
    """Yields the ends at which each chain enters its strokes, and whether it is closed."""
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


def _without_gaps(curves: list[Curve], is_closed: bool, noise: float) -> list[Curve]:
    """Closes each gap by moving the end of a straight line, or else with a new one."""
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
