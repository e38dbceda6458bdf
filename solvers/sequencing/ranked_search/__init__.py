"""Local search for ranked objectives, one priority after another.

The moves are those of the ROADEF 2005 winners, Estellon, Gardi and Nouioua: swaps, insertions
and reversals, aimed at violations and colour borders.
"""

from dataclasses import dataclass

import numpy as np

from packbench.problems.errors import InputError
from packbench.problems.sequencing import Instance
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.archive import Archive
from packbench.solvers.sequencing.evaluation.encoding import Encoding
from packbench.solvers.sequencing.local_search.base import LocalSearch
from packbench.solvers.sequencing.local_search.task_size import Pace
from packbench.solvers.sequencing.local_search.worker import Walker
from packbench.solvers.sequencing.ranked_search.chains import Climb
from packbench.solvers.sequencing.ranked_search.stage import Stage

# By the number of stages still to come: the share of the budget left that a stage may use.
_SHARES = {0: 1.0, 1: 0.65, 2: 0.4}


@dataclass(frozen=True)
class RankedSearch(LocalSearch):
    """Each stage anneals one objective, and holds those above it at their best."""

    def validate(self, instance: Instance) -> None:
        if not instance.ranked and len(instance.objectives) > 1:
            raise InputError(
                "ranked-search needs ranked objectives: add --with ranked=true, "
                "or use sequencing/pareto-search for a front"
            )

    def most_points(self) -> int:
        return 1

    def search(
        self, encoding: Encoding, archive: Archive, bounds: FloatArray, run: Context
    ) -> None:
        walker = Walker(encoding, most_finds=1)
        pace = Pace(encoding, walker, run, self.searches)
        priorities = np.argsort(-encoding.rank_weights * walker.steps, kind="stable").tolist()
        priorities = [each for each in priorities if encoding.counts(each)]
        patience = 1.0
        while run.has_budget() and not archive.meets(bounds):
            order, values = archive.orders[0], archive.values[0]
            worth = np.zeros(len(bounds))
            for rank, focus in enumerate(priorities, 1):
                worth[focus] = encoding.rank_weights[focus]
                if run.has_budget() and values[focus] > bounds[focus]:
                    until = 1 - (1 - _SHARES[len(priorities) - rank]) * (1 - run.progress())
                    climb = Climb(order, values, worth.copy(), archive, pace, run)
                    stage = Stage(climb, priorities[:rank], walker.steps, bounds[focus], until, run)
                    stage.improve(patience)
                    order, values = climb.order, climb.values
            patience *= 2
