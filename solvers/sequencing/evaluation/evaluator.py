"""Scores whole orders."""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.evaluation.arrays import WIDTH, Cars
from packbench.solvers.sequencing.evaluation.encoding import Encoding
from packbench.solvers.sequencing.evaluation.moves import WHOLE
from packbench.solvers.sequencing.evaluation.ratio_violations import new_trail
from packbench.solvers.sequencing.evaluation.scoring import score_orders


def evaluate(encoding: Encoding, orders: Cars, starts: FloatArray | None = None) -> FloatArray:
    """Each order's objectives. `starts`, if given, is filled for the last order."""
    tables, values = encoding.tables, np.zeros((len(orders), len(encoding.units)))
    row, whole = encoding.blank_row.copy(), encoding.routes[WHOLE]
    starts = new_starts(encoding) if starts is None else starts
    score_orders(tables, orders, values, row, whole, new_trail(tables), starts)
    return values


def new_starts(encoding: Encoding) -> FloatArray:
    return np.empty((len(encoding.tables.stations.length), encoding.size + 1, WIDTH))


def steps_to_evaluate(encoding: Encoding) -> int:
    """A rough measure of the work in one evaluation, for sizing batches. A step is about 1 ns."""
    tables = encoding.tables
    mending = 2 * len(encoding.instance.colours) if tables.paint.hard else 0
    per_car = 2 + mending + 2 * len(tables.rules.kind) + 4 * len(tables.stations.length)
    return int(encoding.size * per_car + 4 * tables.rules.longest.sum())
