"""Draws the charts that show where a solver is better: by set, by size and by instance."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from packbench.problems.svg import MUTED
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.headline import record
from packbench.runner.analysis.loading.instance_sizes import instance_figures
from packbench.runner.report.chart_style import (
    COLOURS,
    Chart,
    add_legend,
    drawing,
    hollow,
    logarithmic_if_wide,
    short,
)
from packbench.runner.report.charts import Names, gap_axis
from packbench.runner.report.overview_text import set_title

_MAX_LABELLED_BARS = 16
_TICK_LETTERS = 70
# With more distinct values on the x axis than this, the means are taken over bins of them.
_MAX_POINTS = 40


def set_charts(comparison: SolverComparison, names: Names) -> Iterator[Chart]:
    """Yields settings against sets, and the scatter plot of the best two."""
    if comparison.by_set and comparison.set_gaps.notna().any(axis=None):
        yield _gap_by_set(comparison, names)
    if len(names) > 1 and comparison.instances > 1 and len(comparison.leads(*list(names)[:2])):
        yield _best_two(comparison, names)


def size_charts(comparison: SolverComparison, names: Names) -> Iterator[Chart]:
    """Yields gap and time against the number of items, if the instances differ in it."""
    sizes = instance_figures(comparison.runs)["size"]
    note = "A point is the mean over the instances of that size."
    for column, name, axis in (
        ("gap_to_best", "gap", gap_axis(comparison)),
        ("seconds", "time", "seconds"),
    ):
        values = comparison.means(column)[list(names)].set_axis(list(names.values()), axis=1)
        if sizes[values.notna().any(axis=1)].nunique() > 1:
            chart = Chart(f"{name.title()} against size", note, f"{name}-against-size")
            yield against(chart, sizes.rename("items in the instance"), values, axis)


def against(chart: Chart, x: pd.Series, values: pd.DataFrame, axis: str) -> Chart:
    """Draws each column's mean against `x`. Both are indexed by instance."""
    x = x.dropna()
    bins = x if x.nunique() <= _MAX_POINTS else pd.qcut(x, _MAX_POINTS, duplicates="drop")
    means = values.reindex(x.index).groupby(bins, observed=True).mean()
    places = x.groupby(bins, observed=True).mean().to_numpy()
    with drawing(chart, legend=(legend := list(map(str, values.columns)))) as axes:
        marks = [
            axes.plot(places, column, **hollow(index))[0]
            for index, column in enumerate(means.to_numpy().T)
        ]
        axes.set(xlabel=x.name, ylabel=axis)
        logarithmic_if_wide(axes, "x", places)
        if axis == "seconds":
            logarithmic_if_wide(axes, "y", means.to_numpy())
        if axes.get_yscale() == "linear":
            axes.axhline(0, color=MUTED, linewidth=0.6, zorder=1)
        axes.grid()
        add_legend(axes, marks, legend)
    return chart


def _gap_by_set(comparison: SolverComparison, names: Names) -> Chart:
    chart = Chart("Gap by instance set", "A bar is the mean gap, and lower is better.", "sets")
    gaps, width = comparison.set_gaps.loc[list(names)], 0.8 / len(names)
    titles = [short(set_title(comparison, name)) for name in gaps]
    with drawing(chart, legend=(legend := list(names.values()))) as axes:
        bars = []
        for index, row in enumerate(gaps.to_numpy()):
            places = np.arange(len(row)) - 0.4 + (index + 0.5) * width
            bars.append(axes.bar(places, row, 0.92 * width, color=COLOURS[index]))
            if gaps.size <= _MAX_LABELLED_BARS:
                axes.bar_label(bars[-1], fmt="%.2f", fontsize=8, padding=1)
        slanted = len(titles) * (2 + max(map(len, titles))) > _TICK_LETTERS
        axes.set_xticks(
            range(len(titles)), titles, **({"rotation": 30, "ha": "right"} if slanted else {})
        )
        axes.set(ylabel=gap_axis(comparison, "mean gap"), ymargin=0.1)
        axes.set_ylim(bottom=0)
        axes.grid(axis="y")
        add_legend(axes, bars, legend)
    return chart


def _best_two(comparison: SolverComparison, names: Names) -> Chart:
    first, second = list(names)[:2]
    note = (
        f"A point is an instance, and {names[first]} is better above the diagonal: it has "
        f"{record(comparison.test(first, second))}."
    )
    chart = Chart("The best two", note, "best-two")
    gaps = comparison.means("gap_to_best")[[first, second]].dropna()
    sets = comparison.runs.groupby("instance")["instance_set"].first()
    by_set = 1 < len(comparison.sets) <= len(COLOURS)
    groups = list(gaps.groupby(sets)) if by_set else [("", gaps)]
    legend = [set_title(comparison, name) for name, _ in groups if name]
    with drawing(chart, legend=legend) as axes:
        marks = [
            axes.plot(points[first], points[second], **hollow(index))[0]
            for index, (_, points) in enumerate(groups)
        ]
        highest = float(gaps.to_numpy().max()) or 1.0
        limits = (-0.04 * highest, 1.05 * highest)
        axes.axline((0, 0), slope=1, color=MUTED, linewidth=0.8, zorder=1)
        axes.set(xlim=limits, ylim=limits)
        axes.set_xlabel(gap_axis(comparison, f"gap of {names[first]}"))
        axes.set_ylabel(f"gap of {names[second]}, %")
        axes.grid()
        if legend:
            add_legend(axes, marks, legend)
    return chart
