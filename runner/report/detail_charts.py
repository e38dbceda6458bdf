"""Draws the charts that look inside one solver or one instance: parameters, and Pareto fronts."""

import json
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np
import pandas as pd

from packbench.problems.svg import INK
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.loading.labels import parameters
from packbench.runner.report.chart_style import (
    Chart,
    add_legend,
    drawing,
    hollow,
    short,
)
from packbench.runner.report.charts import Names

_MAX_MAPS, _MAX_VALUES, _MAX_FRONTS, _MAX_POINTS = 6, 16, 6, 300


def parameter_maps(comparison: SolverComparison) -> Iterator[Chart]:
    """Yields a heat map of the mean gap for each pair of a solver's swept parameters."""
    return islice(_all_maps(comparison), _MAX_MAPS)


def _all_maps(comparison: SolverComparison) -> Iterator[Chart]:
    for solver, runs in comparison.runs.dropna(subset="gap_to_best").groupby("solver"):
        gaps = runs.groupby(["params", "instance"])["gap_to_best"].mean().groupby("params").mean()
        values = pd.DataFrame([parameters(text) for text in gaps.index], index=gaps.index)
        values = values.map(lambda v: v if isinstance(v, int | float | str) else json.dumps(v))
        varied = [name for name in values if 1 < values[name].nunique() <= _MAX_VALUES]
        for names in list(combinations(varied, 2)) or [(name,) for name in varied]:
            across = values[names[0]]
            down = values[names[1]] if len(names) > 1 else pd.Series("", gaps.index, name="")
            yield _heat_map(str(solver), gaps.groupby([down, across]).mean().unstack())


def _heat_map(solver: str, table: pd.DataFrame) -> Chart:
    note = "A cell is the mean gap in per cent, and darker is better."
    name = f"parameters {solver} {table.columns.name} {table.index.name}"
    chart = Chart(f"Parameters of {solver}", note, name)
    cells = table.to_numpy(float)
    with drawing(chart, 1.2 + 0.35 * len(table)) as axes:
        mesh = axes.pcolormesh(cells, cmap="Blues_r", edgecolors="white")
        for (row, column), gap in np.ndenumerate(cells):
            if not np.isnan(gap):
                ink = "white" if mesh.norm(gap) < 0.45 else INK
                axes.text(column + 0.5, row + 0.5, f"{gap:.2f}", ha="center", va="center", c=ink)
        for axis, index in ((axes.xaxis, table.columns), (axes.yaxis, table.index)):
            axis.set_ticks(np.arange(len(index)) + 0.5, [short(str(value)) for value in index])
            axis.set_label_text(short(str(index.name)))
        if sum(len(str(value)) + 2 for value in table.columns) > 70:
            axes.tick_params("x", labelrotation=20)
    return chart


def front_charts(comparison: SolverComparison, names: Names) -> Iterator[Chart]:
    """Yields each setting's best Pareto front, on the first few instances."""
    runs = comparison.runs[comparison.runs["ok"] & comparison.runs["front"].notna()]
    for instance, group in islice(runs.groupby("instance"), _MAX_FRONTS):
        best = group.sort_values("gap_to_best").drop_duplicates("label").set_index("label")
        fronts = {label: np.stack(front) for label, front in best["front"].items()}
        if (objectives := next(iter(fronts.values())).shape[1]) > 1:
            yield _fronts(str(instance), fronts, names, objectives)


def _fronts(instance: str, fronts: dict[str, np.ndarray], names: Names, count: int) -> Chart:
    note = "These are the points of each solver's best run, by pairs of objectives."
    chart = Chart(f"Fronts on {instance}", note, f"fronts {instance}")
    pairs = list(combinations(range(min(count, 3)), 2))
    shown = [(index, label) for index, label in enumerate(names) if label in fronts]
    with drawing(chart, 2.4, legend := [names[label] for _, label in shown]) as whole:
        figure = whole.figure
        whole.remove()
        for axes, (x, y) in zip(
            figure.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True
        ):
            marks = []
            for index, label in shown:
                points = fronts[label][:: -(-len(fronts[label]) // _MAX_POINTS)]
                marks += axes.plot(points[:, x], points[:, y], **hollow(index))
            axes.set(xlabel=f"objective {x + 1}", ylabel=f"objective {y + 1}")
            axes.grid()
        add_legend(axes, marks, legend)
    return chart
