"""Annealing along many weight vectors, and Pareto local search on what that finds."""

from dataclasses import dataclass

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.archive import MAX_POINTS, Archive
from packbench.solvers.sequencing.evaluation.encoding import Encoding
from packbench.solvers.sequencing.local_search.base import LocalSearch
from packbench.solvers.sequencing.local_search.task_size import Pace
from packbench.solvers.sequencing.local_search.worker import Leg, Trip, Walker
from packbench.solvers.sequencing.pareto_search.weight_schedule import endless_walks


@dataclass(frozen=True)
class ParetoSearch(LocalSearch):
    """Works in passes, each longer than the last, so that a good front is there at any time."""

    front_size: int | None = None
    polish: float = 0.15

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "front_size", 1, MAX_POINTS)
        in_range(self, "polish", 0, 0.99)

    def most_points(self) -> int | None:
        return self.front_size

    def search(
        self, encoding: Encoding, archive: Archive, bounds: FloatArray, run: Context
    ) -> None:
        walker = Walker(encoding, archive.points)
        pace, identity = Pace(encoding, walker, run, self.searches), np.eye(len(bounds))
        walks = endless_walks(archive, walker.steps, self.polish, run.rng)
        # A walk that is longer than a trip waits here for the next one.
        unfinished: list[Leg | None] = [None] * pace.searches
        while run.has_budget() and not archive.meets(bounds):
            trips = []
            for search, quota in enumerate(pace.quotas()):
                legs = []
                while quota:
                    leg, unfinished[search] = (unfinished[search] or next(walks)).split(
                        quota, run.rng
                    )
                    legs.append(leg)
                    quota -= leg.moves
                trips.append(Trip(legs, identity, archive.values))
            for search, arrival in enumerate(pace.travel(trips)):
                archive.add(arrival.finds, arrival.find_values)
                if rest := unfinished[search]:
                    unfinished[search] = rest._replace(order=arrival.order)
