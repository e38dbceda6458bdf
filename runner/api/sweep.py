"""Runs a whole sweep. This is the Python API behind `packbench run`."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from packbench.runner.analysis.loading import load_results
from packbench.runner.analysis.overview import Overview, overview_of
from packbench.runner.api.driver import Driver
from packbench.runner.console.terminal import StatusLine
from packbench.runner.planning.instances import as_addresses
from packbench.runner.planning.plan import Plan, make_plan
from packbench.runner.results.folder import DEFAULT_ROOT
from packbench.runner.tracking.tracker import Tracked

if TYPE_CHECKING:
    from packbench.runner.report.report import Report


@dataclass(frozen=True)
class Sweep:
    out: Path
    runs: pd.DataFrame
    """The rows of this sweep's runs, with their scores. The folder may hold more."""
    executed: int
    """How many of them had to run now."""
    tracking_uri: str | None
    """Where MLflow has them; None when tracking is off or has failed."""
    report: Report | None
    overview: Overview = field(default=cast(Overview, None), repr=False)
    """The comparison of all the folder's runs, which the terminal, the report and MLflow show."""
    experiment_id: str | None = None
    """This is the id of its experiment in MLflow."""

    @property
    def failed(self) -> int:
        return int((self.runs["status"] != "ok").sum())


def run(
    *overrides: str | Sequence[str],
    instances: str | Path | Sequence[str | Path] | Mapping[str, Any] = (),
    out: str | Path | None = None,
    problem: str | None = None,
    fields: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> Sweep:
    """Runs a sweep, given as on the command line: `run("experiment=quickstart", "seed=1")`.

    Runs that the folder already holds are not repeated. A failed run is a row, not an exception.
    """
    words = [word for each in overrides for word in ([each] if isinstance(each, str) else each)]
    plan = make_plan(words, instances=as_addresses(instances), problem=problem, fields=fields)
    return execute(plan, folder_of(plan, out), progress=progress)


def folder_of(plan: Plan, out: str | Path | None) -> Path:
    return DEFAULT_ROOT / plan.options.name if out is None else Path(out)


def execute(plan: Plan, out: Path, *, progress: bool = True) -> Sweep:
    with StatusLine(enabled=progress) as line, Driver(plan, out, line) as driver:
        executed = driver.run(plan.specs)
        overview, report, tracked = conclude(driver, line)
    table = overview.runs.drop(columns=["folder", "label", "short_name", "ok"])
    planned = table[table["run_id"].isin(set(map(driver.stored_id, plan.specs)))]
    uri, experiment_id = tracked or (None, None)
    return Sweep(
        out, planned.reset_index(drop=True), executed, uri, report, overview, experiment_id
    )


def conclude(
    driver: Driver, line: StatusLine, report_on: Collection[str] | None = None
) -> tuple[Overview, Report | None, Tracked | None]:
    """Compares the folder's runs, writes its report, and logs to MLflow what it lacks.

    `report_on` narrows the comparison to the runs with these ids.
    """
    driver.finish()
    found, report = load_results([driver.store.path]), None
    overview = overview_of(found if report_on is None else found.only(report_on))
    if driver.options.report:
        # Its libraries take over a second to load, which the first run should not wait for.
        from packbench.runner.report.report import write_report

        report = write_report(overview, driver.store.report)
    tracked = None
    if driver.tracker:
        whole = overview if report_on is None else overview_of(found)
        tracked = driver.tracker.finish(line, whole, report.page if report else None)
    return overview, report, tracked
