"""The tables that `packbench run` prints: the plan before, and the results after."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from packbench.runner.analysis.scores import budget_labels, references
from packbench.runner.console.terminal import aligned, budget_label, cause_of, printable
from packbench.runner.execution.progress import core_seconds
from packbench.runner.planning.plan import Plan
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results import schema
from packbench.runner.results.folder import ResultFolder

_MAX_FAILURES_LISTED = 5


def plan_overview(plan: Plan, out: Path) -> dict[str, Any]:
    stored = ResultFolder(out).runs.read(["run_id", "status"]).to_pylist()
    done = {row["run_id"] for row in stored if row["status"] not in plan.options.rerun}
    groups: dict[tuple[str, str], list[RunSpec]] = defaultdict(list)
    for spec in plan.specs:
        budget = budget_label(spec.budget.seconds, spec.budget.evaluations, spec.workers)
        groups[spec.setting.label, budget].append(spec)

    def cost(specs: list[RunSpec]) -> dict[str, Any]:
        seconds = [core_seconds(spec) for spec in specs if spec.run_id not in done]
        return {
            "instances": len({spec.instance.digest for spec in specs}),
            "runs": len(specs),
            "to_run": len(seconds),
            "core_hours": None if None in seconds else sum(filter(None, seconds)) / 3600,
        }

    settings = [
        {"setting": label, "budget": budget, **cost(specs)}
        for (label, budget), specs in groups.items()
    ]
    return {"out": str(out), **cost(plan.specs), "settings": settings}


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
    return f"{aligned(rows, right_from=2)}\n\n{note}\nResults would go to {overview['out']}"


def results_table(runs: pd.DataFrame) -> pd.DataFrame:
    """One row per setting and budget. `gap` is to the best known or found, whichever is better."""
    ok = runs["status"] == "ok"
    gap = schema.gap(runs["objective"], references(runs))
    if "hypervolume_ratio" in runs:
        gap = gap.fillna(100 * (1 - runs["hypervolume_ratio"]))
    table = runs.assign(
        budget=budget_labels(runs),
        failed=~ok,
        gap=gap.where(ok),
        optimal=runs["optimal"].eq(True),
    )
    summary = table.groupby(["problem", "setting", "budget"], as_index=False).agg(
        runs=("run_id", "size"),
        failed=("failed", "sum"),
        optimal=("optimal", "sum"),
        gap=("gap", "mean"),
        seconds=("seconds", "mean"),
    )
    return summary.sort_values(["problem", "failed", "gap", "seconds"], ignore_index=True)


def results_text(runs: pd.DataFrame) -> str:
    rows: list[tuple[str, ...]] = [
        ("solver", "budget", "runs", "failed", "proven", "mean gap %", "mean seconds")
    ]
    for entry in results_table(runs).itertuples():
        counts = [f"{count:,}" for count in (entry.runs, entry.failed, entry.optimal)]
        means = ["-" if pd.isna(mean) else f"{mean:.2f}" for mean in (entry.gap, entry.seconds)]
        rows.append((entry.setting, entry.budget, *counts, *means))
    lines = [
        aligned(rows, right_from=2),
        "The gap is to the best known or found on each instance, over the runs that did not fail.",
    ]
    failures = runs[runs["status"] != "ok"]
    for run in failures.head(_MAX_FAILURES_LISTED).itertuples():
        lines.append(
            printable(f"{run.status}: {run.setting} on {run.instance}: {cause_of(run.error)}")
        )
    if len(failures) > _MAX_FAILURES_LISTED:
        lines.append(f"and {len(failures) - _MAX_FAILURES_LISTED:,} more: see the `error` column")
    return "\n".join(lines)
