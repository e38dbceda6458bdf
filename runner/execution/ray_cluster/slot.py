"""Gives the driver a handle on the cores that make one run at a time."""

import time
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple

import ray
from ray.util import placement_group, remove_placement_group
from ray.util.scheduling_strategies import (
    NodeAffinitySchedulingStrategy,
    PlacementGroupSchedulingStrategy,
)

from packbench.runner.execution.ray_cluster.messages import Job, WorkerConfig
from packbench.runner.execution.ray_cluster.worker import Worker, recover
from packbench.runner.execution.ray_cluster.worker_group import SecondaryWorker
from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.user_code import import_target

# Ray must not retry anything by itself: each attempt has to be recorded.
# Its events for the dashboard would cost the driver time for each run.
_ACTOR = ray.remote(num_cpus=1, max_restarts=0, max_task_retries=0, enable_task_events=False)
_WORKER, _SECONDARY = _ACTOR(Worker), _ACTOR(SecondaryWorker)
_RECOVER = ray.remote(num_cpus=0, max_retries=0, max_calls=1)(recover)
_CLOSE_SECONDS = 2


class Call(NamedTuple):
    answer: Any
    job: Job
    compiles: bool
    """This is true for the call that prepares the job's solver, ahead of the call that runs it."""


class Slot:
    """A worker and its secondaries. All their cores are reserved together, on one node."""

    def __init__(self, workers: int, config: WorkerConfig) -> None:
        self.workers = workers
        self._config = config
        self._group = None
        placement: dict[str, Any] = {}
        if workers > 1:
            self._group = placement_group([{"CPU": workers}], strategy="STRICT_PACK")
            placement["scheduling_strategy"] = PlacementGroupSchedulingStrategy(self._group)
        self._secondaries = [_SECONDARY.options(**placement).remote() for _ in range(workers - 1)]
        self._worker = _WORKER.options(**placement).remote()
        self.starting = self._worker.start.remote(config, self._secondaries)
        self.place: tuple[str, str] | None = None
        """The node and the journal folder, once it has started."""
        self.running: deque[Call] = deque()
        self.since = 0.0
        """This is the `time.monotonic()` at which the first of those calls began."""
        self._prepared: set[Setting] = set()
        self.last_seconds = float("inf")

    def awaited(self) -> Any:
        """Returns the next answer that is due from it, if any."""
        if self.place is None:
            return self.starting
        return self.running[0].answer if self.running else None

    def submit(self, job: Job) -> None:
        if not self.running:
            self.since = time.monotonic()
        if job.setting not in self._prepared:
            self._prepared.add(job.setting)
            if hasattr(import_target(job.setting.target), "warm_up"):
                self.running.append(Call(self._worker.prepare.remote(job), job, compiles=True))
        self.running.append(Call(self._worker.run.remote(job), job, compiles=False))

    def advance(self) -> float:
        """Forgets the first call, which has been answered, and returns how long it took."""
        self.running.popleft()
        began, self.since = self.since, time.monotonic()
        return self.since - began

    @property
    def jobs(self) -> list[Job]:
        return [call.job for call in self.running if not call.compiles]

    def recover(self) -> Any:
        assert self.place is not None
        node, folder = self.place
        there = NodeAffinitySchedulingStrategy(node, soft=False)
        return _RECOVER.options(scheduling_strategy=there).remote(self._config, folder, self.jobs)

    def close(self) -> None:
        if self.place and not self.running:
            with suppress(ray.exceptions.RayError):
                ray.get(self._worker.close.remote(), timeout=_CLOSE_SECONDS)
        for actor in (self._worker, *self._secondaries):
            ray.kill(actor)
        if self._group:
            remove_placement_group(self._group)
