"""Divides what is left of a run's budget among the tasks of one `run.map` call."""

import math
import sys
import time
from typing import NamedTuple

from packbench.solvers.contract import Context


class BudgetShare(NamedTuple):
    """Says what one task may spend. It holds a duration, since processes need not share a clock."""

    evaluations: int
    seconds: float

    def deadline(self) -> float:
        """Returns the `time.perf_counter()` by which a task that starts now must end."""
        return time.perf_counter() + self.seconds


def share_budget(
    run: Context,
    tasks: int,
    *,
    evaluations: int = sys.maxsize,
    seconds: float = math.inf,
    reserve: float = 0.0,
) -> list[BudgetShare]:
    """Returns a share for each task. Together they take at most `evaluations` and `seconds`.

    The evaluations are dealt evenly, so the last shares may have none. Where there are more tasks
    than workers, they run in turns and the time is divided between the turns. The last `reserve`
    seconds of the run are left for the caller.
    """
    each, extra = divmod(run.evaluations_left(evaluations), tasks)
    turns = -(-tasks // run.workers)
    seconds = max(0.0, min(seconds, run.seconds_left() - reserve)) / turns
    return [BudgetShare(each + (task < extra), seconds) for task in range(tasks)]
