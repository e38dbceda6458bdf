"""What both formats are read into: a tree of strokes, whose size is known before it is unfolded."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.datasets.nesting.drawings.geometry.curves import Curve, control_points
from packbench.problems import limits
from packbench.problems.errors import InputError, shown

Matrix = NDArray[np.float64]
"""An affine transform of columns (x, y, 1)."""

MAX_SEGMENTS = 500_000
"""Lines, curves and groups, with every copy of a block counted."""
TOO_DEEP = f"its groups and copies are nested more than {limits.MAX_NESTING_DEPTH} levels deep"


class Stroke(NamedTuple):
    """Curves, each of which starts where the one before it ends."""

    curves: Sequence[Curve]
    label: str
    """How a message refers to it."""
    name: str = ""
    layer: str = ""
    """Like `name`, it is inherited when empty."""

    def described(self) -> str:
        return f"{self.label} on layer {shown(self.layer)}" if self.layer else self.label


class Copy(NamedTuple):
    group: Group
    matrix: Matrix
    name: str = ""
    layer: str = ""


@dataclass
class Group:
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


class Sketch(NamedTuple):
    """A whole file."""

    root: Group
    millimetres: tuple[float, float] | None
    """The true length of one unit along x and y, if the file states it."""
    y_runs_down: bool
    shows: Callable[[str], bool]
    """Whether a layer is to be read."""


def affine(a: float, b: float, c: float, d: float, e: float, f: float) -> Matrix:
    """From the images of the x axis (a, b), the y axis (c, d) and the origin (e, f)."""
    return np.array([[a, c, e], [b, d, f], [0, 0, 1]], dtype=np.float64)


def check_size(segments: float) -> None:
    if segments > MAX_SEGMENTS:
        raise InputError(
            f"the drawing has more than the limit of {MAX_SEGMENTS:,} segments, copies included"
        )


def unfolded(copy: Copy, shows: Callable[[str], bool]) -> Iterator[Stroke]:
    """The strokes that are shown, each where its copy puts it."""
    for member in copy.group.members:
        name, layer = member.name or copy.name, member.layer or copy.layer
        if isinstance(member, Copy):
            yield from unfolded(Copy(member.group, copy.matrix @ member.matrix, name, layer), shows)
        elif member.curves and shows(layer):
            curves = [curve @ copy.matrix.T for curve in member.curves]
            stroke = Stroke(curves, member.label, name, layer)
            if not np.abs(control_points(np.vstack(curves))).max() <= limits.MAX_MAGNITUDE:
                raise InputError(
                    f"{stroke.described()}: its coordinates must be finite and at most "
                    f"{limits.MAX_MAGNITUDE:.0e} in size"
                )
            yield stroke
