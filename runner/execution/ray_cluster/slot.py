"""The driver's handle on the cores of one run at a time."""

from collections import deque
from contextlib import suppress
from typing import Any

import ray
from ray.util import placement_group, remove_placement_group
from ray.util.scheduling_strategies import (
    NodeAffinitySchedulingStrategy,
    PlacementGroupSchedulingStrategy,
)

from packbench.runner.execution.ray_cluster.messages import Job, WorkerConfig
from packbench.runner.execution.ray_cluster.worker import Worker, salvage
from packbench.runner.execution.ray_cluster.worker_group import Mate

# Ray must not retry anything by itself: each attempt has to be recorded.
_WORKER = ray.remote(num_cpus=1, max_restarts=0, max_task_retries=0)(Worker)
_MATE = ray.remote(num_cpus=1, max_restarts=0, max_task_retries=0)(Mate)
_SALVAGE = ray.remote(num_cpus=0, max_retries=0, max_calls=1)(salvage)
_CLOSE_SECONDS = 2


class Slot:
    """A worker and its mates. All their cores are reserved together, on one node."""

    def __init__(self, workers: int, config: WorkerConfig) -> None:
        self.workers = workers
        self._config = config
        self._group = None
        placement: dict[str, Any] = {}
        if workers > 1:
            self._group = placement_group([{"CPU": workers}], strategy="STRICT_PACK")
            placement["scheduling_strategy"] = PlacementGroupSchedulingStrategy(self._group)
        self._mates = [_MATE.options(**placement).remote() for _ in range(workers - 1)]
        self._worker = _WORKER.options(**placement).remote()
        self.starting = self._worker.start.remote(config, self._mates)
        self.place: tuple[str, str] | None = None
        """The node and the spool folder, once it has started."""
        self.running: deque[tuple[Any, Job]] = deque()
        self.last_seconds = float("inf")

    def awaited(self) -> Any:
        """The next answer that is due from it, if any."""
        if self.place is None:
            return self.starting
        return self.running[0][0] if self.running else None

    def submit(self, job: Job) -> None:
        self.running.append((self._worker.run.remote(job), job))

    def salvage(self) -> Any:
        assert self.place is not None
        node, folder = self.place
        there = NodeAffinitySchedulingStrategy(node, soft=False)
        jobs = [job for _, job in self.running]
        return _SALVAGE.options(scheduling_strategy=there).remote(self._config, folder, jobs)

    def close(self) -> None:
        if self.place and not self.running:
            with suppress(ray.exceptions.RayError):
                ray.get(self._worker.close.remote(), timeout=_CLOSE_SECONDS)
        for actor in (self._worker, *self._mates):
            ray.kill(actor)
        if self._group:
            remove_placement_group(self._group)
