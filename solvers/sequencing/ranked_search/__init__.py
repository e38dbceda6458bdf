"""This local search for ranked objectives improves one priority after another.

The moves are those of the ROADEF 2005 winners, Estellon, Gardi and Nouioua: swaps, insertions
and reversals, aimed at violations and colour borders. `stage.py` has the annealing cycles for one
priority, `chains.py` runs them on several workers, and `local_search/` has the annealing itself.
"""

from dataclasses import dataclass

import numpy as np

from packbench.problems.errors import InputError
from packbench.problems.sequencing import Instance
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.archive import ParetoArchive
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.local_search.base import SequencingLocalSearch
from packbench.solvers.sequencing.local_search.task_size import TaskSizer
from packbench.solvers.sequencing.local_search.worker import AnnealingWorker
from packbench.solvers.sequencing.ranked_search.chains import AnnealingChains
from packbench.solvers.sequencing.ranked_search.stage import PriorityStage

# This maps the number of stages still to come to the share of the budget left that one may use.
_SHARES = {0: 1.0, 1: 0.65, 2: 0.4}


@dataclass(frozen=True)
class RankedSearch(SequencingLocalSearch):
    """Anneals one ranked objective after another, and holds those above it at their best."""

    def validate(self, instance: Instance) -> None:
        if not instance.ranked and len(instance.objectives) > 1:
            raise InputError(
                "ranked-search needs ranked objectives: add --with ranked=true, "
                "or use sequencing/pareto-search for a front"
            )

    def archive_size(self) -> int:
        return 1

    def search(
        self, encoding: DayEncoding, archive: ParetoArchive, bounds: FloatArray, run: Context
    ) -> None:
        worker = AnnealingWorker(encoding, max_found=1)
        sizer = TaskSizer(encoding, worker, run, self.searches)
        priorities = np.argsort(-encoding.rank_weights * worker.steps, kind="stable").tolist()
        priorities = [each for each in priorities if encoding.counts(each)]
        patience = 1.0
        while run.has_budget() and not archive.meets(bounds):
            order, values = archive.orders[0], archive.values[0]
            rank_weights = np.zeros(len(bounds))
            for rank, focus in enumerate(priorities, 1):
                rank_weights[focus] = encoding.rank_weights[focus]
                if run.has_budget() and values[focus] > bounds[focus]:
                    until = 1 - (1 - _SHARES[len(priorities) - rank]) * (1 - run.progress())
                    chains = AnnealingChains(
                        order, values, rank_weights.copy(), archive, sizer, run
                    )
                    stage = PriorityStage(
                        chains, priorities[:rank], worker.steps, bounds[focus], until, run
                    )
                    stage.improve(patience)
                    order, values = chains.order, chains.values
            patience *= 2
