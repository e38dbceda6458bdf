"""Runs the parallel annealing chains of one stage, and keeps the best order that they find."""

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.rng import new_seed
from packbench.solvers.sequencing.archive import ParetoArchive
from packbench.solvers.sequencing.evaluation.arrays import Cars
from packbench.solvers.sequencing.local_search.task_size import TaskSizer
from packbench.solvers.sequencing.local_search.worker import AnnealingRun, WorkerTask

# This share of the moves starts at a violation or a colour border. The rest start anywhere.
_TARGETED_SHARE = 0.6


class AnnealingChains:
    def __init__(
        self,
        order: Cars,
        values: FloatArray,
        rank_weights: FloatArray,
        archive: ParetoArchive,
        sizer: TaskSizer,
        run: Context,
    ) -> None:
        """Orders are compared by `rank_weights @ values`. Each new best goes to the archive."""
        self.order, self.values, self.rank_weights = order, values, rank_weights
        self.began = self.improved_at = run.evaluations
        self._archive, self._sizer, self._run = archive, sizer, run
        self._states = [(order, values)] * sizer.searches

    def advance(self, weights: FloatArray) -> None:
        """Runs one task of every chain, at temperature 1."""
        run, known = self._run, np.array([[self.rank_weights @ self.values]])
        tasks = [
            WorkerTask(
                [
                    AnnealingRun(
                        order, moves, weights, new_seed(run.rng), targeted_share=_TARGETED_SHARE
                    )
                ],
                self.rank_weights[np.newaxis],
                known,
            )
            for (order, _), moves in zip(self._states, self._sizer.quotas(), strict=False)
        ]
        for index, result in enumerate(self._sizer.run_tasks(tasks)):
            self._states[index] = result.order, result.values
            for order, values in zip(result.found, result.found_values, strict=True):
                if self.rank_weights @ (values - self.values) < 0:
                    self.order, self.values, self.improved_at = order, values, run.evaluations
                    self._archive.add(result.found, result.found_values)

    def follow_leader(self) -> FloatArray:
        """Moves the chains that are behind to the leader's order, and returns its values."""
        leader = min(self._states, key=lambda state: self.rank_weights @ state[1])
        self._states = [
            leader if self.rank_weights @ (state[1] - leader[1]) > 0 else state
            for state in self._states
        ]
        return leader[1]

    def return_to_best(self) -> None:
        self._states = [(self.order, self.values)] * len(self._states)
