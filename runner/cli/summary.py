"""Prints the overview of a sweep, and gives it as JSON values."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from packbench.runner.analysis.headline import listed, notes, set_answers
from packbench.runner.analysis.overview import Overview
from packbench.runner.analysis.scores import budget_labels
from packbench.runner.api.resume import resumption_of
from packbench.runner.console.redaction import redacted
from packbench.runner.console.terminal import aligned, budget_label, cause_of, printable
from packbench.runner.execution.progress import core_seconds
from packbench.runner.planning.plan import Plan
from packbench.runner.planning.solver_code import SolverCodes
from packbench.runner.planning.spec import RunSpec
from packbench.runner.report.overview_text import GAP_NOTE, scope_of, summary_table
from packbench.runner.results.folder import ResultFolder

_MAX_FAILURES_LISTED = 5
# More sets than this do not fit across a terminal. The report shows them all.
_MAX_SETS = 6


def overview_text(overview: Overview) -> str:
    """Returns each comparison's table, then the verdicts and the warnings."""
    tables, verdicts = [], []
    for title, answer, each in zip(
        overview.titles, overview.answers, overview.comparisons, strict=True
    ):
        budgets = list(filter(None, budget_labels(each.runs).unique()))
        heading = f"{title}: {scope_of(each)}" + (f", at {listed(budgets)}" if budgets else "")
        table = summary_table(each, _MAX_SETS)
        rows = [table.headers, *([cell or "-" for cell in row] for row in table.texts)]
        lines = [printable(heading), aligned(rows, right_from=1), *map(printable, notes(each))]
        tables.append("\n".join(lines))
        by_set = set_answers(each) if len(each.sets) <= _MAX_SETS else {}
        verdicts += [answer, *(f"  On {name}: {verdict}" for name, verdict in by_set.items())]
    warnings = [f"Warning: {warning}" for warning in overview.warnings]
    claims = [f"The paper: {each.claim} {each.verdict}" for each in overview.findings]
    parts = ([GAP_NOTE], verdicts, claims, warnings)
    blocks = ["\n".join(map(printable, lines)) for lines in parts]
    return "\n\n".join(filter(None, [*tables, *blocks]))


def sweep_text(overview: Overview, runs: pd.DataFrame) -> str:
    """Returns the overview of the whole folder, then the failures among this sweep's `runs`."""
    failures = "\n".join(map(printable, _failures(runs[runs["status"] != "ok"])))
    return "\n\n".join(filter(None, [overview_text(overview), failures]))


def _failures(failed: pd.DataFrame) -> Iterator[str]:
    for run in failed.head(_MAX_FAILURES_LISTED).itertuples():
        cause = cause_of(run.error) if pd.notna(run.error) else ""
        yield f"{run.status}: {run.setting} on {run.instance}: {cause} (run {run.run_id})"
    if (more := len(failed) - _MAX_FAILURES_LISTED) > 0:
        yield f"and {more:,} more, which `packbench status` groups by cause"


def sweep_facts(overview: Overview) -> dict[str, Any]:
    """Returns the settings' figures, overall and by set, with the verdicts and the warnings."""
    settings = overview.settings.rename(columns={"proven": "optimal"})
    return {
        "answers": overview.answers,
        "set_answers": [set_answers(each) for each in overview.comparisons],
        "claims": [each._asdict() for each in overview.findings],
        "warnings": overview.warnings,
        "settings": json.loads(settings.to_json(orient="records")),
        "sets": json.loads(overview.set_gaps.to_json(orient="records")),
    }


def plan_overview(plan: Plan, out: Path) -> dict[str, Any]:
    resumption = resumption_of(ResultFolder(out), plan.specs, plan.options.rerun, SolverCodes())
    to_run = {spec.run_id for spec in resumption.to_run}
    groups: dict[tuple[str, str], list[RunSpec]] = defaultdict(list)
    for spec in plan.specs:
        budget = budget_label(spec.budget.seconds, spec.budget.evaluations, spec.workers)
        groups[spec.setting.label, budget].append(spec)

    def cost(specs: list[RunSpec]) -> dict[str, Any]:
        seconds = [core_seconds(spec) for spec in specs if spec.run_id in to_run]
        return {
            "instances": len({spec.instance.digest for spec in specs}),
            "runs": len(specs),
            "to_run": len(seconds),
            "core_hours": None if None in seconds else sum(filter(None, seconds)) / 3600,
        }

    settings = [
        {"setting": redacted(label), "budget": budget, **cost(specs)}
        for (label, budget), specs in groups.items()
    ]
    return {"out": str(out), **cost(plan.specs), "stale": resumption.stale, "settings": settings}


def plan_text(overview: dict[str, Any]) -> str:
    rows: list[tuple[str, ...]] = [
        ("solver", "budget", "instances", "runs", "to run", "core-hours")
    ]
    for entry in (*overview["settings"], {"setting": "total", "budget": ""} | overview):
        hours = "unknown" if entry["core_hours"] is None else f"{entry['core_hours']:,.3f}"
        counts = [f"{entry[key]:,}" for key in ("instances", "runs", "to_run")]
        rows.append((entry["setting"], entry["budget"], *counts, hours))
    note = (
        "An evaluation budget has no cost in hours until some of it has run."
        if overview["core_hours"] is None
        else "Core-hours are the most that it takes: a solver that proves optimality stops early."
    )
    if stale := overview["stale"]:
        note = f"{stale:,} stale runs were made by code that has changed, and run again.\n{note}"
    return f"{aligned(rows, right_from=2)}\n\n{note}\nResults would go to {overview['out']}"
