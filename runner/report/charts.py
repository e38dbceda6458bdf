"""Draws the charts that compare solvers over all instances."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import NullLocator

from packbench.problems.svg import INK
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.headline import OWN_RUNS_MARK
from packbench.runner.analysis.scores import gap_changes
from packbench.runner.analysis.statistics import critical_difference
from packbench.runner.report.chart_style import (
    COLOURS,
    PLAIN_NUMBERS,
    Chart,
    add_legend,
    drawing,
    short,
)

_CURVE_POINTS = 120
_DASHES = ("-", "--", "-.", ":")

Names = dict[str, str]
"""The short name of each setting that is drawn, by label. Its position decides its colour."""


def drawn_settings(comparison: SolverComparison) -> Names:
    """Returns the best settings that have a result, as many as there are colours."""
    ranking = comparison.ranking
    labels = ranking.index[ranking["failed"] < ranking["runs"]][: len(COLOURS)]
    return {label: short(comparison.short_names[label]) for label in labels}


def gap_axis(comparison: SolverComparison, measure: str = "gap") -> str:
    own = f" ({OWN_RUNS_MARK} best known from our own runs)" if comparison.own_sets else ""
    return f"{measure}, %{own}"


def comparison_charts(
    comparison: SolverComparison, names: Names, traces: pd.DataFrame
) -> Iterator[Chart]:
    if comparison.ranking["gap"].isna().all():
        return
    yield _gap_boxes(comparison, names)
    if len(names) > 2 and comparison.instances > 1:
        yield _mean_ranks(comparison, names)
    if len(names) > 1 and comparison.instances > 1:
        yield _profiles(comparison, names)
    if len(traces := traces[traces["run"].isin(comparison.runs.index)]):
        yield _gap_over_time(comparison, names, traces)


def _gap_boxes(comparison: SolverComparison, names: Names) -> Chart:
    note = "The boxes show the quartiles and range of the runs, and a diamond marks the mean."
    chart = Chart("Gap to the best", note, "gaps")
    by_label = comparison.runs.groupby("label")["gap_to_best"]
    with drawing(chart, 1.0 + 0.3 * len(names)) as axes:
        drawn = axes.boxplot(
            [by_label.get_group(label).dropna() for label in names],
            orientation="horizontal",
            tick_labels=list(names.values()),
            whis=(0, 100),
            widths=0.55,
            patch_artist=True,
            showmeans=True,
            medianprops={"color": INK},
            meanprops={"marker": "D", "mfc": "white", "mec": INK, "markersize": 4},
        )
        for box, mean, label, colour in zip(
            drawn["boxes"], drawn["means"], names, COLOURS, strict=False
        ):
            box.set_facecolor(colour)
            mean.set_xdata([comparison.ranking.loc[label, "gap"]])
        axes.invert_yaxis()
        axes.set_xlabel(gap_axis(comparison))
        axes.grid(axis="x")
    return chart


def _mean_ranks(comparison: SolverComparison, names: Names) -> Chart:
    difference = critical_difference(len(comparison.labels), comparison.instances)
    note = (
        f"Each bar is {difference:.2f} ranks long. Nemenyi's test, at 5%, does not separate "
        "solvers whose bars overlap. The verdict rests on the paired tests."
    )
    chart = Chart("Critical difference", note, "critical-difference")
    with drawing(chart, 1.0 + 0.3 * len(names)) as axes:
        for row, (label, colour) in enumerate(zip(names, COLOURS, strict=False)):
            rank = comparison.ranking.loc[label, "rank"]
            axes.errorbar(rank, row, xerr=difference / 2, fmt="o", color=colour, capsize=3)
        axes.set_yticks(range(len(names)), list(names.values()))
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.set_xlabel("mean rank (1 is best)")
        axes.grid(axis="x")
    return chart


def _profiles(comparison: SolverComparison, names: Names) -> Chart:
    note = "A curve is the share of instances on which a solver is within a factor of the best one."
    chart = Chart("Performance profiles", note, "performance-profiles")
    values = 100 + comparison.means("gap_to_best")
    ratios = values.div(values.min(axis=1), axis=0)[list(names)].fillna(np.inf).to_numpy()
    widest = max(float(ratios[np.isfinite(ratios)].max()), 1.001)
    factors = np.linspace(1, 1 + 1.05 * (widest - 1), 4 * _CURVE_POINTS)
    with drawing(chart, legend=(legend := list(names.values()))) as axes:
        lines = []
        for index, column in enumerate(ratios.T):
            share = 100 * np.searchsorted(np.sort(column), factors + 1e-12) / len(column)
            style = _DASHES[index % len(_DASHES)]
            lines += axes.step(factors, share, style, where="post", color=COLOURS[index])
        axes.set(xlabel="factor of the best objective", ylabel="instances, %", ylim=(-2, 102))
        axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
        axes.grid()
        add_legend(axes, lines, legend)
    return chart


def _gap_over_time(comparison: SolverComparison, names: Names, traces: pd.DataFrame) -> Chart:
    note = (
        "A curve is the mean of all runs, and one without a solution counts as 100%. Its mean "
        "over the budget is the primal integral."
    )
    chart = Chart("Gap against time", note, "gap-against-time")
    runs = comparison.runs
    end = max(float(runs["seconds"].max()), float(traces["seconds"].max()), 1e-3)
    start = min(max(float(traces["seconds"].min()), end / 1e4), end / 10)
    times = np.geomspace(start, end, _CURVE_POINTS)
    steps = traces.assign(change=gap_changes(traces), label=traces["run"].map(runs["label"]))
    with drawing(chart, legend=(legend := list(names.values()))) as axes:
        lines = []
        for index, label in enumerate(names):
            own = steps[steps["label"] == label].sort_values("seconds")
            total = np.concatenate([[0], own["change"].cumsum()])
            reached = total[np.searchsorted(own["seconds"], times, side="right")]
            gap = np.maximum(0, 100 + reached / comparison.ranking.loc[label, "runs"])
            lines += axes.plot(times, gap, _DASHES[index % len(_DASHES)], color=COLOURS[index])
        axes.set_xscale("log")
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set_yticks([0, 1, 2, 5, 10, 20, 50, 100])
        lowest = min(line.get_ydata()[-1] for line in lines)
        axes.set(xlabel="seconds", ylim=(0.7 * lowest - 0.05, 110))
        axes.set_ylabel(gap_axis(comparison, "primal gap"))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PLAIN_NUMBERS)
            axis.set_minor_locator(NullLocator())
        axes.grid()
        add_legend(axes, lines, legend)
    return chart
