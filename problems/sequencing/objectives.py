"""Computes the objectives by their definitions, in exact arithmetic. Solvers use none of this."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from packbench.problems.sequencing.instance import Car, Instance, Objective, Option
from packbench.problems.sequencing.line import Line


def objective_values(instance: Instance, day: Sequence[Car]) -> tuple[Fraction, ...]:
    return tuple(Fraction(_value(instance, day, each)) for each in instance.objectives)


def paint_runs(day: Sequence[Car]) -> Iterator[tuple[int, int, str]]:
    """Yields the first position, the length and the colour of each run of one colour in the day."""
    start = 0
    for colour, run in groupby(car.colour for car in day):
        length = len(list(run))
        yield start, length, colour
        start += length


def colour_changes(instance: Instance, day: Sequence[Car]) -> list[int]:
    """Returns the position of each car before which the paint guns are cleaned."""
    purge = instance.paint_batch_limit if instance.paint_batch_rule == "purge" else None
    changes = [
        position
        for start, length, _ in paint_runs(day)
        for position in range(start, start + length, purge or length)
    ]
    before = instance.previous_cars[-1] if instance.previous_cars else day[0]
    return changes[1:] if before.colour == day[0].colour else changes


def window_costs(
    instance: Instance, day: Sequence[Car], option: Option, objective: Objective
) -> NDArray[np.int64]:
    """Returns what each window adds to the objective, by the position at which it ends.

    The last q − 1 windows end after the day.
    """
    q, size = option.q, len(day)
    before = [option.id in car.options for car in instance.previous_cars[-q:]]
    has = np.zeros(q + size + q - 1, dtype=np.int64)
    has[q - len(before) : q + size] = before + [option.id in car.options for car in day]
    so_far = np.cumsum(has)
    excess = np.maximum(so_far[q:] - so_far[:-q] - option.p, 0)
    if objective is Objective.VIOLATING_CARS:
        return np.minimum(excess, has[q:])
    if objective is Objective.VIOLATED_WINDOWS:
        ends = np.arange(len(excess))
        return np.minimum(excess, (ends >= q - 1) & (ends < size))
    return excess


def unfinished_work(line: Line, day: Sequence[Car]) -> list[int]:
    """Returns each car's utility work in `line.ticks`. The last car also bears what is left over.

    Distances along a station are divided by the speed throughout, which makes them times.
    """
    work = [0] * len(day)
    interval = int(line.launch_interval * line.ticks)
    for station in line.stations:
        length = int(station.length / line.speed * line.ticks)
        times = {
            model: (int(station.left[model] * line.ticks), int(station.right[model] * line.ticks))
            for model in station.left
        }
        start = 0
        for position, car in enumerate(day):
            left, right = times[car.model]
            work[position] += max(0, start + left - length) + max(0, start + right - length)
            start = max(0, min(start + max(left, right), length) - interval)
        work[-1] += start
    return work


def _value(instance: Instance, day: Sequence[Car], objective: Objective) -> Fraction | int:
    if objective is Objective.COLOUR_CHANGES:
        return len(colour_changes(instance, day))
    if objective is Objective.UTILITY_WORK and (line := instance.line):
        return Fraction(sum(unfinished_work(line, day)), line.ticks)
    options = instance.options_of(objective)
    return sum(int(window_costs(instance, day, option, objective).sum()) for option in options)
