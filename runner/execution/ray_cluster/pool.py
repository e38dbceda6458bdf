"""Keeps the cluster's cores busy, and accounts for every run, whatever happens to its worker."""

import pickle
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import ray

from packbench.problems.errors import InputError
from packbench.runner.console.terminal import warn
from packbench.runner.execution.progress import ActiveRun
from packbench.runner.execution.ray_cluster.cluster_info import Nodes
from packbench.runner.execution.ray_cluster.messages import Job, WorkerConfig
from packbench.runner.execution.ray_cluster.slot import Slot
from packbench.runner.planning.cluster_options import Cluster
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.outcome import Status
from packbench.runner.results.record import Record

_TICK_SECONDS = 0.2
_NODES_SECONDS = 3.0
# After a run this short, further ones wait at the worker, so that it never waits for the driver.
# Behind a long run they could sit while another core is free.
_SHORT_SECONDS, _QUEUED_BEHIND_SHORT = 2.0, 1
_TINY_SECONDS, _QUEUED_BEHIND_TINY = 0.02, 15
_MAX_FAILED_STARTS = 5
# A reference to a stored object costs the driver more to send than an instance of this size.
_MAX_INLINE_BYTES = 50_000
_LOST = "the worker or its node was lost"
_OUT_OF_MEMORY = (
    "Ray killed the worker because its node ran out of memory; "
    "make fewer runs at once with cluster.cpus, or limit each with memory_mb"
)


class Finished(NamedTuple):
    spec: RunSpec
    record: Record
    final: bool
    """This is false when the run gets another try."""
    seconds: float | None = None
    """This is how long it held its cores, with loading, checking and drawing."""


class Pool:
    def __init__(self, cluster: Cluster, config: WorkerConfig, retries: int) -> None:
        self._cluster, self._config, self._retries = cluster, config, retries
        self._nodes = Nodes(verify=cluster.address is not None)
        self._refreshed = time.monotonic()
        self._slots: list[Slot] = []
        self._recoveries: dict[Any, tuple[list[Job], bool]] = {}
        self._documents: dict[str, Any] = {}
        self._queue: deque[RunSpec] = deque()
        self._sent: dict[str, RunSpec] = {}
        self._losses: Counter[str] = Counter()
        self._failed_starts = 0

    def active(self) -> list[ActiveRun]:
        now = time.monotonic()
        return [
            ActiveRun(self._sent[call.job.run_id], now - slot.since, call.compiles)
            for slot in self._slots
            for call in islice(slot.running, 1)
        ]

    def run(self, specs: Sequence[RunSpec]) -> Iterator[list[Finished]]:
        """Yields what has finished, and an empty list now and then while nothing has."""
        widest, most = max(spec.workers for spec in specs), max(self._nodes.cores, default=0)
        if 0 < most < widest:
            cause = f"workers={widest}, but the largest node has {most} cores"
            if not self._cluster.address:
                raise InputError(cause)
            warn(f"{cause}; those runs wait until the cluster adds a larger node")
        for workers in sorted({spec.workers for spec in specs}):
            self._queue = deque(spec for spec in specs if spec.workers == workers)
            while self._queue or self._sent:
                self._resize(workers)
                self._feed()
                yield list(self._collect())

    def close(self) -> None:
        for slot in list(self._slots):
            self._retire(slot)

    def _retire(self, slot: Slot) -> None:
        self._slots.remove(slot)
        slot.close()

    def _resize(self, workers: int) -> None:
        if time.monotonic() - self._refreshed > _NODES_SECONDS:
            self._nodes.refresh()
            self._refreshed = time.monotonic()
        for slot in [slot for slot in self._slots if slot.workers != workers]:
            self._retire(slot)
        # Asking for cores that are not there yet is what makes an autoscaler add them.
        offered = sum(cores // workers for cores in self._nodes.cores)
        wanted = self._cluster.cpus // workers if self._cluster.cpus else offered
        wanted = min(max(wanted, 1), len(self._queue) + len(self._sent))
        self._slots += [Slot(workers, self._config) for _ in range(wanted - len(self._slots))]

    def _feed(self) -> None:
        for slot in self._slots:
            depth = 1
            if slot.last_seconds < _SHORT_SECONDS and len(self._queue) > 2 * len(self._slots):
                tiny = slot.last_seconds < _TINY_SECONDS
                depth += _QUEUED_BEHIND_TINY if tiny else _QUEUED_BEHIND_SHORT
            while slot.place and self._queue and len(slot.running) < depth:
                if slot.running and len(self._queue) <= 2 * len(self._slots):
                    break
                slot.submit(self._job(self._queue.popleft()))

    def _job(self, spec: RunSpec) -> Job:
        self._sent[spec.run_id] = spec
        if (digest := spec.instance.digest) not in self._documents:
            data = pickle.dumps(spec.instance.document)
            self._documents[digest] = data if len(data) <= _MAX_INLINE_BYTES else ray.put(data)
        document = self._documents[digest]
        return Job(spec.run_id, document, spec.setting, spec.budget, spec.workers, spec.seed)

    def _collect(self) -> Iterator[Finished]:
        slots = {answer: slot for slot in self._slots if (answer := slot.awaited()) is not None}
        answers = [*slots, *self._recoveries]
        ready = ray.wait(answers, timeout=_TICK_SECONDS)[0]
        if ready and len(answers) > 1:
            ready = ray.wait(answers, num_returns=len(answers), timeout=0)[0]
        for answer in ready:
            if answer in self._recoveries:
                yield from self._recovered(answer)
            elif slots[answer].place is None:
                self._started(slots[answer])
            else:
                yield from self._answered(slots[answer])

    def _started(self, slot: Slot) -> None:
        try:
            place = ray.get(slot.starting)
        except ray.exceptions.RayError as error:
            self._retire(slot)
            self._nodes.refresh()
            self._failed_starts += 1
            if self._failed_starts > _MAX_FAILED_STARTS + len(self._slots):
                cause = _OUT_OF_MEMORY if _is_memory_kill(error) else getattr(error, "cause", error)
                raise InputError(f"the cluster's workers cannot start: {cause}") from None
        else:
            self._nodes.refresh()  # It may be on a node that has just joined.
            slot.place, self._failed_starts = place, 0

    def _answered(self, slot: Slot) -> Iterator[Finished]:
        answer, job, compiles = slot.running[0]
        try:
            record = ray.get(answer)
        except ray.exceptions.RayError as error:
            self._retire(slot)
            self._recoveries[slot.recover()] = slot.jobs, _is_memory_kill(error)
            return
        seconds = slot.advance()
        if compiles:
            return
        slot.last_seconds = record.row["seconds"]
        yield Finished(self._sent.pop(job.run_id), record, final=True, seconds=seconds)
        if record.row["status"] == Status.CRASHED and slot.workers > 1:
            # One of its other workers may be dead, or still at work.
            self._queue.extendleft(self._sent.pop(job.run_id) for job in slot.jobs)
            self._retire(slot)

    def _recovered(self, answer: Any) -> Iterator[Finished]:
        jobs, for_memory = self._recoveries.pop(answer)
        try:
            found = ray.get(answer)
        except ray.exceptions.RayError:
            found = None
        lost = Record({"status": str(Status.CRASHED), "error": _LOST, "metrics": {}})
        run_id, record, explained = found or (jobs[0].run_id, lost, False)
        if for_memory:
            record.row["error"] = _OUT_OF_MEMORY + "".join(record.row["error"].partition("\n")[1:])
        self._losses[run_id] += 1
        final = explained or self._losses[run_id] > self._retries
        for job in jobs:
            spec = self._sent.pop(job.run_id)
            if job.run_id != run_id or not final:
                self._queue.appendleft(spec)
            if job.run_id == run_id:
                yield Finished(spec, record, final)


def _is_memory_kill(error: Exception) -> bool:
    return isinstance(error, ray.exceptions.OutOfMemoryError) or "low on memory" in str(error)
