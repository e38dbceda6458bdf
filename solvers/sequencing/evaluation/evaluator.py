"""Scores whole orders."""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.evaluation.arrays import WIDTH, Cars
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.moves import WHOLE
from packbench.solvers.sequencing.evaluation.ratio_violations import new_window_buffers
from packbench.solvers.sequencing.evaluation.scoring import score_orders


def evaluate(encoding: DayEncoding, orders: Cars, starts: FloatArray | None = None) -> FloatArray:
    """Returns each order's objectives. `starts`, if given, is filled for the last order."""
    arrays, values = encoding.arrays, np.zeros((len(orders), len(encoding.units)))
    row, whole = encoding.blank_row.copy(), encoding.readings[WHOLE]
    starts = new_starts(encoding) if starts is None else starts
    score_orders(arrays, orders, values, row, whole, new_window_buffers(arrays), starts)
    return values


def new_starts(encoding: DayEncoding) -> FloatArray:
    return np.empty((len(encoding.arrays.stations.length), encoding.size + 1, WIDTH))


def steps_to_evaluate(encoding: DayEncoding) -> int:
    """Estimates the work of one evaluation, for sizing batches. A step is about 1 ns."""
    arrays = encoding.arrays
    repair = 2 * len(encoding.instance.colours) if arrays.paint.hard else 0
    per_car = 2 + repair + 2 * len(arrays.rules.kind) + 4 * len(arrays.stations.length)
    return int(encoding.size * per_car + 4 * arrays.rules.longest.sum())
