"""Kernels for colour changes and the paint batch limit."""

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.kernels.jit import inline_kernel
from packbench.solvers.sequencing.evaluation.arrays import Cars, Paint
from packbench.solvers.sequencing.evaluation.moves import LENGTH, SEGMENTS, START, STEP, BlockMove


@inline_kernel
def count_changes(paint: Paint, day: Cars, before: int) -> int:
    """Counts the day's colour changes. `before` is the last previous car, or the blank one."""
    last, run, changes = paint.colour[day[0] if before == len(day) else before], 0, 0
    for car in day:
        colour = paint.colour[car]
        change = (colour != last) | ((run == paint.limit) & (run > 0))
        changes += change
        last, run = colour, 1 if change else run + 1
    return changes


@inline_kernel
def border_change(paint: Paint, row: Cars, move: BlockMove) -> int:
    """Returns how many more neighbours differ in colour after the move."""
    a, b, c, d, flip_first, flip_second = move
    colour = paint.colour
    before, after = colour[row[a - 1]], colour[row[d]]
    head, tail = colour[row[a]], colour[row[b - 1]]
    old, new, last = int(before != head) + int(tail != colour[row[b]]), 0, before
    if c < d:
        start, stop = colour[row[c]], colour[row[d - 1]]
        old += stop != after
        new += last != (stop if flip_second else start)
        last = start if flip_second else stop
    if b < c:
        old += colour[row[c - 1]] != colour[row[c]]
        new += last != colour[row[b]]
        last = colour[row[c - 1]]
    new += int(last != (tail if flip_first else head)) + int(
        after != (head if flip_first else tail)
    )
    return new - old


@inline_kernel
def purges_at_joins(paint: Paint, row: Cars, segments: IntArray) -> int:
    """Counts the purges in the runs that touch a join of two segments. No other run changes."""
    colour, last, run, purges = paint.colour, -1, 0, 0
    for segment in range(SEGMENTS):
        start, step, left = (
            segments[segment, START],
            segments[segment, STEP],
            segments[segment, LENGTH],
        )
        # The run with which the segment opens, then the one with which it closes.
        for closing in range(segment == 0, 1 + (segment < SEGMENTS - 1)):
            if left:
                position = start + closing * step * (segments[segment, LENGTH] - 1)
                own, inwards = colour[row[np.uint64(position)]], -step if closing else step
                if closing or own != last:
                    if run > paint.limit:
                        purges += (run - 1) // paint.limit
                    last, run = own, 0
                while left and colour[row[np.uint64(position)]] == own:
                    position, left, run = position + inwards, left - 1, run + 1
    return purges + (run - 1) // paint.limit if run > paint.limit else purges
