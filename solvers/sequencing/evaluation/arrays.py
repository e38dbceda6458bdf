"""An instance as arrays, for the kernels.

Cars are numbered: the day's from 0, then one blank car, then the previous ones. An *order* lists
the day's numbers. A *row* is an order with the previous cars before it and blank cars around
both, so that no window needs a test for the ends.

Objectives are floats that hold whole numbers, with utility work in ticks, so that sums and ties
are exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.simd import broadcaster, loader

Cars = NDArray[np.uint32]
Counts = NDArray[np.int32]

WIDTH = 8
"""The kernels handle this many options, or stations, in one SIMD vector."""
load, broadcast = loader(WIDTH), broadcaster(WIDTH)

EXCESS, WINDOWS, CARS = range(3)
"""What a window above its ratio costs: its excess, 1, or 1 if its last car has the option."""
ABSENT = -1
"""In place of the index of an objective that the instance does not have."""
SHORT_WINDOW = 31
"""A window of up to this many cars fits the bits of one lane."""


class Paint(NamedTuple):
    objective: int
    colour: Cars
    """By car. The blank car has a colour of its own."""
    limit: int
    """0 when no colour has enough cars to pass it."""
    hard: bool


class Rules(NamedTuple):
    """The ratio rules, in groups of at most eight options that count for one objective.

    A group's windows are all short, or all of one length.
    """

    objective: IntArray
    kind: IntArray
    longest: IntArray
    has: NDArray[np.uint8]
    """By group, car and lane."""
    p: Counts
    """By group and lane."""
    q: Counts
    oldest: Counts
    """Bit q − 1, for short windows."""


class Stations(NamedTuple):
    """The line in blocks of eight stations, with lengths and times in ticks."""

    objective: int
    model: Cars
    length: FloatArray
    """By block and lane."""
    longer: FloatArray
    """By block, model and lane: the time of the busier side."""
    shorter: FloatArray
    interval: float


class Tables(NamedTuple):
    first: int
    """Where the day starts in a row."""
    end: int
    paint: Paint
    rules: Rules
    stations: Stations
