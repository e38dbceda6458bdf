"""The driver: sends runs to Ray, and puts what comes back on disk and then into MLflow."""

from __future__ import annotations

import errno
import random
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from packbench.problems.errors import InputError
from packbench.runner.analysis.front_scores import score_fronts
from packbench.runner.console.terminal import StatusLine, warn
from packbench.runner.execution.cores import usable_cores
from packbench.runner.execution.progress import Progress
from packbench.runner.execution.ray_cluster.connection import connected
from packbench.runner.execution.ray_cluster.messages import WorkerConfig
from packbench.runner.planning.instances import unique_labels
from packbench.runner.planning.plan import Plan
from packbench.runner.planning.spec import RunSpec
from packbench.runner.planning.user_code import user_sources
from packbench.runner.results import provenance, schema
from packbench.runner.results.record import Record
from packbench.runner.results.store import Store
from packbench.runner.tracking.tracker import Tracker

if TYPE_CHECKING:
    from packbench.runner.execution.ray_cluster.pool import Finished, Pool

# Runs that end within this time of the last write share the next file.
_COMMIT_SECONDS = 0.25


class Driver:
    """Open it, call `run` once or several times, then `finish`.

    The plan gives the options and the user's code; `run` takes any specs that use that code.
    Ray starts when the first run is missing, and stops with `finish` or on leaving.
    """

    def __init__(self, plan: Plan, out: Path, line: StatusLine) -> None:
        self._plan, self.options, self._line = plan, plan.options, line
        self.store = Store(out)
        self.tracker = Tracker(self.store, plan.options) if plan.options.tracked else None
        settings = {spec.setting for spec in plan.specs}
        modules = [setting.target.rpartition(".")[0] for setting in settings]
        files = [file for setting in settings for file in getattr(setting.solver(), "files", ())]
        self._sources = user_sources([*modules, *plan.options.plugins], files)
        self._code = provenance.code_digest(self._sources)
        self._pool: Pool | None = None
        self._open, self._ray = ExitStack(), ExitStack()
        self._attempts: Counter[str] = Counter()
        self._labels: dict[str, str] = {}
        self._warned = False
        cluster, widest = plan.options.cluster, max(spec.workers for spec in plan.specs)
        cores = cluster.cpus or (None if cluster.address else usable_cores())
        if cores and widest > cores:
            raise InputError(f"workers={widest}, but the sweep has {cores} cores (cluster.cpus)")

    def __enter__(self) -> Driver:
        with ExitStack() as stack:
            stack.enter_context(self.store)
            if self.tracker:
                stack.callback(self.tracker.abandon)
            stack.push(self._ray)
            origin = {"commit": provenance.git_commit(), "versions": provenance.versions()}
            self.store.describe(self._plan.config | origin)
            self._open = stack.pop_all()
        return self

    def __exit__(self, kind: Any, error: BaseException | None, trace: Any) -> None:
        self._open.__exit__(kind, error, trace)
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise OSError(
                f"{self.store.path}: the disk is full. Finished runs are kept: make room, "
                "then run the same command"
            ) from error

    def run(self, specs: Sequence[RunSpec], *, quietly: bool = False) -> int:
        """Run those that have no row yet, and return how many that was."""
        missing = self._missing(specs)
        if not missing:
            return 0
        if len(missing) < len(specs) and not quietly:
            self._line.say(
                f"{len(specs) - len(missing):,} of {len(specs):,} runs are there already"
            )
        # So that no solver always meets the machine in the same state.
        random.Random(0).shuffle(missing)
        progress, waiting = Progress(missing), list["Finished"]()
        pool, committed = self._started_pool(), 0.0
        try:
            for finished in pool.run(missing):
                waiting += finished
                if waiting and time.monotonic() - committed > _COMMIT_SECONDS:
                    batch, waiting = waiting, []
                    self._commit(batch, progress)
                    committed = time.monotonic()
                self._line.show(progress.line(pool.busy_cores))
        finally:
            self._commit(waiting, progress)
        return len(missing)

    def finish(self) -> None:
        """Stop Ray, and leave the tables whole: scored and merged."""
        self._ray.close()
        self._pool = None
        score_fronts(self.store)
        self.store.compact()

    def _missing(self, specs: Sequence[RunSpec]) -> list[RunSpec]:
        columns = ["run_id", "status", "code", "instance_digest", "instance"]
        ids, statuses, codes, digests, names = self.store.runs.read(columns).to_pydict().values()
        instances = {spec.instance.digest: spec.instance for spec in specs}.values()
        self._labels = unique_labels(instances, dict(zip(digests, names, strict=True)))
        self.store.keep_instances(instances)
        missing = {spec.run_id: spec for spec in specs}
        again, stale = [], 0
        for run_id, status, code in zip(ids, statuses, codes, strict=True):
            if run_id in missing and status in self.options.rerun:
                again.append(run_id)
            elif missing.pop(run_id, None):
                stale += code != self._code
        if stale and not self._warned:
            self._warned = True
            warn(
                f"the code has changed since {stale:,} of these runs were made; they are kept. "
                "For fresh results, choose another folder with --out"
            )
        self.store.withdraw(again)
        self._attempts = Counter(self.store.attempts.read(["run_id"])["run_id"].to_pylist())
        return list(missing.values())

    def _started_pool(self) -> Pool:
        if self._pool is None:
            options = self.options
            verb = "joining" if options.cluster.address else "starting"
            self._line.say(f"{verb} Ray; a solver's first use on a machine also compiles it")
            meanwhile = self.tracker.start if self.tracker else None
            scratch = self._ray.enter_context(connected(options.cluster, meanwhile))
            from packbench.runner.execution.ray_cluster.pool import Pool

            config = WorkerConfig(
                self._sources,
                options.plugins,
                options.memory_mb,
                options.pictures != "none",
                scratch,
            )
            self._pool = Pool(options.cluster, config, options.retries)
            self._ray.callback(self._pool.close)
            if self.tracker:
                self.tracker.wait_until_started()  # Its start would take a core from the runs.
        return self._pool

    def _commit(self, batch: list[Finished], progress: Progress) -> None:
        for spec, record, _ in batch:
            self._complete(record, spec)
        if retried := [record.row for _, record, final in batch if not final]:
            self.store.note_attempts(retried)
        if done := [(spec, record) for spec, record, final in batch if final]:
            self.store.commit([record for _, record in done])
            for spec, record in done:
                progress.count(spec, failed=record.row["status"] != "ok")
            if self.tracker:
                self.tracker.offer([record for _, record in done])

    def _complete(self, record: Record, spec: RunSpec) -> None:
        instance, objective = spec.instance, record.row.get("objective")
        comparable = objective is not None and instance.best_known is not None
        self._attempts[spec.run_id] += 1
        record.row |= {
            "run_id": spec.run_id,
            "experiment": self.options.name,
            "problem": spec.setting.problem,
            "instance": self._labels[instance.digest],
            "instance_set": instance.instance_set or "files",
            "instance_digest": instance.digest,
            "solver": spec.setting.name,
            "setting": spec.setting.label,
            "params": spec.setting.params,
            "replication": spec.replication,
            "seed": spec.seed,
            "workers": spec.workers,
            "budget_seconds": spec.budget.seconds,
            "budget_evaluations": spec.budget.evaluations,
            "best_known": instance.best_known,
            "best_known_source": instance.best_known_source or None,
            "gap": schema.gap(objective, instance.best_known) if comparable else None,
            "attempt": self._attempts[spec.run_id],
            "finished": datetime.now(UTC),
            "code": self._code,
            "commit": provenance.git_commit(),
            "format_version": schema.FORMAT_VERSION,
        }
