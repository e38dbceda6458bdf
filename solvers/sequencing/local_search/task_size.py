"""Chooses how many moves a worker's task makes, so that the clock is read about every 30 ms."""

from collections.abc import Sequence

from packbench.solvers.budget_sharing import share_budget
from packbench.solvers.contract import Context
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.evaluator import steps_to_evaluate
from packbench.solvers.sequencing.local_search.worker import (
    AnnealingWorker,
    WorkerResult,
    WorkerTask,
)

# Longer tasks waste less on setting up; shorter ones let the search steer more finely.
_TASK_SECONDS, _MIN_TASKS = 0.03, 200
_FIRST_MOVES = 200
_SECONDS_IN_STEP = 1e-9


class TaskSizer:
    """Sizes the tasks and sends them to the workers. One move drawn is one evaluation."""

    def __init__(
        self, encoding: DayEncoding, worker: AnnealingWorker, run: Context, searches: int | None
    ) -> None:
        self._worker, self._run = worker, run
        self.searches = searches or (1 if run.repeatable else run.workers)
        arrays = encoding.arrays
        if run.budget.evaluations is not None:
            move = 60 + 10 * int(arrays.rules.longest.sum()) + 100 * len(arrays.stations.length)
            share = max(run.budget.evaluations // (_MIN_TASKS * self.searches), _FIRST_MOVES)
            self._moves = float(min(share, _TASK_SECONDS / (move * _SECONDS_IN_STEP)))
        else:
            self._moves = _FIRST_MOVES
        # Setting up costs a few whole evaluations, which must stay a small part of a task.
        least = max(30 * steps_to_evaluate(encoding) * _SECONDS_IN_STEP, _TASK_SECONDS / 10)
        self._seconds = max(min((run.budget.seconds or 0) / _MIN_TASKS, _TASK_SECONDS), least)

    def quotas(self) -> list[int]:
        """Returns the moves that each search may draw now. The last round may leave some out."""
        each = max(int(self._moves), 1)
        shares = share_budget(self._run, self.searches, evaluations=each * self.searches)
        return [share.evaluations for share in shares if share.evaluations]

    def run_tasks(self, tasks: Sequence[WorkerTask]) -> list[WorkerResult]:
        run, start = self._run, self._run.seconds
        results = run.map(self._worker, tasks)
        run.spend(sum(annealing.moves for task in tasks for annealing in task.annealings))
        if not run.repeatable:
            wanted = min(self._seconds, run.seconds_left())
            self._moves *= min(wanted / max(run.seconds - start, 1e-6), 3.0)
            self._moves = max(self._moves, 1.0)
        return results
