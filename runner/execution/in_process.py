"""Runs one spec here, with threads as its workers: no Ray and no MLflow."""

import random
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from packbench.runner.execution.attempt import GRACE_SECONDS, Attempt, hard_limit, warm_up
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.outcome import Outcome
from packbench.solvers.contract import Improvement, Mapper, in_turn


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
    states, done = (random.getstate(), np.random.get_state()), threading.Event()
    with thread_mapper(spec.workers) as mapper:
        attempt = Attempt(spec, mapper, listener)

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
            # The run seeded the global generators, which the calling program may be using.
            random.setstate(states[0])
            np.random.set_state(states[1])
    return attempt.outcome()


@contextmanager
def thread_mapper(workers: int) -> Iterator[Mapper]:
    """Yields a `run.map` that spreads its items over threads."""
    pool = ThreadPoolExecutor(workers)

    def spread(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        return list(pool.map(function, items)) if len(items) > 1 else in_turn(function, items)

    try:
        yield spread if workers > 1 else in_turn
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
