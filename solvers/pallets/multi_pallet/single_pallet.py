"""Defines what the searches over several pallets ask of a method that fills one."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from packbench.problems.pallets import Load
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern


class FillRequest(NamedTuple):
    """Asks to fill a pallet with the most valuable of these boxes, each of which fits it alone."""

    pallet: int
    boxes: IntArray
    counts: IntArray
    values: FloatArray
    effort: int
    """The number of evaluations to aim for."""
    max_evaluations: int
    seconds: float
    seed: int
    loads: int = 1
    """The number of different loads that are welcome."""
    start: LoadPattern | None = None
    """A load of these boxes, of which a part may be kept."""
    low_height: float | None = None
    """If given, the load stays below this height, and has its weight as low as it can."""
    paused: Any = None
    """The `paused` of an earlier result for this request, to go on from there."""


class FillResult(NamedTuple):
    patterns: list[LoadPattern]
    """There is at least one load."""
    evaluations: int
    """All that the request has taken so far, before any pauses too."""
    upper_bound: float = np.inf
    """No load of the request's boxes has more value than this."""
    paused: Any = None
    """The search, if the request's seconds ended before it did."""


class SinglePalletSolver(Protocol):
    fits: NDArray[np.bool_]
    """Says, by pallet type and box type, whether the empty pallet takes one such box."""

    def __call__(self, request: FillRequest) -> FillResult: ...

    def quick_loads(self, counts: IntArray) -> list[LoadPattern]:
        """Returns loads that hold these boxes, made without search on any number of pallets."""

    def without(self, pattern: LoadPattern, surplus: IntArray) -> LoadPattern:
        """Returns the load less those `surplus` boxes that can go, and takes them off `surplus`."""

    def load(self, pattern: LoadPattern) -> Load:
        """Returns the load in the instance's own names and units."""
