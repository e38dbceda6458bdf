"""Draws one stacked pallet in 3D, seen from above the corner opposite its origin."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence

import numpy as np

from packbench.problems import svg
from packbench.problems.pallets.instance import Pallet, size_label
from packbench.problems.pallets.plan import Placement

Point = tuple[float, float, float]

_ACROSS, _DOWN = math.cos(math.pi / 6), 0.5
_DECK, _DECK_PIXELS, _EARLIER = "#c9a66b", 7, "#e3e7eb"
_SHADES = (1.0, 0.88, 0.74)
# Comparing all pairs gives the true order of painting, but costs their number squared.
_MAX_COMPARED = 2000
_SMALLEST_NUMBER, _LARGEST_NUMBER = 5.0, 12.0


def extent(pallet: Pallet) -> tuple[float, float]:
    """Returns the width and height of the pallet's view at a scale of one."""
    length, width, height = map(float, pallet.size)
    return (length + width) * _ACROSS, (length + width) * _DOWN + height


class IsometricView:
    """A pallet whose view has its upper left corner at (`left`, `top`)."""

    def __init__(self, pallet: Pallet, left: float, top: float, scale: float) -> None:
        self._length, self._width, self._height = map(float, pallet.size)
        self._scale = scale
        self._origin = left + self._width * _ACROSS * scale, top + self._height * scale

    def draw(
        self,
        placements: Sequence[Placement],
        first: int,
        colours: Mapping[str, str],
        unstackable: Container[str],
    ) -> str:
        """Draws the boxes before the `first` in grey, and numbers the others in loading order."""
        depth = _DECK_PIXELS / self._scale
        parts = [
            self._limits(),
            *self._solid((0, 0, -depth), (self._length, self._width, 0), _DECK),
        ]
        for index in painting_order(placements):
            name, x, y, z, size = placements[index]
            low, high = (x, y, z), (x + size[0], y + size[1], z + size[2])
            if index < first:
                parts += self._solid(low, high, _EARLIER)
            else:
                tip = svg.tooltip(f"{index + 1}. {name}: {size_label(size)} at ({x}, {y}, {z})")
                faces = [*self._solid(low, high, colours[name])]
                faces += [self._cross(low, high)] if name in unstackable else []
                parts.append(svg.element("g", tip, *faces, *self._numbers(low, high, index + 1)))
        return svg.element(
            "g",
            *parts,
            stroke=svg.INK,
            stroke_width=0.5,
            stroke_linejoin="round",
            text_anchor="middle",
        )

    def _pixel(self, point: Point) -> tuple[float, float]:
        x, y, z = point
        return (
            self._origin[0] + (x - y) * _ACROSS * self._scale,
            self._origin[1] + ((x + y) * _DOWN - z) * self._scale,
        )

    def _points(self, *points: Point) -> str:
        return " ".join("{:.1f},{:.1f}".format(*self._pixel(point)) for point in points)

    def _limits(self) -> str:
        """Draws the two far walls of the space that a load may take."""
        x, y, z = self._length, self._width, self._height
        walls = self._points(
            (0, 0, z), (0, 0, 0), (x, 0, 0), (x, 0, z), (0, 0, z), (0, y, z), (0, y, 0), (0, 0, 0)
        )
        return svg.element("polygon", points=walls, fill="#f7f9fa", stroke="#c3cad1")

    def _solid(self, low: Point, high: Point, colour: str) -> Iterator[str]:
        (x1, y1, z1), (x2, y2, z2) = low, high
        faces = (
            self._points((x1, y1, z2), (x2, y1, z2), (x2, y2, z2), (x1, y2, z2)),
            self._points((x1, y2, z1), (x2, y2, z1), (x2, y2, z2), (x1, y2, z2)),
            self._points((x2, y1, z1), (x2, y2, z1), (x2, y2, z2), (x2, y1, z2)),
        )
        for points, shade in zip(faces, _SHADES, strict=True):
            fill = "#" + bytes(round(part * shade) for part in bytes.fromhex(colour[1:])).hex()
            yield svg.element("polygon", points=points, fill=fill)

    def _cross(self, low: Point, high: Point) -> str:
        (x1, y1, _), (x2, y2, z) = low, high
        lines = self._points((x1, y1, z), (x2, y2, z)), self._points((x2, y1, z), (x1, y2, z))
        return svg.element("path", d="M{}M{}".format(*lines), stroke=svg.ALERT, stroke_width=1)

    def _numbers(self, low: Point, high: Point, number: int) -> Iterator[str]:
        """Writes the number on each face that has room, since later boxes hide some faces."""
        x, y, z = ((start + end) / 2 for start, end in zip(low, high, strict=True))
        dx, dy, dz = ((end - start) * self._scale for start, end in zip(low, high, strict=True))
        for middle, across, down in (
            ((x, y, high[2]), min(dx, dy) * 1.3, min(dx, dy)),
            ((x, high[1], z), dx, dz),
            ((high[0], y, z), dy, dz),
        ):
            size = min(_LARGEST_NUMBER, 0.65 * down, 1.2 * across / len(str(number)))
            if size >= _SMALLEST_NUMBER:
                left, top = self._pixel(middle)
                top += 0.35 * size
                yield svg.text(round(left, 1), round(top, 1), number, round(size), stroke="none")


def painting_order(placements: Sequence[Placement]) -> list[int]:
    """Returns each box after those that it hides. In a ring of such boxes, low ones come first."""
    low = np.array([(each.x, each.y, each.z) for each in placements], float).reshape(-1, 3)
    high = low + np.array([each.size for each in placements], float).reshape(-1, 3)
    order = np.lexsort((low[:, 0] + low[:, 1], low[:, 2]))
    if not 0 < len(order) <= _MAX_COMPARED:
        return list(order.tolist())
    noise = 1e-9 * high.max()
    low, high = low[order] + noise, high[order] - noise
    behind = (high[:, None, :] <= low[None, :, :]).any(axis=2)
    for first, second in ((0, 1), (1, 2), (2, 0)):  # The outlines are hexagons with these sides.
        starts, ends = low[:, first] - high[:, second], high[:, first] - low[:, second]
        behind &= (starts[:, None] < ends[None, :]) & (starts[None, :] < ends[:, None])
    waiting, painted = behind.sum(axis=0), []
    for _ in order:
        index = int(waiting.argmin())
        painted.append(int(order[index]))
        waiting -= behind[index]
        waiting[index] = 2 * len(order)
    return painted
