"""Runs of simulated annealing, as tasks that any worker can do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.rng import new_seed, new_state
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, Cars
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.evaluator import evaluate, new_starts
from packbench.solvers.sequencing.evaluation.ratio_violations import new_window_buffers
from packbench.solvers.sequencing.local_search.annealing import (
    AnnealingSchedule,
    AnnealingState,
    anneal,
)
from packbench.solvers.sequencing.local_search.kernel_archive import new_kernel_archive
from packbench.solvers.sequencing.local_search.move_sampling import MoveDistribution
from packbench.solvers.sequencing.local_search.move_weights import move_distribution


class AnnealingRun(NamedTuple):
    order: Cars
    moves: int
    weights: FloatArray
    """This is the energy per unit of each objective."""
    seed: int
    temperatures: tuple[float, float] = (1.0, 1.0)
    """These are the temperatures at the start and at the end."""
    targeted_share: float = 0.5
    """This share of the moves starts at a violation or a colour border."""
    explore: bool = False

    def split(
        self, moves: int, rng: np.random.Generator
    ) -> tuple["AnnealingRun", "AnnealingRun | None"]:
        """Returns the first moves, and the rest if there is any, which still needs its order."""
        if moves >= self.moves:
            return self, None
        start, end = self.temperatures
        middle = start * (end / start) ** (moves / self.moves)
        rest = self._replace(
            moves=self.moves - moves, seed=new_seed(rng), temperatures=(middle, end)
        )
        return self._replace(moves=moves, temperatures=(start, middle)), rest


class WorkerTask(NamedTuple):
    annealings: Sequence[AnnealingRun]
    projection: FloatArray
    """This turns objectives into the keys by which orders are compared."""
    known: FloatArray
    """These keys need not be found again."""


class WorkerResult(NamedTuple):
    order: Cars
    """The last annealing run ended at this order."""
    values: FloatArray
    """These are that order's values, in the objectives that have a weight."""
    found: Cars
    """No known key is as good as any of these orders, and none dominates another."""
    found_values: FloatArray


class AnnealingWorker:
    def __init__(self, encoding: DayEncoding, max_found: int) -> None:
        self._encoding, self._max_found = encoding, max_found
        self._distributions: dict[bytes, MoveDistribution] = {}
        self.steps = typical_steps(encoding)

    def __call__(self, task: WorkerTask) -> WorkerResult:
        encoding, arrays = self._encoding, self._encoding.arrays
        archive = new_kernel_archive(task.projection, task.known, self._max_found, encoding.size)
        for annealing in task.annealings:
            if (weighted := (annealing.weights > 0).tobytes()) not in self._distributions:
                self._distributions[weighted] = move_distribution(encoding, annealing.weights)
            state = self._state(annealing)
            anneal(arrays, self._distributions[weighted], state, self._schedule(annealing), archive)
        order, found = state.row[arrays.first : arrays.end], archive.orders[archive.fresh]
        return WorkerResult(order, state.values, found, evaluate(encoding, found))

    def _state(self, annealing: AnnealingRun) -> AnnealingState:
        encoding, arrays = self._encoding, self._encoding.arrays
        size, groups = encoding.size, len(arrays.rules.kind)
        place = np.empty(size, dtype=np.uint32)
        place[annealing.order] = np.arange(size)
        starts, row = new_starts(encoding), encoding.row(annealing.order)
        values = evaluate(encoding, row[np.newaxis, arrays.first : arrays.end], starts)[0]
        return AnnealingState(
            row=row,
            spare=np.empty_like(row),
            place=place,
            values=values,
            change=np.zeros_like(values),
            starts=starts,
            marks=np.zeros((groups, size), dtype=np.bool_),
            costs=np.zeros(groups, dtype=np.int64),
            targets=np.empty((groups + 1, size), dtype=np.uint32),
            target_counts=np.zeros(groups + 1, dtype=np.int64),
            readings=encoding.readings.copy(),
            buffers=new_window_buffers(arrays),
            rng_state=new_state(annealing.seed),
        )

    def _schedule(self, annealing: AnnealingRun) -> AnnealingSchedule:
        work, (start, end) = self._encoding.arrays.stations.objective, annealing.temperatures
        gain = (
            0.0
            if work == ABSENT
            else _LIKELY_WORK_STEPS * self.steps[work] * annealing.weights[work]
        )
        cooling = (end / start) ** (1 / annealing.moves)
        return AnnealingSchedule(
            int(annealing.moves),
            np.array(annealing.weights),
            float(start),
            float(cooling),
            float(annealing.targeted_share),
            float(gain),
            annealing.explore,
        )


# A move is dropped before its utility work is scored unless this many steps would save it.
_LIKELY_WORK_STEPS = 0.5


def typical_steps(encoding: DayEncoding) -> FloatArray:
    """Estimates how much one move changes each objective. Counts change by 1."""
    stations, steps = encoding.arrays.stations, np.ones(len(encoding.units))
    if stations.objective != ABSENT:
        cars = np.bincount(stations.model[: encoding.size]) / encoding.size
        variance = sum(
            (cars @ (side - (cars @ side)[:, np.newaxis]) ** 2).sum() / 2
            for side in (stations.longer, stations.shorter)
        )
        steps[stations.objective] = max(np.sqrt(variance), 1.0)
    return steps
