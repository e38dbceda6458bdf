"""Mirrors one result folder as an MLflow experiment: a parent per setting, a child per run."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from packbench.runner.analysis.overview import Overview
from packbench.runner.report.overview_text import overview_markdown
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.schema import Row
from packbench.runner.tracking import mapping
from packbench.runner.tracking.client import open_client, patiently
from packbench.runner.tracking.location import artifact_root, database_of
from packbench.runner.tracking.sqlite_writer import SqliteWriter
from packbench.runner.tracking.summaries import SettingSummary, set_metrics, setting_summaries
from packbench.runner.tracking.views import experiment_tags
from packbench.runner.tracking.writer import (
    MISSING_FILES,
    MetricPoint,
    MlflowWriter,
    NewRun,
    RunUpdate,
    StoredRun,
)

_SWEEP, _KEY, _STAMP = "packbench.sweep", "packbench.key", "packbench.stamp"
_SCORED, _METRICS, _LEVEL = "packbench.scored", "packbench.metrics", "level"
_REPORT, _REPLACED = "report", "replaced"
# The traces of this many runs are read back together. More take memory, and fewer take passes.
_CATCH_UP_RUNS = 5000

Scores = Mapping[str, Mapping[str, float]]
"""These are, by run id, the metrics that depend on the other runs."""


class Experiment:
    """Logs what MLflow lacks, so logging can be repeated at any time.

    Each MLflow run is tagged with our key and a hash of its content, its stamp. One that was cut
    short or has another stamp is replaced. One that a user has deleted is left deleted.
    """

    def __init__(self, uri: str, name: str, folder: ResultFolder) -> None:
        self._client = open_client(uri)
        self._folder = folder
        self._sweep = folder.identity.read_text()
        database = database_of(uri)
        self.id = self._experiment_id(name, database)
        fast = SqliteWriter(self._client, self.id, database) if database else None
        self.writer = fast if fast and fast.is_usable() else MlflowWriter(self._client, self.id)
        self._stored: dict[str, StoredRun] = {}
        self._searched: set[str] = set()
        self._tags: dict[str, str] = {}

    def summarise(self, overview: Overview) -> None:
        """Logs each setting's figures, the description and the views."""
        self._search("setting")
        first_runs = overview.runs.drop_duplicates(["label", *mapping.SETTING_COLUMNS])["run_id"]
        rows = self._folder.runs.read(run_ids=list(first_runs)).to_pylist()
        summaries = {mapping.setting_key(s.row): s for s in setting_summaries(overview, rows)}
        for key, summary in reversed(summaries.items()):
            self._log_summary(key, summary)
        gaps = list(dict.fromkeys(short for short, _ in set_metrics(overview).values()))
        longest = max(len(summary.name) for summary in summaries.values())
        for tag, value in experiment_tags(gaps, overview_markdown(overview), longest).items():
            if self._tags.get(tag) != value:
                patiently(self._client.set_experiment_tag, self.id, tag, value)
                self._tags[tag] = value

    def log(self, rows: Sequence[Row], traces: Mapping[str, Sequence[Row]], scores: Scores) -> None:
        self._search("run")
        self._add(
            {
                row["run_id"]: self._new_run(row, traces.get(row["run_id"], ()), scores)
                for row in rows
                if self._lacks(row)
            }
        )

    def catch_up(self, scores: Scores) -> Iterator[tuple[int, int]]:
        """Logs the runs, scores and artifacts that MLflow lacks. Yields its progress."""
        self._search("run")
        table, done = self._folder.runs.read(), 0
        for block in table.to_batches(_CATCH_UP_RUNS):
            rows = block.to_pylist()
            traces = self._traces([row["run_id"] for row in rows if self._lacks(row)])
            for first in range(0, len(rows), self.writer.batch):
                self.log(some := rows[first : first + self.writer.batch], traces, scores)
                self._complete([row["run_id"] for row in some], scores)
                yield (done := done + len(some)), len(table)

    def drop_former_settings(self) -> None:
        """Deletes the summaries of settings that the folder no longer has."""
        settings = self._folder.runs.read(mapping.SETTING_COLUMNS)
        distinct = settings.group_by(mapping.SETTING_COLUMNS).aggregate([]).to_pylist()
        keys = set(map(mapping.setting_key, distinct))
        for key, stored in list(self._stored.items()):
            if stored.tags[_LEVEL] == "setting" and key not in keys:
                self._remove(key)

    def attach(self, report: Path) -> None:
        self._search("report")
        if _REPORT not in self._stored:
            self._add(
                {_REPORT: NewRun("Report", self._own_tags(_REPORT, "report"), _now(), _now())}
            )
        if not (stored := self._stored[_REPORT]).deleted:
            self.writer.attach(stored.run, [report])
            self.writer.attach(stored.run, sorted(report.parent.glob("tables/*.csv")), "tables")

    def _search(self, level: str) -> None:
        """Reads which runs of one level the store has. Of several with one key, one counts."""
        if level in self._searched:
            return
        wanted = (_KEY, _STAMP, _SCORED, _METRICS, _LEVEL, MISSING_FILES)
        found = self.writer.find({_SWEEP: self._sweep, _LEVEL: level}, wanted)
        for run in sorted(found, key=lambda run: (not run.deleted, run.end or 0)):
            if (key := run.tags[_KEY]) and key != _REPLACED:
                self._remove(key)
                self._stored[key] = run
        self._searched.add(level)

    def _lacks(self, row: Row) -> bool:
        if (stored := self._stored.get(row["run_id"])) is None:
            return True
        if stored.deleted:  # If the run has been made again since, that is a new result.
            return stored.end != _end_of(row)
        return stored.end is None or stored.tags[_STAMP] != _stamp_of(row)

    def _traces(self, run_ids: list[str]) -> dict[str, list[Row]]:
        traces = defaultdict(list)
        if run_ids:
            columns = ["run_id", "seconds", "objective", "hypervolume"]
            for point in self._folder.traces.read(columns, run_ids).to_pylist():
                traces[point["run_id"]].append(point)
        return traces

    def _new_run(self, row: Row, trace: Sequence[Row], scores: Scores) -> NewRun:
        key, end = row["run_id"], _end_of(row)
        start, score = end - round(1000 * (row.get("seconds") or 0)), scores.get(key, {})
        metrics = mapping.run_metrics(row) | mapping.finite(score)
        tags = mapping.run_tags(row) | self._own_tags(key, "run") | {_STAMP: _stamp_of(row)}
        tags |= {
            "mlflow.parentRunId": self._parent(row),
            _SCORED: mapping.stamp(mapping.finite(score)),
        }
        return NewRun(
            mapping.run_name(row),
            tags,
            start,
            end,
            status="FINISHED" if row["status"] == "ok" else "FAILED",
            params=mapping.run_params(row),
            points=[
                *(MetricPoint(name, value, end) for name, value in metrics.items()),
                *(MetricPoint(name, y, start + ms, ms) for name, y, ms in mapping.curve(trace)),
            ],
            files=self._files(key),
            datasets=[mapping.set_dataset(row["instance_set"])],
        )

    def _files(self, run_id: str) -> list[Path]:
        kinds = (self._folder.solution, self._folder.picture, self._folder.log)
        return [path for path_of in kinds if (path := path_of(run_id)).exists()]

    def _parent(self, row: Row) -> str:
        """Returns the id of the setting's run, which gets its figures with the next summary."""
        self._search("setting")
        if (key := mapping.setting_key(row)) not in self._stored:
            summary = SettingSummary(row, row["setting"], {}, mapping.setting_tags(row), [], False)
            self._log_summary(key, summary)
        return self._stored[key].run

    def _log_summary(self, key: str, summary: SettingSummary) -> None:
        stamp = mapping.stamp([summary.name, summary.metrics, summary.tags, summary.all_failed])
        stored, now = self._stored.get(key), _now()
        if stored and (stored.deleted or (stored.end and stored.tags[_SCORED] == stamp)):
            return
        # MLflow cannot delete a metric, so one that no longer has a value becomes NaN.
        former = (stored.tags[_METRICS] or "").splitlines() if stored else []
        metrics = dict.fromkeys(former, float("nan")) | summary.metrics
        names = "".join(f"{name}\n" for name in summary.metrics)
        names = names[: mapping.MAX_VALUE_LENGTH].rpartition("\n")[0]
        new = NewRun(
            summary.name[: mapping.MAX_NAME_LENGTH],
            summary.tags | self._own_tags(key, "setting") | {_SCORED: stamp, _METRICS: names},
            now,
            now,
            status="FAILED" if summary.all_failed else "FINISHED",
            params=mapping.setting_params(summary.row),
            points=[MetricPoint(name, value, now) for name, value in metrics.items()],
            datasets=list(map(mapping.set_dataset, summary.sets)),
        )
        if stored and stored.end:
            self.writer.restate(stored.run, new)
            self._stored[key] = stored._replace(tags={**stored.tags, **new.tags})
        else:
            self._add({key: new})

    def _complete(self, keys: Sequence[str], scores: Scores) -> None:
        """Brings the scores of stored runs up to date, and adds artifacts that failed earlier."""
        updates, now = [], _now()
        for key in keys:
            stored, values = self._stored[key], mapping.finite(scores.get(key, {}))
            if stored.deleted:
                continue
            if stored.tags[_SCORED] != (stamp := mapping.stamp(values)):
                points = [MetricPoint(name, value, now) for name, value in values.items()]
                updates.append(RunUpdate(stored.run, points, {_SCORED: stamp}))
            is_bare = stored.tags.get(MISSING_FILES) == "true"
            if is_bare and self.writer.attach(stored.run, self._files(key)):
                updates.append(RunUpdate(stored.run, (), {MISSING_FILES: "false"}))
        self.writer.update(updates)

    def _own_tags(self, key: str, level: str) -> dict[str, str]:
        return {_SWEEP: self._sweep, _KEY: key, _LEVEL: level}

    def _add(self, runs: Mapping[str, NewRun]) -> None:
        """Adds runs, in place of any earlier ones of the same key."""
        for key in runs:
            self._remove(key)
        for (key, new), run in zip(runs.items(), self.writer.add(list(runs.values())), strict=True):
            tags = {tag: new.tags.get(tag) for tag in (_STAMP, _SCORED, _METRICS, _LEVEL)}
            self._stored[key] = StoredRun(run, new.end, False, tags)

    def _remove(self, key: str) -> None:
        """Deletes a run, marked so that it is not taken for one that a user has deleted."""
        if (stored := self._stored.pop(key, None)) and not stored.deleted:
            self.writer.delete(stored.run, {_KEY: _REPLACED})

    def _experiment_id(self, name: str, database: Path | None) -> str:
        """A deleted experiment keeps its name, and restoring it would restore its runs."""
        for number in count(1):
            free_name = name if number == 1 else f"{name} ({number})"
            found = patiently(self._client.get_experiment_by_name, free_name)
            if not found or found.lifecycle_stage != "deleted":
                break
        location = (artifact_root(database) / self._sweep).as_uri() if database else None
        create = self._client.create_experiment
        return str(found.experiment_id if found else patiently(create, free_name, location))


def _stamp_of(row: Row) -> str:
    return mapping.stamp([row["attempt"], row["status"], mapping.run_metrics(row)])


def _end_of(row: Row) -> int:
    """Returns whole milliseconds, cut off as Parquet cuts them."""
    finished = row["finished"]
    return int(finished.replace(microsecond=0).timestamp()) * 1000 + finished.microsecond // 1000


def _now() -> int:
    return round(1000 * time.time())
