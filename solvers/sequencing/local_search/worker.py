"""Stretches of local search, as pieces of work that any worker can do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.rng import new_seed, new_state
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, Cars
from packbench.solvers.sequencing.evaluation.encoding import Encoding
from packbench.solvers.sequencing.evaluation.evaluator import evaluate, new_starts
from packbench.solvers.sequencing.evaluation.ratio_violations import new_trail
from packbench.solvers.sequencing.local_search.annealing import Schedule, State, anneal
from packbench.solvers.sequencing.local_search.kernel_archive import new_finds
from packbench.solvers.sequencing.local_search.move_sampling import Menu
from packbench.solvers.sequencing.local_search.move_weights import menu_of


class Leg(NamedTuple):
    order: Cars
    moves: int
    weights: FloatArray
    """Energy per unit of each objective."""
    seed: int
    temperatures: tuple[float, float] = (1.0, 1.0)
    """At the start and at the end."""
    aim: float = 0.5
    """The share of the moves that start at a violation or a colour border."""
    explore: bool = False

    def split(self, moves: int, rng: np.random.Generator) -> tuple["Leg", "Leg | None"]:
        """The first moves, and the rest if there is any, which still needs its order."""
        if moves >= self.moves:
            return self, None
        start, end = self.temperatures
        middle = start * (end / start) ** (moves / self.moves)
        rest = self._replace(
            moves=self.moves - moves, seed=new_seed(rng), temperatures=(middle, end)
        )
        return self._replace(moves=moves, temperatures=(start, middle)), rest


class Trip(NamedTuple):
    legs: Sequence[Leg]
    projection: FloatArray
    """Turns objectives into the keys by which finds are compared."""
    known: FloatArray
    """The keys that need not be found again."""


class Arrival(NamedTuple):
    order: Cars
    """Where the last leg ended."""
    values: FloatArray
    """Of that order, in the objectives that have a weight."""
    finds: Cars
    """Orders that no known key, and no other find, is as good as."""
    find_values: FloatArray


class Walker:
    def __init__(self, encoding: Encoding, most_finds: int) -> None:
        self._encoding, self._most_finds = encoding, most_finds
        self._menus: dict[bytes, Menu] = {}
        self.steps = typical_steps(encoding)

    def __call__(self, trip: Trip) -> Arrival:
        encoding, tables = self._encoding, self._encoding.tables
        finds = new_finds(trip.projection, trip.known, self._most_finds, encoding.size)
        for leg in trip.legs:
            if (heeded := (leg.weights > 0).tobytes()) not in self._menus:
                self._menus[heeded] = menu_of(encoding, leg.weights)
            state = self._state(leg)
            anneal(tables, self._menus[heeded], state, self._schedule(leg), finds)
        order, found = state.row[tables.first : tables.end], finds.orders[finds.fresh]
        return Arrival(order, state.values, found, evaluate(encoding, found))

    def _state(self, leg: Leg) -> State:
        encoding, tables = self._encoding, self._encoding.tables
        size, groups = encoding.size, len(tables.rules.kind)
        place = np.empty(size, dtype=np.uint32)
        place[leg.order] = np.arange(size)
        starts, row = new_starts(encoding), encoding.row(leg.order)
        values = evaluate(encoding, row[np.newaxis, tables.first : tables.end], starts)[0]
        return State(
            row=row,
            spare=np.empty_like(row),
            place=place,
            values=values,
            change=np.zeros_like(values),
            starts=starts,
            marks=np.zeros((groups, size), dtype=np.bool_),
            costs=np.zeros(groups, dtype=np.int64),
            faults=np.empty((groups + 1, size), dtype=np.uint32),
            fault_counts=np.zeros(groups + 1, dtype=np.int64),
            routes=encoding.routes.copy(),
            trail=new_trail(tables),
            rng_state=new_state(leg.seed),
        )

    def _schedule(self, leg: Leg) -> Schedule:
        work, (start, end) = self._encoding.tables.stations.objective, leg.temperatures
        gain = 0.0 if work == ABSENT else _LIKELY_WORK_STEPS * self.steps[work] * leg.weights[work]
        cooling = (end / start) ** (1 / leg.moves)
        return Schedule(
            int(leg.moves),
            np.array(leg.weights),
            float(start),
            float(cooling),
            float(leg.aim),
            float(gain),
            leg.explore,
        )


# A move is dropped before its utility work is scored unless this many steps would save it.
_LIKELY_WORK_STEPS = 0.5


def typical_steps(encoding: Encoding) -> FloatArray:
    """By objective: the order of size of one move's effect on it. Counts change by 1."""
    stations, steps = encoding.tables.stations, np.ones(len(encoding.units))
    if stations.objective != ABSENT:
        cars = np.bincount(stations.model[: encoding.size]) / encoding.size
        variance = sum(
            (cars @ (side - (cars @ side)[:, np.newaxis]) ** 2).sum() / 2
            for side in (stations.longer, stations.shorter)
        )
        steps[stations.objective] = max(np.sqrt(variance), 1.0)
    return steps
