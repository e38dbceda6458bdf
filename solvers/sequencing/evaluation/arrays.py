"""An instance as arrays, for the kernels.

Cars are numbered: the day's from 0, then one blank car, then the previous ones. An *order* lists
the day's numbers. A *row* is an order with the previous cars before it and blank cars around
both, so that no window needs a test for the ends.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import kernel

Cars = NDArray[np.uint32]
Integers = NDArray[np.int64]
Counts = NDArray[np.int32]
Values = NDArray[np.float64]
"""Objectives are whole numbers, with utility work in ticks, so that sums and ties are exact."""

EXCESS, WINDOWS, CARS = range(3)
"""What a window above its ratio costs: its excess, 1, or 1 if its last car has the option."""
ABSENT = -1
"""In place of the index of an objective that the instance does not have."""
SHORT_WINDOW = 31
"""A window of up to this many cars fits the bits of one lane."""

# Counting references to arrays would cost a move more than its arithmetic does.
_HOT = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
hot_kernel: Any = kernel(**_HOT)
inner_kernel: Any = kernel(**_HOT, forceinline=True, no_cpython_wrapper=True)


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

    objective: Integers
    kind: Integers
    longest: Integers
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
    length: Values
    """By block and lane."""
    longer: Values
    """By block, model and lane: the time of the busier side."""
    shorter: Values
    interval: float


class Tables(NamedTuple):
    first: int
    """Where the day starts in a row."""
    end: int
    paint: Paint
    rules: Rules
    stations: Stations
