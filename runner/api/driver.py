"""Sends runs to Ray, and puts what comes back on disk and then into MLflow."""

from __future__ import annotations

import errno
import json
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
from packbench.runner.api.resume import resumption_of
from packbench.runner.api.status import ActivityFile
from packbench.runner.console.redaction import redacted, redacted_values
from packbench.runner.console.terminal import StatusLine, warn
from packbench.runner.execution.cores import usable_cores
from packbench.runner.execution.progress import Progress
from packbench.runner.execution.ray_cluster.connection import connected
from packbench.runner.execution.ray_cluster.messages import WorkerConfig
from packbench.runner.execution.shipping import shipment_of, with_real_paths
from packbench.runner.planning.instances import unique_labels
from packbench.runner.planning.plan import Plan
from packbench.runner.planning.solver_code import SolverCodes
from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results import provenance, schema
from packbench.runner.results.best_pictures import BestPictures
from packbench.runner.results.record import Record
from packbench.runner.results.store import Store
from packbench.runner.results.versions import REPEAT_OVERRIDE
from packbench.runner.tracking.tracker import Tracker

if TYPE_CHECKING:
    from packbench.runner.execution.ray_cluster.pool import Finished, Pool

# Runs that end within this time of the last write share the next file.
_COMMIT_SECONDS = 1.0


class Driver:
    """Open it, call `run` once or several times, then `finish`.

    The plan gives the options and the user's code; `run` takes any specs that use that code.
    Ray starts when the first run is missing, and stops with `finish` or on leaving.
    """

    def __init__(self, plan: Plan, out: Path, line: StatusLine) -> None:
        self._plan, self.options, self._line = plan, plan.options, line
        self.store = Store(out)
        self.tracker = Tracker(self.store, plan.options) if plan.options.tracked else None
        settings, cluster = {spec.setting for spec in plan.specs}, plan.options.cluster
        self._shipment = shipment_of(
            settings, plan.options.plugins, shares_disk=not cluster.address
        )
        self._codes = SolverCodes()
        self._columns = {setting: self._setting_columns(setting) for setting in settings}
        self._activity = ActivityFile(self.store)
        self._stored_ids: dict[str, str] = {}
        self._best_pictures: BestPictures | None = None
        self._pool: Pool | None = None
        self._open, self._ray = ExitStack(), ExitStack()
        self._attempts: Counter[str] = Counter()
        self._labels: dict[str, str] = {}
        self._warned = False
        widest = max(spec.workers for spec in plan.specs)
        cores = cluster.cpus or (usable_cores() if cluster.is_local else None)
        if cores and widest > cores:
            raise InputError(f"workers={widest}, but the sweep has {cores} cores (cluster.cpus)")

    def __enter__(self) -> Driver:
        with ExitStack() as stack:
            stack.enter_context(self.store)
            stack.callback(self._activity.remove)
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
        """Makes the runs that have no row yet, and returns how many that was."""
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
                for spec, record, final, seconds in finished:
                    if final:
                        progress.count(spec, seconds, failed=record.row["status"] != "ok")
                if waiting and time.monotonic() - committed > _COMMIT_SECONDS:
                    batch, waiting = waiting, []
                    self._commit(batch)
                    committed = time.monotonic()
                if self._line.is_due:
                    self._line.show(progress.line(pool.active()), progress.done, progress.total)
                if self._activity.is_due:
                    self._activity.write(pool.active())
        finally:
            self._commit(waiting)
        return len(missing)

    def stored_id(self, spec: RunSpec) -> str:
        """Returns the id of the row that holds a spec's run, once `run` has had the spec."""
        return self._stored_ids.get(spec.run_id, spec.run_id)

    def finish(self) -> None:
        """Stops Ray, and leaves the tables whole: scored and merged."""
        self._ray.close()
        self._pool = None
        score_fronts(self.store)
        self.store.compact()

    def _missing(self, specs: Sequence[RunSpec]) -> list[RunSpec]:
        names = self.store.runs.read(["instance_digest", "instance"]).to_pydict().values()
        instances = {spec.instance.digest: spec.instance for spec in specs}.values()
        self._labels = unique_labels(instances, dict(zip(*names, strict=True)))
        self.store.keep_instances(instances)
        resumption = resumption_of(self.store, specs, self.options.rerun, self._codes)
        if resumption.stale:
            self._line.say(
                f"{resumption.stale:,} runs were made by code that has changed since, and run "
                "again; their rows move to attempts/"
            )
        if resumption.kept_of_other_code and not self._warned:
            self._warned = True
            warn(
                f"the code has changed since {resumption.kept_of_other_code:,} of these runs were "
                f"made; they are kept. To repeat them, add {REPEAT_OVERRIDE}"
            )
        self.store.withdraw(resumption.replaced)
        self.store.amend_params(resumption.new_params)
        self._stored_ids |= resumption.stored_ids
        self._activity.plan(map(self.stored_id, specs))
        self._attempts = Counter(self.store.attempts.read(["run_id"])["run_id"].to_pylist())
        if self.options.pictures == "best":
            self._best_pictures = BestPictures(self.store)
        return resumption.to_run

    def _started_pool(self) -> Pool:
        if self._pool is None:
            options = self.options
            verb = "joining" if options.cluster.address else "starting"
            self._line.say(f"{verb} Ray")
            meanwhile = self.tracker.start if self.tracker else None
            scratch = self._ray.enter_context(connected(options.cluster, meanwhile))
            from packbench.runner.execution.ray_cluster.pool import Pool

            config = WorkerConfig(
                self._shipment,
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

    def _commit(self, batch: list[Finished]) -> None:
        for each in batch:
            self._complete(each.record, each.spec)
        if retried := [each.record.row for each in batch if not each.final]:
            self.store.note_attempts(retried)
        if done := [each.record for each in batch if each.final]:
            if self._best_pictures:
                self._best_pictures.thin(done)
            self.store.commit(done)
            if self.tracker:
                self.tracker.offer(done)

    def _setting_columns(self, setting: Setting) -> schema.Row:
        code, params = self._codes.of(setting), redacted_values(json.loads(setting.params))
        return {
            "experiment": self.options.name,
            "problem": setting.problem,
            "solver": setting.name,
            "setting": redacted(setting.label),
            "params": json.dumps(params, sort_keys=True, ensure_ascii=False),
            "target": setting.target,
            "solver_code": code.digest,
            "user_commit": code.commit,
            "code": provenance.source_digest(),
            "commit": provenance.git_commit(),
            "format_version": schema.FORMAT_VERSION,
        }

    def _complete(self, record: Record, spec: RunSpec) -> None:
        """Adds the columns of the plan, and tidies what the run said."""
        if error := record.row.get("error"):
            record.row["error"] = redacted(with_real_paths(error))
        if record.log:
            text = redacted(with_real_paths(record.log.decode(errors="surrogateescape")))
            record.log = text.encode(errors="surrogateescape")
        if spec.setting not in self._columns:
            self._columns[spec.setting] = self._setting_columns(spec.setting)
        instance, objective = spec.instance, record.row.get("objective")
        comparable = objective is not None and instance.best_known is not None
        self._attempts[spec.run_id] += 1
        record.row |= self._columns[spec.setting] | {
            "run_id": spec.run_id,
            "instance": self._labels[instance.digest],
            "instance_set": instance.instance_set or "files",
            "instance_digest": instance.digest,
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
        }
