"""Says how far a sweep is, what holds it up, and how long it has to go."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from packbench.runner.console.terminal import duration
from packbench.runner.planning.spec import RunSpec

# A run is named as slow once it has taken this many times as long as its peers, and this long.
_SLOW_FACTOR, _SLOW_SECONDS = 5, 5.0
# Loading compiled kernels from the cache takes less than this, and is not worth a word.
_COMPILING_SECONDS = 1.5


class ActiveRun(NamedTuple):
    spec: RunSpec
    seconds: float
    compiling: bool


class _Kind(NamedTuple):
    """Runs of one kind are expected to take equally long."""

    label: str
    limit: float | None
    evaluations: int | None
    workers: int


def core_seconds(spec: RunSpec) -> float | None:
    """Returns the most that a run may take, which is unknown under an evaluation budget."""
    return spec.budget.seconds and spec.budget.seconds * spec.workers


class Progress:
    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self.total, self.done, self._failed = len(specs), 0, 0
        self._left = Counter(map(_kind, specs))
        self._timed: Counter[_Kind] = Counter()
        self._seconds: dict[_Kind, float] = defaultdict(float)

    def count(self, spec: RunSpec, seconds: float | None, *, failed: bool) -> None:
        self.done += 1
        self._failed += failed
        self._left[kind := _kind(spec)] -= 1
        if seconds is not None and not failed:
            self._timed[kind] += 1
            self._seconds[kind] += seconds

    def line(self, active: Sequence[ActiveRun]) -> str:
        words = [f"{self.done:,} of {self.total:,} runs"]
        if self._failed:
            words.append(f"{self._failed:,} failed")
        if self.done < self.total:
            words.append(self._outlook(active))
        return ", ".join(words)

    def _outlook(self, active: Sequence[ActiveRun]) -> str:
        """Gives no estimate while something runs whose end cannot be foreseen."""
        if not active:
            return "waiting for cores"
        longest_first = sorted(active, key=lambda run: -run.seconds)
        for spec, seconds, compiling in longest_first:
            if compiling and seconds > _COMPILING_SECONDS:
                return f"compiling {spec.setting.name} for {duration(seconds)} (only on first use)"
        cores = sum(run.spec.workers for run in active)
        if any(run.compiling for run in active):
            return f"busy cores: {cores}"
        for spec, seconds, _ in longest_first:
            usual = self._expected(_kind(spec))
            if usual is not None and seconds > max(_SLOW_SECONDS, _SLOW_FACTOR * usual):
                return (
                    f"slow: {spec.setting.label} on {spec.instance.name} has taken "
                    f"{duration(seconds)}, where others take {usual:.2g} s"
                )
        left = self._seconds_left(active, cores)
        return ("" if left is None else f"about {duration(left)} left, ") + f"busy cores: {cores}"

    def _expected(self, kind: _Kind) -> float | None:
        if self._timed[kind]:
            return self._seconds[kind] / self._timed[kind]
        return kind.limit

    def _seconds_left(self, active: Sequence[ActiveRun], cores: int) -> float | None:
        expected = {kind: self._expected(kind) for kind, count in self._left.items() if count}
        if None in expected.values():
            return None
        work = sum(self._left[kind] * kind.workers * (each or 0) for kind, each in expected.items())
        longest = 1.0
        for spec, seconds, _ in active:
            usual = expected.get(_kind(spec)) or 0
            work -= spec.workers * min(seconds, usual)
            # A run that has outlasted its peers may well go on to its limit.
            end = usual if seconds < usual else spec.budget.seconds or 2 * seconds
            longest = max(longest, end - seconds)
        return max(longest, work / cores)


def _kind(spec: RunSpec) -> _Kind:
    return _Kind(spec.setting.label, spec.budget.seconds, spec.budget.evaluations, spec.workers)
