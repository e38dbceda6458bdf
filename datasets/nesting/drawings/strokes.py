"""Defines what both formats are read into: a tree of strokes, whose size is known beforehand."""

from __future__ import annotations

import cmath
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.problems import limits
from packbench.problems.errors import InputError, shown
from packbench.problems.nesting.curves import Curve, bezier, control_points
from packbench.problems.nesting.drawing import Style, Text

Matrix = NDArray[np.float64]
"""An affine transform of columns (x, y, 1)."""

CUT, ENGRAVED, GUIDE, FRAME, LETTERING = "cut", "engraved", "guide", "frame", "lettering"
"""A machine works the first two kinds of line. A guide, such as a bend line, is for people."""

MAX_SEGMENTS = 500_000
"""Lines, curves and groups, with every copy of a block counted."""
TOO_DEEP = f"its groups and copies are nested more than {limits.MAX_NESTING_DEPTH} levels deep"


class Stroke(NamedTuple):
    """Is a chain of curves, each of which starts where the one before it ends, or else a text."""

    curves: Sequence[Curve]
    label: str
    """How a message refers to it."""
    name: str = ""
    layer: str = ""
    """Like `name`, it is inherited when empty."""
    paint: Mapping[str, Any] = {}
    """The properties that it states itself. It inherits the others from the copies above it."""
    text: Text | None = None
    """A text has one curve, whose points are its anchor and one letter's height along and up."""
    groups: tuple[int, ...] = ()
    """Once it is unfolded, this numbers the groups or blocks around it, the outermost first."""
    style: Style = Style()
    hint: str = ""
    """The file itself may say that it is `CUT`, `ENGRAVED` or a `GUIDE`, or likely `LETTERING`."""
    sources: Sequence[Stroke] = ()
    """If it was joined from strokes of several styles, these are its pieces."""
    is_traced: bool = False
    """Whether it was traced around a face of an arrangement of lines."""

    def described(self) -> str:
        return f"{self.label} on layer {shown(self.layer)}" if self.layer else self.label

    def is_related_to(self, other: Stroke) -> bool:
        """Returns whether the group of one is the other's, or lies within it."""
        return all(map(operator.eq, self.groups, other.groups))


class Copy(NamedTuple):
    group: DrawingGroup
    matrix: Matrix
    name: str = ""
    layer: str = ""
    paint: Mapping[str, Any] = {}
    is_group: bool = False
    """Whether the user made it to hold things together, as a layer or a single shape is not."""


@dataclass
class DrawingGroup:
    members: list[Stroke | Copy] = field(default_factory=list)
    size: int = 1
    depth: int = 1

    def add(self, member: Stroke | Copy) -> None:
        if isinstance(member, Copy):
            self.size += member.group.size
            self.depth = max(self.depth, member.group.depth + 1)
        else:
            self.size += len(member.curves)
        check_size(self.size)
        if self.depth > limits.MAX_NESTING_DEPTH:
            raise InputError(TOO_DEEP)
        self.members.append(member)


class Scene(NamedTuple):
    """Is a part of a file whose lines have nothing to do with the others, or the whole file."""

    root: DrawingGroup
    facts: Mapping[str, Any] = {}
    """If the scene is known to be one part, these are keys of it, such as its quantity."""


class Sketch(NamedTuple):
    """Is a whole file."""

    scenes: Sequence[Scene]
    millimetres: tuple[float, float] | None
    """The true length of one unit along x and y, if the file states it."""
    y_runs_down: bool
    styled: Callable[[Stroke], Stroke | None]
    """Gives an unfolded stroke its style, or returns None if it is not shown."""


def affine(a: float, b: float, c: float, d: float, e: float, f: float) -> Matrix:
    """Returns a transform from the images of the two axes, (a, b) and (c, d), and the origin."""
    return np.array([[a, c, e], [b, d, f], [0, 0, 1]], dtype=np.float64)


def check_size(segments: float) -> None:
    if segments > MAX_SEGMENTS:
        raise InputError(
            f"the drawing has more than the limit of {MAX_SEGMENTS:,} segments, copies included"
        )


def unfolded(
    copy: Copy, styled: Callable[[Stroke], Stroke | None], groups: tuple[int, ...] = ()
) -> Iterator[Stroke]:
    """Yields the strokes that are shown, each where its copy puts it."""
    for number, member in enumerate(copy.group.members):
        name, layer = member.name or copy.name, member.layer or copy.layer
        paint = {**copy.paint, **member.paint} if member.paint else copy.paint
        if isinstance(member, Copy):
            inner = Copy(member.group, copy.matrix @ member.matrix, name, layer, paint)
            yield from unfolded(inner, styled, (*groups, number) if member.is_group else groups)
        elif member.curves and (
            stroke := styled(member._replace(name=name, layer=layer, paint=paint, groups=groups))
        ):
            curves = [curve @ copy.matrix.T for curve in stroke.curves]
            if not np.abs(control_points(np.vstack(curves))).max() <= limits.MAX_MAGNITUDE:
                raise InputError(
                    f"{stroke.described()}: its coordinates must be finite and at most "
                    f"{limits.MAX_MAGNITUDE:.0e} in size"
                )
            yield stroke._replace(curves=curves)


def text_frame(anchor: complex, height: float, degrees: float = 0, up: complex = 1j) -> list[Curve]:
    """Returns the curve that stands for a text, so that transforms carry it along."""
    along = cmath.rect(height, math.radians(degrees))
    return [bezier(anchor, anchor + along, anchor + along * up)]
