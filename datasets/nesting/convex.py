"""Builds a generated stand-in for Kendall's convex instances, whose coordinates are not public.

Like them it has 13 convex parts, repeated one to five times, without rotation. The parts are
cut from one rectangle as wide as the strip, so the optimum of every instance is known.
"""

import random

import shapely

from packbench.problems.fields import Document

PARTS, MAX_REPEATS = 13, 5
STRIP_WIDTH, BLOCK_LENGTH = 120, 80

_SEED = 13
# A cut leaves at least this share of a piece on each side, which rules out slivers.
_MIN_SHARE = 0.35

Piece = list[tuple[float, float]]


def convex_instances() -> list[Document]:
    pieces = _pieces()
    return [
        {
            "name": _name(repeats),
            "strip_width": STRIP_WIDTH,
            "parts": [
                {"id": f"piece{number}", "quantity": repeats, "outline": _at_origin(piece)}
                for number, piece in enumerate(pieces, 1)
            ],
        }
        for repeats in range(1, MAX_REPEATS + 1)
    ]


def convex_optima() -> dict[str, float]:
    return {_name(repeats): BLOCK_LENGTH * repeats for repeats in range(1, MAX_REPEATS + 1)}


def _name(repeats: int) -> str:
    return f"convex{PARTS * repeats}"


def _pieces() -> list[Piece]:
    # Python promises the same stream from `random()` in every version.
    rng = random.Random(_SEED)
    pieces: list[Piece] = [
        [(0, 0), (BLOCK_LENGTH, 0), (BLOCK_LENGTH, STRIP_WIDTH), (0, STRIP_WIDTH)]
    ]
    while len(pieces) < PARTS:
        largest = max(pieces, key=_area)
        halves = _cut(largest, rng)
        if min(map(_area, halves)) >= _MIN_SHARE * _area(largest):
            pieces.remove(largest)
            pieces += halves
    return pieces


def _cut(piece: Piece, rng: random.Random) -> tuple[Piece, Piece]:
    """Returns the two sides of a line between two edges.

    It meets them at eighths, which are exact.
    """
    first = int(rng.random() * len(piece))
    ring = piece[first:] + piece[: first + 1]
    second = 1 + int(rng.random() * (len(piece) - 1))
    ends = []
    for (x0, y0), (x1, y1) in (ring[:2], ring[second : second + 2]):
        share = (3 + int(rng.random() * 3)) / 8
        ends.append((x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
    return [ends[0], *ring[1 : second + 1], ends[1]], [ends[1], *ring[second + 1 :], ends[0]]


def _area(piece: Piece) -> float:
    return float(shapely.Polygon(piece).area)


def _at_origin(piece: Piece) -> list[list[float]]:
    left, bottom = map(min, zip(*piece, strict=True))
    return [[x - left, y - bottom] for x, y in piece]
