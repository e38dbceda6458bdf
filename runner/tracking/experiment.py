"""One result folder as an MLflow experiment: a parent per solver setting, a child per run."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.schema import Row
from packbench.runner.tracking import mapping
from packbench.runner.tracking.client import open_client
from packbench.runner.tracking.location import artifact_root, database_of
from packbench.runner.tracking.sqlite_writer import SqliteLedger
from packbench.runner.tracking.views import experiment_tags
from packbench.runner.tracking.writer import Amendment, Entry, Ledger, Point

_SWEEP, _KEY, _STAMP = "packbench.sweep", "packbench.key", "packbench.stamp"
_SCORED, _REPORT = "packbench.scored", "report"
# Runs whose traces are read back from Parquet together: memory against passes over the file.
_CATCH_UP_RUNS = 5000


class Known(NamedTuple):
    run: str
    stamp: str | None
    scored: str | None = None
    """The stamp of the scores, which change whenever the sweep grows."""


class Experiment:
    """A run's stamp, a hash of its content, is written last. A run without the right stamp was
    cut short or is out of date, and is logged again; so logging can be repeated at any time."""

    def __init__(self, uri: str, name: str, folder: ResultFolder) -> None:
        self._client = open_client(uri)
        self._folder = folder
        self._sweep = folder.identity.read_text()
        self._ledger = self._ledger_of(name, database_of(uri))
        found = self._ledger.find(_SWEEP, self._sweep, (_KEY, _STAMP, _SCORED))
        self._known = {key: Known(run, *stamps) for run, key, *stamps in found}
        """By our run id or setting key."""

    @property
    def batch(self) -> int:
        return self._ledger.batch

    def log(self, rows: Sequence[Row], traces: Mapping[str, Sequence[Row]]) -> None:
        entries = {}
        for row in rows:
            if not self._is_current(key := row["run_id"], _stamp_of(row)):
                entries[key] = self._entry(row, traces.get(key, ()))
        self._add(entries)

    def catch_up(self, scores: mapping.Scores, report: Path | None) -> Iterator[tuple[int, int]]:
        """Log what Parquet has and MLflow lacks, the scores and the summaries. Yields progress."""
        table, done = self._folder.runs.read(), 0
        summaries: dict[str, mapping.Summary] = defaultdict(mapping.Summary)
        for block in table.to_batches(_CATCH_UP_RUNS):
            rows = block.to_pylist()
            traces = self._missing_traces(rows)
            for first in range(0, len(rows), self.batch):
                self.log(some := rows[first : first + self.batch], traces)
                self._score({row["run_id"]: mapping.finite(scores[row["run_id"]]) for row in some})
                yield (done := done + len(some)), len(table)
            for row in rows:
                self._parent(row)
                summaries[mapping.setting_key(row)].count(row, scores[row["run_id"]])
        self._score({key: summary.metrics() for key, summary in summaries.items()})
        if report:
            self._attach(report)

    def _missing_traces(self, rows: Sequence[Row]) -> dict[str, list[Row]]:
        missing = [r["run_id"] for r in rows if not self._is_current(r["run_id"], _stamp_of(r))]
        traces = defaultdict(list)
        if missing:
            columns = ["run_id", "seconds", "objective", "hypervolume"]
            for point in self._folder.traces.read(columns, missing).to_pylist():
                traces[point["run_id"]].append(point)
        return traces

    def _entry(self, row: Row, trace: Sequence[Row]) -> Entry:
        end = round(1000 * row["finished"].timestamp())
        start = end - round(1000 * (row.get("seconds") or 0))
        final = [Point(name, value, end) for name, value in mapping.run_metrics(row).items()]
        curve = [Point(name, value, start + ms, ms) for name, value, ms in mapping.curve(trace)]
        files = (self._folder.solution(row["run_id"]), self._folder.picture(row["run_id"]))
        tags = mapping.run_tags(row) | {"mlflow.parentRunId": self._parent(row)}
        return Entry(
            mapping.run_name(row),
            tags | self._own_tags(row["run_id"], "run"),
            start,
            end,
            status="FINISHED" if row["status"] == "ok" else "FAILED",
            params=mapping.run_params(row),
            points=[*final, *curve],
            files=[path for path in files if path.exists()],
            seal={_STAMP: _stamp_of(row)},
        )

    def _parent(self, row: Row) -> str:
        key = mapping.setting_key(row)
        if not self._is_current(key, key):
            tags = mapping.setting_tags(row) | self._own_tags(key, "setting")
            name, params = mapping.setting_name(row), mapping.setting_params(row)
            self._add({key: Entry(name, tags, _now(), _now(), params=params, seal={_STAMP: key})})
        return self._known[key].run

    def _score(self, scores: Mapping[str, Mapping[str, float]]) -> None:
        amendments, now = [], _now()
        for key, values in scores.items():
            if (stamp := mapping.stamp(values)) != (known := self._known[key]).scored:
                points = [Point(name, value, now) for name, value in values.items()]
                amendments.append(Amendment(known.run, points, {_SCORED: stamp}))
                self._known[key] = known._replace(scored=stamp)
        self._ledger.amend(amendments)

    def _attach(self, report: Path) -> None:
        if _REPORT not in self._known:
            self._add({_REPORT: Entry("Report", self._own_tags(_REPORT, "report"), _now(), _now())})
        run = self._known[_REPORT].run
        self._client.log_artifact(run, str(report))
        for table in sorted((report.parent / "tables").glob("*.csv")):
            self._client.log_artifact(run, str(table), "tables")

    def _is_current(self, key: str, stamp: str) -> bool:
        return key in self._known and self._known[key].stamp == stamp

    def _own_tags(self, key: str, level: str) -> dict[str, str]:
        return {_SWEEP: self._sweep, _KEY: key, "level": level}

    def _add(self, entries: Mapping[str, Entry]) -> None:
        """In place of any earlier run of the same key."""
        for key in filter(self._known.__contains__, entries):
            self._client.delete_run(self._known.pop(key).run)
        runs = self._ledger.add(list(entries.values()))
        for (key, entry), run in zip(entries.items(), runs, strict=True):
            self._known[key] = Known(run, entry.seal.get(_STAMP))

    def _ledger_of(self, name: str, database: Path | None) -> Ledger:
        if found := self._client.get_experiment_by_name(name):
            experiment_id = found.experiment_id
            if found.lifecycle_stage == "deleted":  # Its name stays taken.
                self._client.restore_experiment(experiment_id)
        else:
            location = (artifact_root(database) / self._sweep).as_uri() if database else None
            experiment_id = self._client.create_experiment(name, location, experiment_tags())
        if database and (fast := SqliteLedger(self._client, experiment_id, database)).is_usable():
            return fast
        return Ledger(self._client, experiment_id)


def _stamp_of(row: Row) -> str:
    return mapping.stamp([row["attempt"], row["status"], mapping.run_metrics(row)])


def _now() -> int:
    return round(1000 * time.time())
