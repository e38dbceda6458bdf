"""How far a sweep is, and how long it has to go."""

import time
from collections.abc import Sequence

from packbench.runner.console.terminal import duration
from packbench.runner.planning.spec import RunSpec


def core_seconds(spec: RunSpec) -> float | None:
    """The most that a run may take; unknown under an evaluation budget."""
    return spec.budget.seconds and spec.budget.seconds * spec.workers


class Progress:
    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self._total, self._done, self._failed = len(specs), 0, 0
        self._all_timed = all(spec.budget.seconds for spec in specs)
        self._work_left, self._work_done = sum(map(self._work, specs)), 0.0
        self._began: float | None = None
        self._last_end = 0.0

    def count(self, spec: RunSpec, *, failed: bool) -> None:
        self._done += 1
        self._failed += failed
        self._work_left -= self._work(spec)
        self._work_done += self._work(spec)
        self._last_end = time.monotonic()

    def line(self, busy_cores: int) -> str:
        if busy_cores and self._began is None:
            self._began = time.monotonic()
        words = [f"{self._done:,} of {self._total:,} runs"]
        if self._failed:
            words.append(f"{self._failed:,} failed")
        if self._done < self._total:
            left = self._seconds_left(busy_cores) if busy_cores else None
            if left is not None:
                words.append(f"about {duration(left)} left")
            words.append(f"busy cores: {busy_cores}" if busy_cores else "waiting for cores")
        return ", ".join(words)

    def _work(self, spec: RunSpec) -> float:
        return (core_seconds(spec) or 0) if self._all_timed else spec.workers

    def _seconds_left(self, cores: int) -> float | None:
        """At the pace so far; until each core has finished a run, by the budgets."""
        assert self._began is not None
        now = time.monotonic()
        if self._done >= cores:
            pace = (self._last_end - self._began) / self._work_done
            return max(1.0, self._work_left * pace - (now - self._last_end))
        if self._all_timed:
            return max(1.0, (self._work_left + self._work_done) / cores - (now - self._began))
        return None
