"""Makes the tables and charts with which the report of a paper's experiment opens."""

import json
from collections.abc import Iterator

import pandas as pd

from packbench.runner.analysis.published import beside_published, paper_rows
from packbench.runner.report.chart_style import (
    COLOURS,
    MARKERS,
    Chart,
    add_legend,
    drawing,
    logarithmic_if_wide,
)
from packbench.runner.report.table import ReportTable
from packbench.runner.results.folder import ResultFolder


def paper_tables(runs: pd.DataFrame) -> Iterator[ReportTable]:
    if not (frame := beside_published(runs)).empty:
        note = (
            "Ours is the mean of our runs. The papers used other machines and budgets, and where "
            "their data is not public, our instances are generated to the same description. As in "
            "the paper, a front is measured against its union with one run of the rival."
        )
        note = note if runs["front"].notna().any() else note.partition(" As in")[0]
        formats = {3: ".6g", 4: ".6g"}
        yield ReportTable("published", "Beside the published figures", frame, note, formats)
    for group in {row["experiment"]: group for row, group in paper_rows(runs, "claims")}.values():
        by_cell = group.dropna(subset="objective").groupby(["instance", "label"])
        frame = by_cell["objective"].agg(runs="size", best="min", mean="mean", worst="max")
        if (frame["runs"] > 1).any():
            frame["best known"] = by_cell["best_known"].first()
            frame = (
                frame.dropna(axis=1, how="all").reset_index().rename(columns={"label": "solver"})
            )
            formats = dict.fromkeys(range(3, 7), ".7g")
            yield ReportTable("spread", "The best, mean and worst run", frame, "", formats)


def paper_charts(runs: pd.DataFrame) -> Iterator[Chart]:
    """Yields the paper's own plots: a measure, or its gain over a baseline, against a size."""
    for plot, group in paper_rows(runs, "plots"):
        measure, baseline, against = plot["measure"], plot["baseline"], plot["against"]
        values = group.pivot_table(measure, "instance_digest", "solver")
        if baseline:
            if baseline not in values:
                continue
            values = 100 * (1 - values.drop(columns=baseline).div(values[baseline], axis=0))
        folders = group.groupby("instance_digest")["folder"].first()
        sizes = pd.Series(
            {digest: _size(folder, digest, against) for digest, folder in folders.items()}
        )
        if (means := values.groupby(sizes).mean().iloc[:, : len(COLOURS)]).empty:
            continue
        what = f"gain over {baseline}, %" if baseline else measure
        chart = Chart(
            f"The {what} against {against.replace('/', ' ÷ ')}",
            "A point is a mean.",
            f"paper {measure}",
        )
        with drawing(chart, 3.2, names := list(means.columns)) as axes:
            lines = [
                axes.plot(
                    means.index, means[name], color=COLOURS[n], marker=MARKERS[n], markersize=4
                )[0]
                for n, name in enumerate(names)
            ]
            axes.set(xlabel=against.replace("/", " ÷ "), ylabel=what)
            logarithmic_if_wide(axes, "y", means.to_numpy(float) * (not baseline))
            axes.grid()
            add_legend(axes, lines, names)
        yield chart


def _size(folder: str, digest: str, expression: str) -> float:
    """Returns a key of the stored instance, or a ratio of two. A list counts as its length."""
    if not (path := ResultFolder(folder).instance(digest)).is_file():
        return float("nan")
    document = json.loads(path.read_bytes())
    values = (document[key] for key in expression.split("/"))
    top, bottom, *_ = *(len(each) if isinstance(each, list) else each for each in values), 1
    return float(top / bottom)
