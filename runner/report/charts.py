"""The charts that compare solvers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter

from packbench.problems.svg import INK
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.scores import gap_changes
from packbench.runner.analysis.statistics import critical_difference
from packbench.runner.report.chart_style import (
    COLOURS,
    Chart,
    add_legend,
    drawing,
    legend_height,
    short,
)

_CURVE_POINTS = 120
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")
_DASHES = ("-", "--", "-.", ":")


def comparison_charts(contest: SolverComparison, traces: pd.DataFrame) -> Iterator[Chart]:
    labels = [label for label in contest.labels if contest.gaps[label].notna().any()]
    labels = labels[: len(COLOURS)]
    if not labels:
        return
    charts = [_gap_boxes(contest, labels)]
    if len(labels) > 1 and contest.instances > 1:
        charts += [_mean_ranks(contest, labels), _profiles(contest, labels)]
    if len(traces := traces[traces["run"].isin(contest.runs.index)]):
        charts.append(_gap_over_time(contest, labels, traces))
    for chart in charts:
        if len(contest.labels) > len(labels):
            chart.note += f" The best {len(labels)} of {len(contest.labels)} solvers."
        yield chart


def _gap_boxes(contest: SolverComparison, labels: list[str]) -> Chart:
    chart = Chart("Gap to the best", "Quartiles and range of the runs; a diamond marks the mean.")
    by_label = contest.runs.groupby("label")["gap_to_best"]
    with drawing(chart, 1.0 + 0.3 * len(labels)) as axes:
        drawn = axes.boxplot(
            [by_label.get_group(label).dropna() for label in labels],
            orientation="horizontal",
            tick_labels=list(map(short, labels)),
            whis=(0, 100),
            widths=0.55,
            patch_artist=True,
            showmeans=True,
            medianprops={"color": INK},
            meanprops={"marker": "D", "mfc": "white", "mec": INK, "markersize": 4},
        )
        for box, colour in zip(drawn["boxes"], COLOURS, strict=False):
            box.set_facecolor(colour)
        axes.invert_yaxis()
        axes.set_xlabel("gap, %")
        axes.grid(axis="x")
    return chart


def _mean_ranks(contest: SolverComparison, labels: list[str]) -> Chart:
    difference = critical_difference(len(contest.labels), contest.instances)
    chart = Chart(
        "Critical difference",
        f"Each bar is {difference:.2f} ranks long. Solvers whose bars overlap do not differ "
        "significantly (Nemenyi, 5%).",
    )
    with drawing(chart, 1.0 + 0.3 * len(labels)) as axes:
        for row, (label, colour) in enumerate(zip(labels, COLOURS, strict=False)):
            rank = contest.standings.loc[label, "rank"]
            axes.errorbar(rank, row, xerr=difference / 2, fmt="o", color=colour, capsize=3)
        axes.set_yticks(range(len(labels)), list(map(short, labels)))
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.set_xlabel("mean rank (1 is best)")
        axes.grid(axis="x")
    return chart


def _profiles(contest: SolverComparison, labels: list[str]) -> Chart:
    chart = Chart(
        "Performance profiles",
        "The share of instances on which a solver is within a factor of the best one.",
    )
    values = 100 + contest.gaps
    ratios = values.div(values.min(axis=1), axis=0)[labels].fillna(np.inf).to_numpy()
    widest = max(float(ratios[np.isfinite(ratios)].max()), 1.001)
    factors = np.linspace(1, 1 + 1.05 * (widest - 1), 4 * _CURVE_POINTS)
    with drawing(chart, 3 + legend_height(len(labels))) as axes:
        lines = []
        for index, column in enumerate(ratios.T):
            share = 100 * np.searchsorted(np.sort(column), factors + 1e-12) / len(column)
            style = _DASHES[index % len(_DASHES)]
            lines += axes.step(factors, share, style, where="post", color=COLOURS[index])
        axes.set(xlabel="factor of the best objective", ylabel="instances, %", ylim=(-2, 102))
        axes.xaxis.set_major_formatter(_PLAIN)
        axes.grid()
        add_legend(axes, lines, labels)
    return chart


def _gap_over_time(contest: SolverComparison, labels: list[str], traces: pd.DataFrame) -> Chart:
    chart = Chart(
        "Gap against time",
        "The mean over all runs; one without a solution yet counts as 100%. Its mean over the "
        "budget is the primal integral.",
    )
    runs = contest.runs
    end = max(float(runs["seconds"].max()), float(traces["seconds"].max()), 1e-3)
    start = min(max(float(traces["seconds"].min()), end / 1e4), end / 10)
    times = np.geomspace(start, end, _CURVE_POINTS)
    steps = traces.assign(change=gap_changes(traces), label=traces["run"].map(runs["label"]))
    with drawing(chart, 3 + legend_height(len(labels))) as axes:
        lines = []
        for index, label in enumerate(labels):
            own = steps[steps["label"] == label].sort_values("seconds")
            total = np.concatenate([[0], own["change"].cumsum()])
            reached = total[np.searchsorted(own["seconds"], times, side="right")]
            gap = np.maximum(0, 100 + reached / contest.standings.loc[label, "runs"])
            lines += axes.plot(times, gap, _DASHES[index % len(_DASHES)], color=COLOURS[index])
        axes.set_xscale("log")
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set_yticks([0, 1, 2, 5, 10, 20, 50, 100])
        lowest = min(line.get_ydata()[-1] for line in lines)
        axes.set(xlabel="seconds", ylabel="primal gap, %", ylim=(0.7 * lowest - 0.05, 110))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_PLAIN)
            axis.set_minor_formatter("")
        axes.grid()
        add_legend(axes, lines, labels)
    return chart
