"""Writes runs to one MLflow experiment through the client, which works with any store."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from packbench.runner.tracking.client import (
    Dataset,
    DatasetInput,
    Metric,
    Param,
    RunTag,
    ViewType,
    get_artifact_repository,
    patiently,
)

MISSING_FILES = "packbench.missing_files"
"""This tag is "true" on a run whose artifacts could not be stored."""

_PAGE = 1000
# A server takes several requests to store one run, so it is given this many runs at once.
_SERVER_THREADS = 8


class MetricPoint(NamedTuple):
    name: str
    value: float
    timestamp: int
    step: int = 0


class SetDataset(NamedTuple):
    """An instance set, in the fields of an MLflow dataset."""

    name: str
    digest: str
    source_type: str = "local"
    source: str = "{}"


@dataclass(frozen=True)
class NewRun:
    """A whole MLflow run. Its times are in milliseconds."""

    name: str
    tags: Mapping[str, str]
    start: int
    end: int
    status: str = "FINISHED"
    params: Mapping[str, str] = field(default_factory=dict)
    points: Sequence[MetricPoint] = ()
    files: Sequence[Path] = ()
    datasets: Sequence[SetDataset] = ()


class RunUpdate(NamedTuple):
    run: str
    points: Sequence[MetricPoint]
    tags: Mapping[str, str]


class StoredRun(NamedTuple):
    run: str
    end: int | None
    """The end is written last, so a run without one was cut short."""
    deleted: bool
    tags: Mapping[str, str | None]


class MlflowWriter:
    batch = 8 * _SERVER_THREADS
    """This many runs are worth passing to `add` at once."""

    def __init__(self, client: Any, experiment_id: str) -> None:
        self._client, self._experiment_id = client, experiment_id
        self._threads = 1 if client.tracking_uri.startswith("sqlite") else _SERVER_THREADS
        self._datasets: set[SetDataset] = set()
        self.artifact_error: Exception | None = None
        """After this has happened, no more artifacts are tried."""

    def find(self, tags: Mapping[str, str], wanted: Sequence[str]) -> Iterator[StoredRun]:
        """Yields each run that has these tags, deleted ones too, with its `wanted` tags."""
        query = " AND ".join(f"tags.`{tag}` = '{value}'" for tag, value in tags.items())
        search, token = self._client.search_runs, None
        while True:
            page = patiently(search, [self._experiment_id], query, ViewType.ALL, _PAGE, None, token)
            for run in page:
                found = {tag: run.data.tags.get(tag) for tag in wanted}
                is_deleted = run.info.lifecycle_stage == "deleted"
                yield StoredRun(run.info.run_id, run.info.end_time, is_deleted, found)
            if not (token := page.token):
                return

    def add(self, runs: Sequence[NewRun]) -> list[str]:
        """Returns the ids of the new runs."""
        # Requests that bring the same new dataset at once would collide in the server.
        ids, rest = {}, []
        for index, run in enumerate(runs):
            if self._datasets.issuperset(run.datasets):
                rest.append(index)
            else:
                ids[index] = self._add(run)
                self._datasets.update(run.datasets)
        ids |= dict(zip(rest, self._each(self._add, [runs[i] for i in rest]), strict=True))
        return [ids[index] for index in range(len(runs))]

    def update(self, updates: Sequence[RunUpdate]) -> None:
        self._each(self._log, updates)

    def restate(self, run: str, summary: NewRun) -> None:
        """Gives a stored run the name, status, datasets, metrics and tags of `summary`."""
        patiently(self._client.update_run, run, summary.status, summary.name)
        self._log_datasets(run, summary.datasets)
        self._log(RunUpdate(run, summary.points, summary.tags))

    def attach(self, run: str, files: Sequence[Path], folder: str | None = None) -> bool:
        """Adds artifacts to a stored run, and returns whether that worked."""
        if self.artifact_error:
            return False
        return self._upload(patiently(self._client.get_run, run).info.artifact_uri, files, folder)

    def delete(self, run: str, tags: Mapping[str, str]) -> None:
        """Tags the run and deletes it."""
        self._log(RunUpdate(run, (), tags))
        patiently(self._client.delete_run, run)

    def _each(self, action: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        pool = ThreadPoolExecutor(self._threads)
        try:
            return list(pool.map(action, items))
        finally:
            pool.shutdown(cancel_futures=True)

    def _add(self, new: NewRun) -> str:
        create = self._client.create_run
        info = patiently(create, self._experiment_id, new.start, dict(new.tags), new.name).info
        tags = {} if self._upload(info.artifact_uri, new.files) else {MISSING_FILES: "true"}
        self._log(RunUpdate(info.run_id, new.points, tags), new.params)
        self._log_datasets(info.run_id, new.datasets)
        patiently(self._client.set_terminated, info.run_id, new.status, new.end)
        return str(info.run_id)

    def _upload(self, uri: str, files: Sequence[Path], folder: str | None = None) -> bool:
        if files and not self.artifact_error:
            try:
                store = get_artifact_repository(uri, tracking_uri=self._client.tracking_uri)
                for path in files:
                    patiently(store.log_artifact, str(path), folder)
            except Exception as error:  # Each kind of artifact store has its own.
                self.artifact_error = error
        return not (files and self.artifact_error)

    def _log(self, update: RunUpdate, params: Mapping[str, str] | None = None) -> None:
        patiently(
            self._client.log_batch,
            update.run,
            [Metric(*point) for point in update.points],
            [Param(*pair) for pair in (params or {}).items()],
            [RunTag(*pair) for pair in update.tags.items()],
            synchronous=True,
        )

    def _log_datasets(self, run: str, datasets: Sequence[SetDataset]) -> None:
        if datasets:
            inputs = [DatasetInput(Dataset(*each)) for each in datasets]
            patiently(self._client.log_inputs, run, inputs)
