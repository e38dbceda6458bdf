"""Finds a Pareto front by annealing along many weight vectors, and by Pareto local search.

Each pass anneals weighted sums of the objectives, each from the archive's best order for it, and
then searches the neighbours of the archive's orders. The design is our own. `weight_schedule.py`
plans the runs of a pass, and `local_search/` has the annealing that makes them.
"""

from dataclasses import dataclass

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.archive import MAX_POINTS, ParetoArchive
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.local_search.base import SequencingLocalSearch
from packbench.solvers.sequencing.local_search.task_size import TaskSizer
from packbench.solvers.sequencing.local_search.worker import (
    AnnealingRun,
    AnnealingWorker,
    WorkerTask,
)
from packbench.solvers.sequencing.pareto_search.weight_schedule import annealing_runs


@dataclass(frozen=True)
class ParetoSearch(SequencingLocalSearch):
    """Anneals towards a Pareto front in ever longer passes, so a good front is always there."""

    front_size: int | None = None
    polish: float = 0.15

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "front_size", 1, MAX_POINTS)
        in_range(self, "polish", 0, 0.99)

    def archive_size(self) -> int | None:
        return self.front_size

    def search(
        self, encoding: DayEncoding, archive: ParetoArchive, bounds: FloatArray, run: Context
    ) -> None:
        worker = AnnealingWorker(encoding, archive.points)
        sizer, identity = TaskSizer(encoding, worker, run, self.searches), np.eye(len(bounds))
        runs = annealing_runs(archive, worker.steps, self.polish, run.rng)
        # An annealing run that is longer than a task waits here for the next one.
        unfinished: list[AnnealingRun | None] = [None] * sizer.searches
        while run.has_budget() and not archive.meets(bounds):
            tasks = []
            for search, quota in enumerate(sizer.quotas()):
                annealings = []
                while quota:
                    annealing, unfinished[search] = (unfinished[search] or next(runs)).split(
                        quota, run.rng
                    )
                    annealings.append(annealing)
                    quota -= annealing.moves
                tasks.append(WorkerTask(annealings, identity, archive.values))
            for search, result in enumerate(sizer.run_tasks(tasks)):
                archive.add(result.found, result.found_values)
                if rest := unfinished[search]:
                    unfinished[search] = rest._replace(order=result.order)
