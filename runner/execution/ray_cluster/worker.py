"""Makes a run on a node: it loads, solves, checks and draws."""

import fcntl
import hashlib
import pickle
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
from packbench.runner.execution.crash_journal import CrashJournal, read_crash_record
from packbench.runner.execution.ray_cluster.messages import Job, WorkerConfig
from packbench.runner.execution.ray_cluster.worker_group import WorkerGroup
from packbench.runner.execution.run_log import RunLog
from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.outcome import Outcome, Status
from packbench.runner.results.record import Record, record_of
from packbench.solvers.external import FILES_ADVICE

_WARM_UP_SECONDS = 1800
_INSTANCES_KEPT = 256


class Worker:
    """Runs as an actor, one run after another, so that kernels are loaded once."""

    def start(self, config: WorkerConfig, secondaries: Sequence[Any]) -> tuple[str, str]:
        """Returns where `recover` finds its journal: the node and the folder."""
        self._folder = Path(tempfile.mkdtemp(prefix="packbench-", dir=config.scratch))
        config.unpack(self._folder)
        self._config = config
        self._journal = CrashJournal(self._folder)
        self._group = WorkerGroup(secondaries, config, self._folder)
        self._log = RunLog(self._folder)
        self._log.keep_short()
        self._warm: set[Setting] = set()
        return ray.get_runtime_context().get_node_id(), str(self._folder)

    def prepare(self, job: Job) -> None:
        """Compiles the job's solver ahead of its run, so that the driver can tell the two apart."""
        self._journal.begin(job.run_id)
        with self._log.capturing(), suppress(Exception):  # The run meets the fault again.
            self._warm_up(job.setting)

    def run(self, job: Job) -> Record:
        self._journal.begin(job.run_id)
        try:
            with self._log.capturing():
                outcome, peak = self._attempt(job)
        except Exception as error:  # Every run ends as a row, also one that could not begin.
            outcome, peak = Outcome(Status.CRASHED, error=traceback.format_exc().rstrip()), None
            outcome.exception = error
        finally:
            self._journal.die_after(None)
        if isinstance(outcome.exception, FileNotFoundError):
            outcome.error = f"{outcome.error} ({FILES_ADVICE})"
        return self._log.move_into(record_of(outcome, peak, with_picture=self._config.pictures))

    def close(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _warm_up(self, setting: Setting) -> None:
        if setting not in self._warm:
            self._journal.die_after(_WARM_UP_SECONDS)
            try:
                with _first_or_after(setting):
                    warm_up(setting)
            finally:
                self._journal.die_after(None)
            self._warm.add(setting)

    def _attempt(self, job: Job) -> tuple[Outcome, int]:
        spec, limit_mb = _spec(job), self._config.memory_mb
        self._warm_up(job.setting)
        self._group.begin(job.setting, job.seed)
        memory.reset_peak()
        attempt = Attempt(spec, self._group.map, self._journal.keep)
        self._journal.die_after(hard_limit(job.budget))
        with memory.watching(limit_mb, self._group.pids, self._journal.die_now):
            attempt.solve()
        self._journal.die_after(None)
        peak, outcome = memory.peak_bytes(), attempt.outcome()
        with suppress(ray.exceptions.RayActorError):  # The solver has reported a secondary's death.
            other_seconds, other_peak = self._group.end()
            outcome.cpu_seconds = (outcome.cpu_seconds or 0) + other_seconds
            peak += other_peak
        if outcome.status is Status.OK and (excess := memory.excess_message(peak, limit_mb)):
            outcome.status, outcome.error = Status.CRASHED, excess
        return outcome, peak


def recover(config: WorkerConfig, folder: str, jobs: list[Job]) -> tuple[str, Record, bool] | None:
    """Runs on a dead worker's node. Returns its run's id and record, and whether we know why."""
    try:
        config.unpack(Path(folder))
        crash = read_crash_record(Path(folder))
        for job in jobs:
            if job.run_id == crash.run_id:
                if crash.outcome.status is Status.TIMEOUT:
                    crash.outcome.seconds = hard_limit(job.budget) or _WARM_UP_SECONDS
                bound = crash.last.bound if crash.last else None
                outcome = judged(_spec(job), crash.outcome, crash.last, bound)
                record = record_of(outcome, None, with_picture=config.pictures)
                return job.run_id, RunLog(Path(folder)).move_into(record), crash.explained
        return None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _spec(job: Job) -> RunSpec:
    return RunSpec(_instance(job.document), job.setting, job.budget, job.workers, job.seed)


@lru_cache(_INSTANCES_KEPT)
def _instance(document: Any) -> Instance:
    data = document if isinstance(document, bytes) else ray.get(document)
    return Instance.from_document(pickle.loads(data))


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
