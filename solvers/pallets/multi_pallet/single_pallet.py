"""What the searches over several pallets ask of a method that fills one."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from packbench.problems.pallets import Load
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern


class FillRequest(NamedTuple):
    """Fill a pallet with the most valuable of these boxes, each of which fits it alone."""

    pallet: int
    boxes: IntArray
    counts: IntArray
    values: FloatArray
    effort: int
    """About how many evaluations to spend."""
    max_evaluations: int
    seconds: float
    seed: int
    loads: int
    """How many different loads are welcome."""
    start: LoadPattern | None
    """A load of these boxes, of which a part may be kept."""


class FillResult(NamedTuple):
    patterns: list[LoadPattern]
    """At least one. The state puts the best first."""
    evaluations: int
    upper_bound: float = np.inf
    """A proven limit on the value of any load."""


class SinglePalletSolver(Protocol):
    fits: NDArray[np.bool_]
    """By pallet and box type."""

    def __call__(self, request: FillRequest) -> FillResult: ...

    def quick_loads(self, counts: IntArray) -> list[LoadPattern]:
        """Loads that hold these boxes, made at once and without search."""

    def without(self, pattern: LoadPattern, surplus: IntArray) -> LoadPattern:
        """The load less those `surplus` boxes that can go. They are taken off `surplus`."""

    def load(self, pattern: LoadPattern) -> Load: ...
