"""The node's side of a run: load, solve, check, draw."""

import fcntl
import hashlib
import shutil
import tempfile
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import ray

from packbench.datasets.instance import Instance
from packbench.problems.user_cache import user_cache
from packbench.runner.execution import memory
from packbench.runner.execution.attempt import Attempt, hard_limit, judged, warm_up
from packbench.runner.execution.crash_journal import Spool, read_remains
from packbench.runner.execution.ray_cluster.messages import Job, WorkerConfig
from packbench.runner.execution.ray_cluster.worker_group import Crew
from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.outcome import Outcome, Status
from packbench.runner.results.record import Record, record_of

_WARM_UP_SECONDS = 1800
_INSTANCES_KEPT = 256


class Worker:
    """Runs as an actor, one run after another, so that kernels are loaded once."""

    def start(self, config: WorkerConfig, mates: Sequence[Any]) -> tuple[str, str]:
        """Returns where `salvage` finds its spool: the node and the folder."""
        self._folder = Path(tempfile.mkdtemp(prefix="packbench-", dir=config.scratch))
        config.unpack(self._folder)
        self._config = config
        self._spool = Spool(self._folder)
        self._crew = Crew(mates, config, self._folder)
        self._warm: set[Setting] = set()
        return ray.get_runtime_context().get_node_id(), str(self._folder)

    def run(self, job: Job) -> Record:
        self._spool.begin(job.run_id)
        try:
            outcome, peak = self._attempt(job)
        except Exception:  # Every run ends as a row, also one that could not begin.
            outcome, peak = Outcome(Status.CRASHED, error=traceback.format_exc()), None
        finally:
            self._spool.die_after(None)
        return record_of(outcome, peak, with_picture=self._config.pictures)

    def close(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _attempt(self, job: Job) -> tuple[Outcome, int]:
        spec, limit_mb = _spec(job), self._config.memory_mb
        if job.setting not in self._warm:
            self._spool.die_after(_WARM_UP_SECONDS)
            with _first_or_after(job.setting):
                warm_up(job.setting)
            self._warm.add(job.setting)
        self._crew.begin(job.setting)
        memory.reset_peak()
        attempt = Attempt(spec, self._crew.map, self._spool.keep)
        self._spool.die_after(hard_limit(job.budget))
        with memory.watching(limit_mb, self._crew.pids, self._spool.die_now):
            attempt.solve()
        self._spool.die_after(None)
        peak, outcome = memory.peak_bytes(), attempt.outcome()
        with suppress(ray.exceptions.RayActorError):  # The solver has reported a mate's death.
            mates_seconds, mates_peak = self._crew.end()
            outcome.cpu_seconds = (outcome.cpu_seconds or 0) + mates_seconds
            peak += mates_peak
        if outcome.status is Status.OK and (excess := memory.excess_message(peak, limit_mb)):
            outcome.status, outcome.error = Status.CRASHED, excess
        return outcome, peak


def salvage(config: WorkerConfig, folder: str, jobs: list[Job]) -> tuple[str, Record, bool] | None:
    """Runs on a dead worker's node. Returns its run's id and record, and whether we know why."""
    try:
        config.unpack(Path(folder))
        remains = read_remains(Path(folder))
        for job in jobs:
            if job.run_id == remains.run_id:
                if remains.outcome.status is Status.TIMEOUT:
                    remains.outcome.seconds = hard_limit(job.budget) or _WARM_UP_SECONDS
                bound = remains.last.bound if remains.last else None
                outcome = judged(_spec(job), remains.outcome, remains.last, bound)
                record = record_of(outcome, None, with_picture=config.pictures)
                return job.run_id, record, remains.explained
        return None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _spec(job: Job) -> RunSpec:
    return RunSpec(_instance(job.document), job.setting, job.budget, job.workers, job.seed)


@lru_cache(_INSTANCES_KEPT)
def _instance(document: Any) -> Instance:
    return Instance.from_document(ray.get(document))


@contextmanager
def _first_or_after(setting: Setting) -> Iterator[None]:
    """One worker of a node compiles a solver; the others wait, then load it from the cache."""
    name = hashlib.sha256(setting.target.encode()).hexdigest()[:16]
    with ExitStack() as stack:
        with suppress(OSError):  # Without the lock, they only compile side by side.
            (user_cache() / "locks").mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((user_cache() / "locks" / name).open("a+"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                fcntl.flock(lock, fcntl.LOCK_SH)
        yield
