"""The charts that look inside one solver or one instance: parameters, and Pareto fronts."""

import json
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np
import pandas as pd

from packbench.problems.svg import INK
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.report.chart_style import (
    COLOURS,
    Chart,
    add_legend,
    drawing,
    legend_height,
    short,
)

_MAX_MAPS, _MAX_VALUES, _MAX_FRONTS, _MAX_POINTS = 6, 16, 10, 300
_MARKERS = "os^Dvp<>hX"


def parameter_maps(contest: SolverComparison) -> Iterator[Chart]:
    return islice(_all_maps(contest), _MAX_MAPS)


def _all_maps(contest: SolverComparison) -> Iterator[Chart]:
    for solver, runs in contest.runs[contest.runs["ok"]].groupby("solver"):
        gaps = runs.groupby("params")["gap_to_best"].mean()
        values = pd.DataFrame([json.loads(text) for text in gaps.index], index=gaps.index)
        values = values.map(lambda v: v if isinstance(v, int | float | str) else json.dumps(v))
        varied = [name for name in values if 1 < values[name].nunique() <= _MAX_VALUES]
        for names in list(combinations(varied, 2)) or [(name,) for name in varied]:
            across = values[names[0]]
            down = values[names[1]] if len(names) > 1 else pd.Series("", gaps.index, name="")
            yield _heat_map(str(solver), gaps.groupby([down, across]).mean().unstack())


def _heat_map(solver: str, table: pd.DataFrame) -> Chart:
    chart = Chart(f"Parameters of {solver}", "The mean gap in per cent; darker is better.")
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


def front_charts(contest: SolverComparison) -> Iterator[Chart]:
    runs = contest.runs[contest.runs["ok"] & contest.runs["front"].notna()]
    for instance, group in islice(runs.groupby("instance"), _MAX_FRONTS):
        best = group.loc[group.groupby("label")["gap_to_best"].idxmin()].set_index("label")
        fronts = {label: np.stack(front) for label, front in best["front"].items()}
        if (objectives := next(iter(fronts.values())).shape[1]) > 1:
            yield _fronts(str(instance), fronts, contest.labels[: len(COLOURS)], objectives)


def _fronts(instance: str, fronts: dict[str, np.ndarray], labels: list[str], count: int) -> Chart:
    chart = Chart(f"Fronts on {instance}", "Each solver's best run, by pairs of objectives.")
    pairs = list(combinations(range(min(count, 3)), 2))
    shown = [(index, label) for index, label in enumerate(labels) if label in fronts]
    with drawing(chart, 2.4 + legend_height(len(shown))) as whole:
        figure = whole.figure
        whole.remove()
        for axes, (x, y) in zip(
            figure.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True
        ):
            marks = []
            for index, label in shown:
                points = fronts[label][:: -(-len(fronts[label]) // _MAX_POINTS)]
                look = {"color": COLOURS[index], "markersize": 4, "markerfacecolor": "none"}
                marks += axes.plot(points[:, x], points[:, y], _MARKERS[index], **look)
            axes.set(xlabel=f"objective {x + 1}", ylabel=f"objective {y + 1}")
            axes.grid()
        add_legend(axes, marks, [label for _, label in shown])
    return chart
