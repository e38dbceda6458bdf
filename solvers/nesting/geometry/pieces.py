"""Joins a mesh's triangles into few large pieces, as Hertel and Mehlhorn do.

A diagonal goes if both corners that this leaves are allowed. Convex pieces allow no reflex
corner. Monotone pieces, which every horizontal line meets in one span, allow those that are
neither a peak nor a valley.
"""

import math

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import inline_kernel, no_alloc_kernel
from packbench.solvers.nesting.geometry.outlines import Mesh

Points = NDArray[np.float64]
Numbers = NDArray[np.int64]

# A grown corner is cut once it turns further than this. A right angle stays sharp, so that
# rectangles still line up.
_SHARPEST_TURN = math.pi / 2 + 1e-6


def convex_pieces(mesh: Mesh) -> tuple[Numbers, Numbers]:
    """Returns the pieces' points, anticlockwise and piece by piece, and where each starts."""
    return _pieces(mesh, mesh.points, monotone=False)


def monotone_chains(mesh: Mesh, points: Points) -> tuple[Points, Numbers]:
    """Returns the two sides of each monotone piece, with the mesh turned to `points`.

    A side runs upward, as rows of (reach, y, slope to the next row). The reach is x on the right
    and -x on the left, so that both face the same way. Also gives the rows that each side has.
    """
    members, starts = _pieces(mesh, points, monotone=True)
    count = len(starts) - 1
    chains, lengths = np.empty((len(members) + 2 * count, 3)), np.empty(2 * count, np.int64)
    _write_chains(points, members, starts, chains, lengths)
    return chains, lengths


def _pieces(mesh: Mesh, points: Points, *, monotone: bool) -> tuple[Numbers, Numbers]:
    edges = len(mesh.origin)
    links = np.empty((2, edges), np.int64)
    members, starts = np.empty(edges, np.int64), np.zeros(edges // 3 + 1, np.int64)
    count = _join(mesh, points, monotone, links, members, starts)
    return members[: starts[count]], starts[: count + 1]


@inline_kernel
def _is_lower(points: Points, first: int, second: int) -> bool:
    if points[first, 1] == points[second, 1]:
        return points[first, 0] < points[second, 0]
    return points[first, 1] < points[second, 1]


@inline_kernel
def _allows(points: Points, before: int, at: int, after: int, monotone: bool) -> bool:
    if monotone and _is_lower(points, before, at) == _is_lower(points, at, after):
        return True
    in_x, in_y = points[at, 0] - points[before, 0], points[at, 1] - points[before, 1]
    out_x, out_y = points[after, 0] - points[at, 0], points[after, 1] - points[at, 1]
    turn = in_x * out_y - in_y * out_x
    return turn > 0 or (turn == 0 and in_x * out_x + in_y * out_y > 0)


@no_alloc_kernel
def _join(
    mesh: Mesh, points: Points, monotone: bool, links: Numbers, members: Numbers, starts: Numbers
) -> int:
    origin, ahead, behind = mesh.origin, links[0], links[1]
    for edge in range(len(origin)):
        ahead[edge] = edge - 2 if edge % 3 == 2 else edge + 1
        behind[ahead[edge]] = edge
    for edge in mesh.diagonals:
        twin, allowed = mesh.twin[edge], True
        for one, other in ((edge, twin), (twin, edge)):
            after = origin[ahead[ahead[other]]]
            allowed &= _allows(points, origin[behind[one]], origin[one], after, monotone)
        if allowed:
            for one, other in ((edge, twin), (twin, edge)):
                ahead[behind[one]], behind[ahead[other]] = ahead[other], behind[one]
            ahead[edge] = ahead[twin] = -1
    count = filled = 0
    for start in range(len(origin)):
        edge = start
        while ahead[edge] >= 0:
            members[filled], following = origin[edge], ahead[edge]
            ahead[edge] = -1
            edge, filled = following, filled + 1
        if filled > starts[count]:
            count += 1
            starts[count] = filled
    return count


@no_alloc_kernel
def _write_chains(
    points: Points, members: Numbers, starts: Numbers, chains: Points, lengths: Numbers
) -> None:
    row = 0
    for piece in range(len(starts) - 1):
        first, size = starts[piece], starts[piece + 1] - starts[piece]
        bottom = top = 0
        for at in range(size):
            if _is_lower(points, members[first + at], members[first + bottom]):
                bottom = at
            if _is_lower(points, members[first + top], members[first + at]):
                top = at
        for side in range(2):
            way = 1 - 2 * side
            lengths[2 * piece + side] = length = (top - bottom) * way % size + 1
            for step in range(length):
                point = members[first + (bottom + way * step) % size]
                chains[row, 0], chains[row, 1] = way * points[point, 0], points[point, 1]
                chains[row, 2] = -np.inf
                if step:
                    run, rise = (
                        chains[row, 0] - chains[row - 1, 0],
                        chains[row, 1] - chains[row - 1, 1],
                    )
                    chains[row - 1, 2] = run / rise if rise > 0 else np.copysign(np.inf, run)
                row += 1


def grown(piece: Points, distance: float) -> Points:
    """Returns a convex piece with every edge moved out by `distance`."""
    if distance == 0:
        return piece
    dx, dy = (np.roll(piece, -1, axis=0) - piece).T
    normals = np.arctan2(-dx, dy).tolist()
    corners = []
    for (x, y), before, after in zip(piece, normals[-1:] + normals, normals, strict=False):
        # Rounding can make a straight corner turn backwards by a hair.
        turn = max(0.0, (after - before + 1) % math.tau - 1)
        cuts = max(1, math.ceil(turn / _SHARPEST_TURN))
        reach = distance / math.cos(turn / cuts / 2)
        for cut in range(cuts):
            angle = before + (cut + 0.5) * turn / cuts
            corners.append((x + reach * math.cos(angle), y + reach * math.sin(angle)))
    return np.array(corners)
