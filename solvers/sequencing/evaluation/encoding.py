"""Turns an instance into the arrays that the kernels read."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from packbench.problems.sequencing import Car, Instance, Objective, Option
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.evaluation.arrays import (
    ABSENT,
    CARS,
    EXCESS,
    SHORT_WINDOW,
    WIDTH,
    WINDOWS,
    Cars,
    InstanceArrays,
    Paint,
    RatioRules,
    Stations,
)
from packbench.solvers.sequencing.evaluation.moves import new_readings

_LARGEST_EXACT = 2**52
_KINDS = {Objective.VIOLATED_WINDOWS: WINDOWS, Objective.VIOLATING_CARS: CARS}


class DayEncoding:
    """The arrays of an instance, and what their numbers stand for."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        reach = max((option.q for option in instance.options), default=1)
        previous = instance.previous_cars[-reach:]
        kinds = (*instance.cars, Car("", 1, "", frozenset(), ""), *previous)
        copies = [car.quantity for car in instance.cars] + [1] * (1 + len(previous))
        self._kind = np.repeat(np.arange(len(kinds)), copies)
        self.ids = np.array([car.id for car in kinds], dtype=object)[self._kind]
        self.size = size = instance.size
        self.ticks, self.exact = _ticks(instance)
        self.units = np.array(
            [float(self.ticks) if each == "utility_work" else 1.0 for each in instance.objectives]
        )
        """The kernels multiply each objective's value by this."""
        self.blank_row = row = np.full(size + 2 * reach, size, dtype=np.uint32)
        row[reach - len(previous) : reach] = np.arange(size + 1, size + 1 + len(previous))
        paint, rules, stations = self._paint(kinds), self._rules(kinds), self._stations(kinds)
        self.arrays = InstanceArrays(reach, reach + size, paint, rules, stations)
        self.readings = new_readings(reach, reach + size)
        self.options = rules.has.view(np.int64)[:, :size, 0]
        """It holds a car's eight options as one number, and is indexed by group and car."""
        traits = np.vstack((paint.colour[:size], stations.model[:size], self.options))
        self.classes = np.unique(traits, axis=1, return_inverse=True)[1].astype(np.uint32)
        """This is each car's class. Cars of one class can change places without any effect."""

    @property
    def rank_weights(self) -> FloatArray:
        """Returns what one of the kernels' units of each objective adds to a ranked value."""
        return np.array(self.instance.rank_weights) / self.units

    def counts(self, objective: int) -> bool:
        """Returns False for an objective that no option binds, which is 0 for every order."""
        arrays = self.arrays
        return objective in (
            arrays.paint.objective,
            arrays.stations.objective,
            *arrays.rules.objective,
        )

    def row(self, order: Cars) -> Cars:
        row = self.blank_row.copy()
        row[self.arrays.first : self.arrays.end] = order
        return row

    def _index(self, objective: Objective) -> int:
        objectives = self.instance.objectives
        return objectives.index(objective) if objective in objectives else ABSENT

    def _numbered(self, names: Sequence[object]) -> Cars:
        """Returns a number for each car's name, counting from 0 in order of appearance."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        return np.array([numbers[name] for name in names], dtype=np.uint32)[self._kind]

    def _paint(self, kinds: Sequence[Car]) -> Paint:
        instance, objective = self.instance, self._index(Objective.COLOUR_CHANGES)
        limit, hard = instance.paint_batch_limit or 0, instance.paint_batch_rule == "hard"
        if limit >= max(instance.colours.values()) or (objective == ABSENT and not hard):
            limit = 0
        matters = limit or objective != ABSENT
        colours: list[str | None] = [car.colour if matters else "" for car in kinds]
        colours[len(instance.cars)] = None
        return Paint(objective, self._numbered(colours), limit, hard and limit > 0)

    def _rules(self, kinds: Sequence[Car]) -> RatioRules:
        groups = [
            (objective, options)
            for objective in self.instance.objectives
            for options in _grouped(self.instance.options_of(objective))
        ]
        sets = list(dict.fromkeys(car.options for car in kinds))
        has = np.zeros((len(groups), len(sets), WIDTH), dtype=np.uint8)
        p, q = np.ones((2, len(groups), WIDTH), dtype=np.int32)
        for group, (_, options) in enumerate(groups):
            for lane, option in enumerate(options):
                has[group, :, lane] = [option.id in each for each in sets]
                p[group, lane], q[group, lane] = option.p, option.q
        return RatioRules(
            np.array([self._index(objective) for objective, _ in groups], dtype=np.int64),
            np.array([_KINDS.get(objective, EXCESS) for objective, _ in groups], dtype=np.int64),
            q.max(axis=1).astype(np.int64),
            has.take(self._numbered([car.options for car in kinds]), axis=1),
            p,
            q,
            np.left_shift(1, np.minimum(q, SHORT_WINDOW) - 1, dtype=np.int32),
        )

    def _stations(self, kinds: Sequence[Car]) -> Stations:
        line, objective = self.instance.line, self._index(Objective.UTILITY_WORK)
        if line is None or objective == ABSENT:
            model, times = self._numbered([""] * len(kinds)), np.zeros((0, 1, WIDTH))
            return Stations(ABSENT, model, np.zeros((0, WIDTH)), times, times, 0.0)

        def in_ticks(time: Fraction) -> float:
            # No length or interval beyond this is ever reached.
            return float(min(round(time * self.ticks), _LARGEST_EXACT))

        models = dict.fromkeys(car.model for car in self.instance.cars)
        blocks = -(-len(line.stations) // WIDTH)
        length, sides = np.zeros((blocks, WIDTH)), np.zeros((2, blocks, len(models), WIDTH))
        for number, station in enumerate(line.stations):
            block, lane = divmod(number, WIDTH)
            length[block, lane] = in_ticks(station.length / line.speed)
            for side, work in zip(sides, (station.left, station.right), strict=True):
                side[block, :, lane] = [in_ticks(work[name]) for name in models]
        model, interval = (
            self._numbered([car.model for car in kinds]),
            in_ticks(line.launch_interval),
        )
        return Stations(objective, model, length, sides.max(axis=0), sides.min(axis=0), interval)


def _grouped(options: Sequence[Option]) -> list[list[Option]]:
    """Groups the options that can be violated. Short windows come first, to reject moves early."""
    groups: list[list[Option]] = []
    for option in sorted((each for each in options if each.p < each.q), key=lambda each: each.q):
        longest = groups[-1][-1].q if groups and len(groups[-1]) < WIDTH else 0
        # A group is as slow as its longest window.
        if longest and option.q <= max(longest, min(2 * longest + 4, SHORT_WINDOW)):
            groups[-1].append(option)
        else:
            groups.append([option])
    return groups


def _ticks(instance: Instance) -> tuple[Fraction, bool]:
    """Returns the ticks in a unit of time, and whether they are exact: finer ones may overflow."""
    line = instance.line
    if line is None or Objective.UTILITY_WORK not in instance.objectives:
        return Fraction(1), True
    longest = sum(max(*each.left.values(), *each.right.values()) for each in line.stations)
    finest = Fraction(_LARGEST_EXACT) / (3 * instance.size * longest or 1)
    return (Fraction(line.ticks), True) if line.ticks <= finest else (finest, False)
