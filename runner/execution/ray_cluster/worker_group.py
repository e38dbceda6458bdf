"""Runs the other cores of a run with `workers` > 1, as actors that keep their tables."""

import os
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import ray
from ray import cloudpickle

from packbench.runner.execution import memory
from packbench.runner.execution.attempt import seed_global_generators, warm_up
from packbench.runner.execution.ray_cluster.messages import WorkerConfig
from packbench.runner.execution.run_log import RunLog
from packbench.runner.planning.solver_config import Setting

# A solver that passes a new function on every call must not fill the memory with old ones.
_MAX_FUNCTIONS = 8


class SecondaryWorker:
    """Runs as an actor, on the same node as its leader."""

    def start(self, config: WorkerConfig, parent: str) -> int:
        config.unpack(Path(tempfile.mkdtemp(dir=parent)))
        self._log = RunLog(Path(parent))
        return os.getpid()

    def begin(self, setting: Setting, seed: int) -> None:
        warm_up(setting)
        seed_global_generators(seed)
        self._functions: dict[int, Callable[[Any], Any]] = {}
        memory.reset_peak()
        self._cpu_start = time.process_time()

    def apply(self, slot: int, function: bytes | None, items: bytes) -> bytes:
        if function is not None:
            self._functions[slot] = cloudpickle.loads(function)
        with self._log.capturing():
            return _dumped([self._functions[slot](item) for item in cloudpickle.loads(items)])

    def end(self) -> tuple[float, int]:
        self._functions = {}
        return time.process_time() - self._cpu_start, memory.peak_bytes()


class WorkerGroup:
    """The leader's side. Item i goes to worker i mod n, and worker 0 is the leader itself."""

    def __init__(self, secondaries: Sequence[Any], config: WorkerConfig, folder: Path) -> None:
        self._secondaries = secondaries
        self.pids: list[int] = ray.get(
            [secondary.start.remote(config, str(folder)) for secondary in secondaries]
        )
        self._forget()

    def begin(self, setting: Setting, seed: int) -> None:
        if others := list(enumerate(self._secondaries, 1)):
            ray.get([each.begin.remote(setting, seed + number) for number, each in others])

    def end(self) -> tuple[float, int]:
        """Returns the secondaries' processor seconds and peak memory, summed."""
        self._forget()
        usage = (
            ray.get([secondary.end.remote() for secondary in self._secondaries])
            if self._secondaries
            else []
        )
        return sum(seconds for seconds, _ in usage), sum(peak for _, peak in usage)

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        count = min(len(self._secondaries) + 1, len(items))
        if count <= 1:
            return [function(item) for item in items]
        slot, packed = self._slot_of(function), None
        pending = []
        for index, secondary in enumerate(self._secondaries[: count - 1], 1):
            is_new = index not in self._holders[slot]
            if is_new:
                packed = packed or _dumped(function)
                self._holders[slot].add(index)
            share = _dumped(items[index::count])
            pending.append(secondary.apply.remote(slot, packed if is_new else None, share))
        outcomes: list[Any] = [None] * len(items)
        outcomes[::count] = [function(item) for item in items[::count]]
        for index, share in enumerate(ray.get(pending), 1):
            outcomes[index::count] = cloudpickle.loads(share)
        return outcomes

    def _forget(self) -> None:
        self._functions: dict[int, Callable[[Any], Any]] = {}
        self._holders: dict[int, set[int]] = {}
        self._seen = 0

    def _slot_of(self, function: Callable[[Any], Any]) -> int:
        for slot, known in self._functions.items():
            # A bound method is a new object each time that it is named.
            if known is function or (hasattr(function, "__self__") and known == function):
                return slot
        slot, self._seen = self._seen % _MAX_FUNCTIONS, self._seen + 1
        self._functions[slot], self._holders[slot] = function, set()
        return slot


def _dumped(value: Any) -> bytes:
    """Pickles a value here, since Ray's arrays are read-only and Numba would compile anew."""
    return bytes(cloudpickle.dumps(value))
