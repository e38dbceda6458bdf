"""Defines the arrays in which the kernels get an instance.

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
"""A window above its ratio costs its excess, or 1, or 1 if its last car has the option."""
ABSENT = -1
"""This stands for the index of an objective that the instance does not have."""
SHORT_WINDOW = 31
"""A window of up to this many cars fits the bits of one lane."""


class Paint(NamedTuple):
    """Holds the paint shop's rules. `objective` is the index of the colour changes, or `ABSENT`."""

    objective: int
    colour: Cars
    """This is indexed by car. The blank car has a colour of its own."""
    limit: int
    """This is 0 when no colour has enough cars to pass it."""
    hard: bool


class RatioRules(NamedTuple):
    """Holds the ratio rules, in groups of at most eight options that count for one objective.

    A group's windows are all short, or all of one length.
    """

    objective: IntArray
    kind: IntArray
    longest: IntArray
    has: NDArray[np.uint8]
    """It says whether a car has an option, and is indexed by group, car and lane."""
    p: Counts
    """This and `q` are indexed by group and lane."""
    q: Counts
    oldest: Counts
    """This has only bit q − 1 set, which finds the car that leaves a short window."""


class Stations(NamedTuple):
    """Holds the line in blocks of eight stations, with lengths and times in ticks."""

    objective: int
    model: Cars
    length: FloatArray
    """This is indexed by block and lane."""
    longer: FloatArray
    """It holds the time of the busier side, and is indexed by block, model and lane."""
    shorter: FloatArray
    interval: float


class InstanceArrays(NamedTuple):
    first: int
    """The day starts at this position of a row."""
    end: int
    paint: Paint
    rules: RatioRules
    stations: Stations
