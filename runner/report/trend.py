"""Writes the trend page of the nightly benchmark."""

from pathlib import Path

import pandas as pd

from packbench.runner.analysis.loading import load_results
from packbench.runner.analysis.regression import Comparison
from packbench.runner.report.chart_style import (
    COLOURS,
    Chart,
    add_legend,
    drawing,
    short,
)
from packbench.runner.report.page import gallery, page, tagged
from packbench.runner.report.table import ReportTable
from packbench.runner.results.atomic_write import write_atomically

_MAX_NIGHTS = 120
_MAX_TICKS = 8


def write_trend(nights: list[Path], path: Path, comparison: Comparison | None) -> None:
    """`nights` are result folders, oldest first; `comparison` is the last one's."""
    nights = nights[-_MAX_NIGHTS:]
    runs = load_results(nights, over_time=True).runs
    runs["night"] = runs["folder"].map({str(night): night.name for night in nights})
    names = [night.name for night in nights]
    gaps = runs.groupby(["problem", "setting", "night"])["gap_to_best"].mean().unstack()
    gaps = gaps.reindex(columns=names)

    findings = (
        [text for each in comparison.changes for text in each.findings()] if comparison else []
    )
    body = [f'<div class="answer alarm">{tagged("span", text)}</div>' for text in findings]
    if not findings:
        verdict = "no regression against the baseline" if comparison else "this is the baseline"
        body.append(tagged("p", f"{names[-1]}: {verdict}.", "answer"))
    table = gaps.droplevel("problem").T.rename_axis("night")
    table.insert(0, "failed runs", (~runs["ok"]).groupby(runs["night"]).sum())
    note = "In per cent of the best value known, or found on any of these nights."
    body += [
        gallery(_chart(str(name), group.droplevel(0)) for name, group in gaps.groupby("problem")),
        ReportTable("trend", "Mean gap by night", table.iloc[::-1].reset_index(), note).html(),
    ]
    write_atomically(path, page("Nightly benchmark", body))


def _chart(problem: str, gaps: pd.DataFrame) -> Chart:
    chart, gaps = Chart(problem, "Lower is better."), gaps.head(len(COLOURS))
    with drawing(chart, 2.8, list(gaps.index)) as axes:
        lines = [
            axes.plot(values, "o-", color=colour, markersize=4)[0]
            for values, colour in zip(gaps.to_numpy(), COLOURS, strict=False)
        ]
        ticks = range(len(gaps.columns) - 1, -1, -(1 + len(gaps.columns) // _MAX_TICKS))
        axes.set_xticks(ticks, [short(gaps.columns[tick])[:10] for tick in ticks])
        axes.set_ylabel("mean gap, %")
        axes.grid()
        add_legend(axes, lines, list(gaps.index))
    return chart
