"""Runs one spec here, with threads as its workers: no Ray and no MLflow."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from packbench.runner.execution.attempt import GRACE_SECONDS, Attempt, hard_limit, warm_up
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.outcome import Outcome
from packbench.solvers.contract import Improvement, in_turn


def run_here(
    spec: RunSpec,
    listener: Callable[[Improvement], None] | None = None,
    *,
    keep_on_interrupt: bool = False,
) -> Outcome:
    """A thread cannot be killed: a solver that overruns is told to stop, and left behind.

    With `keep_on_interrupt`, Ctrl-C ends the budget early instead of raising.
    """
    warm_up(spec.setting)
    pool = ThreadPoolExecutor(spec.workers)

    def spread(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        return list(pool.map(function, items)) if len(items) > 1 else in_turn(function, items)

    attempt = Attempt(spec, spread if spec.workers > 1 else in_turn, listener)
    done = threading.Event()

    def solve() -> None:
        try:
            attempt.solve()
        finally:
            done.set()

    threading.Thread(target=solve, name="solver", daemon=True).start()
    try:
        done.wait(hard_limit(spec.budget))
    except KeyboardInterrupt:
        if not keep_on_interrupt:
            raise
        attempt.context.stop()
        done.wait(GRACE_SECONDS)
    finally:
        attempt.context.stop()
        pool.shutdown(wait=done.is_set(), cancel_futures=True)
    return attempt.outcome()
