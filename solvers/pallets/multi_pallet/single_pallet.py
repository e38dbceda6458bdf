"""What the searches over several pallets ask of a method that fills one."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from packbench.problems.pallets import Load
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import Cargo


class Request(NamedTuple):
    """Fill a pallet with the most valuable of these boxes, each of which fits it alone."""

    pallet: int
    boxes: IntArray
    counts: IntArray
    values: FloatArray
    effort: int
    """About how many evaluations to spend."""
    most_evaluations: int
    seconds: float
    seed: int
    loads: int
    """How many different loads are welcome."""
    start: Cargo | None
    """A load of these boxes, of which a part may be kept."""


class Answer(NamedTuple):
    cargoes: list[Cargo]
    """At least one. The planner puts the best first."""
    evaluations: int
    ceiling: float = np.inf
    """A proven limit on the value of any load."""


class Filler(Protocol):
    fits: NDArray[np.bool_]
    """By pallet and box type."""

    def __call__(self, request: Request) -> Answer: ...

    def plainly(self, counts: IntArray) -> list[Cargo]:
        """Loads that hold these boxes, made at once and without search."""

    def without(self, cargo: Cargo, surplus: IntArray) -> Cargo:
        """The load less those `surplus` boxes that can go. They are taken off `surplus`."""

    def load(self, cargo: Cargo) -> Load: ...
