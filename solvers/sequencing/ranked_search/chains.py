"""The walks of one stage of the ranked search, and the best order that they have met."""

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.rng import new_seed
from packbench.solvers.sequencing.archive import Archive
from packbench.solvers.sequencing.evaluation.arrays import Cars
from packbench.solvers.sequencing.local_search.task_size import Pace
from packbench.solvers.sequencing.local_search.worker import Leg, Trip

# The share of the moves that start at a violation or a colour border. The rest stir the order.
_AIM = 0.6


class Climb:
    def __init__(
        self,
        order: Cars,
        values: FloatArray,
        worth: FloatArray,
        archive: Archive,
        pace: Pace,
        run: Context,
    ) -> None:
        """Orders are compared by `worth @ values`. Each new best is offered to the archive."""
        self.order, self.values, self.worth = order, values, worth
        self.began = self.improved_at = run.evaluations
        self._archive, self._pace, self._run = archive, pace, run
        self._walks = [(order, values)] * pace.searches

    def advance(self, weights: FloatArray) -> None:
        """One trip for every walk, at temperature 1."""
        run, known = self._run, np.array([[self.worth @ self.values]])
        trips = [
            Trip(
                [Leg(order, moves, weights, new_seed(run.rng), aim=_AIM)],
                self.worth[np.newaxis],
                known,
            )
            for (order, _), moves in zip(self._walks, self._pace.quotas(), strict=False)
        ]
        for index, arrival in enumerate(self._pace.travel(trips)):
            self._walks[index] = arrival.order, arrival.values
            for order, values in zip(arrival.finds, arrival.find_values, strict=True):
                if self.worth @ (values - self.values) < 0:
                    self.order, self.values, self.improved_at = order, values, run.evaluations
                    self._archive.add(arrival.finds, arrival.find_values)

    def regroup(self) -> FloatArray:
        """Walks that are behind go on from the leader. Returns the leader's values."""
        leader = min(self._walks, key=lambda walk: self.worth @ walk[1])
        self._walks = [
            leader if self.worth @ (walk[1] - leader[1]) > 0 else walk for walk in self._walks
        ]
        return leader[1]

    def go_back(self) -> None:
        self._walks = [(self.order, self.values)] * len(self._walks)
