"""Logs to MLflow beside the sweep, in a thread. Its failures never cost a run."""

import queue
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from packbench.runner.analysis.loading import load_results
from packbench.runner.analysis.overview import Overview, overview_of
from packbench.runner.console.redaction import redacted
from packbench.runner.console.terminal import StatusLine, warn
from packbench.runner.planning.options import Options
from packbench.runner.results.folder import DEFAULT_ROOT, ResultFolder
from packbench.runner.results.record import Record
from packbench.runner.tracking.location import tracking_uri

if TYPE_CHECKING:
    from packbench.runner.tracking.experiment import Experiment

# Runs beyond these, and those that end while MLflow is down, are read back from Parquet.
_MAX_WAITING = 5000
_RETRY_SECONDS = 30.0
_GATHER_SECONDS = 2.0
_START_SECONDS = 5.0
_ABANDON_SECONDS = 3.0
# The summaries are renewed at most this often, and take at most this share of a core.
_SUMMARY_SECONDS, _SUMMARY_CPU_SHARE = 10.0, 0.02
_SCORES = ["gap_to_best", "rank", "primal_integral"]


class Tracked(NamedTuple):
    uri: str
    experiment_id: str


class Tracker:
    def __init__(self, folder: ResultFolder, options: Options) -> None:
        self._folder = folder
        self._uri = tracking_uri(options.tracking_uri)
        self._name = options.name
        if folder.path.resolve() != (DEFAULT_ROOT / options.name).resolve():
            self._name += f" ({folder.path.resolve().name})"
        self._waiting: queue.Queue[Record] = queue.Queue(_MAX_WAITING)
        self._started, self._ending = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._follow, name="tracker", daemon=True)
        self._experiment: Experiment | None = None
        self._logs_runs = options.tracking_detail == "runs"
        self._has_news, self._summary_due = False, 0.0

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def wait_until_started(self) -> None:
        self._started.wait(_START_SECONDS)

    def offer(self, records: list[Record]) -> None:
        """Takes runs that are already on disk. Fronts wait for the end, when they are scored."""
        self._has_news = True
        for record in records if self._logs_runs else ():
            if not (self._waiting.full() or record.row.get("front")):
                self._waiting.put(Record(record.row, record.trace))

    def finish(self, line: StatusLine, overview: Overview, report: Path | None) -> Tracked | None:
        """Logs all that MLflow lacks, the summaries first. Returns None if that failed."""
        self._stop(None)
        try:
            experiment = self._connected()
            experiment.summarise(overview)
            experiment.drop_former_settings()
            if report:
                experiment.attach(report)
            if self._logs_runs:
                scores = overview.runs.set_index("run_id")[_SCORES].to_dict("index")
                for done, total in experiment.catch_up(scores):
                    line.show(f"logging to MLflow: {done:,} of {total:,} runs", done, total)
        except Exception as error:  # MLflow, its database drivers and HTTP each have their own.
            self._warn("log", error, "the same command logs what is missing, and repeats no run")
            return None
        if failure := experiment.writer.artifact_error:
            self._warn(
                "send artifacts",
                failure,
                "the metrics are there, and the same command tries the artifacts again",
            )
        return Tracked(self._uri, experiment.id)

    def abandon(self) -> None:
        self._stop(_ABANDON_SECONDS)

    def _stop(self, patience: float | None) -> None:
        self._ending.set()
        if self._thread.is_alive():
            self._thread.join(patience)

    def _connected(self) -> "Experiment":
        from packbench.runner.tracking.experiment import Experiment

        if self._experiment is None:
            self._experiment = Experiment(self._uri, self._name, self._folder)
        return self._experiment

    def _load_mlflow(self) -> None:
        """Runs wait for this, but not for the look at what a large sweep has logged already."""
        with suppress(Exception):  # Connecting meets the same fault, and reports it.
            from packbench.runner.tracking.client import open_client

            open_client(self._uri)
        self._started.set()

    def _follow(self) -> None:
        self._load_mlflow()
        self._ending.wait(_GATHER_SECONDS)
        warned = False
        while not self._ending.is_set():
            try:
                experiment = self._connected()
                self._summarise_if_due(experiment)
                count = min(self._waiting.qsize(), experiment.writer.batch)
                if records := [self._waiting.get() for _ in range(count)]:
                    traces = {record.row["run_id"]: record.trace_rows() for record in records}
                    experiment.log([record.row for record in records], traces, {})
                if count < experiment.writer.batch:
                    self._ending.wait(_GATHER_SECONDS)
            except Exception as error:
                self._experiment = None  # What it knew of the server may no longer hold.
                if not warned:
                    self._warn("log", error, "the sweep goes on, and MLflow catches up later")
                warned = True
                self._ending.wait(_RETRY_SECONDS)

    def _summarise_if_due(self, experiment: "Experiment") -> None:
        if self._has_news and (began := time.monotonic()) >= self._summary_due:
            self._has_news, cpu_before = False, time.thread_time()
            experiment.summarise(overview_of(load_results([self._folder.path])))
            pause = (time.thread_time() - cpu_before) / _SUMMARY_CPU_SHARE
            self._summary_due = began + max(_SUMMARY_SECONDS, pause)

    def _warn(self, action: str, error: Exception, outlook: str) -> None:
        cause = redacted(str(error)).strip().partition("\n")[0][:200]
        warn(f"cannot {action} to MLflow at {redacted(self._uri)} ({cause}); {outlook}")
