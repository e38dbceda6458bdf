"""Repairs an order so that it keeps a hard paint limit."""

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.sequencing.evaluation.arrays import Cars, Paint


def keep_paint_limit(paint: Paint, orders: Cars) -> None:
    """Repairs each order in place. One that keeps the limit stays as it is."""
    if paint.hard:
        _repair(paint, orders, np.empty((4, orders.shape[1]), dtype=np.int64))


@no_alloc_kernel
def _repair(paint: Paint, orders: Cars, room: IntArray) -> None:
    """Always takes the order's earliest car after which the limit can still be kept."""
    size = orders.shape[1]
    colours = 0
    for car in range(size):
        colours = max(colours, paint.colour[car] + 1)
    # Each colour's cars form a queue of their positions in the order.
    head, left, following, cars = room[0], room[1], room[2], room[3]
    for index in range(len(orders)):
        for colour in range(colours):
            head[colour], left[colour] = size, 0
        for position in range(size - 1, -1, -1):
            cars[position] = orders[index, position]
            colour = paint.colour[cars[position]]
            following[position], head[colour] = head[colour], position
            left[colour] += 1
        last, run = -1, 0
        for position in range(size):
            chosen, earliest = -1, size
            for colour in range(colours):
                if left[colour] > paint.limit * (size - position - left[colour]):
                    chosen = colour
                    break
                if head[colour] < earliest and (colour != last or run < paint.limit):
                    chosen, earliest = colour, head[colour]
            orders[index, position] = cars[head[chosen]]
            head[chosen] = following[head[chosen]]
            left[chosen] -= 1
            last, run = chosen, run + 1 if chosen == last else 1
