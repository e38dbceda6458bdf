"""Turns the overview of a folder into one MLflow run for each setting, with the same figures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from packbench.runner.analysis.overview import Overview
from packbench.runner.results.schema import Row
from packbench.runner.results.versions import REPEAT_OVERRIDE
from packbench.runner.tracking import mapping

_MEANS = {"rank": "mean_rank", "gap": "mean_gap_to_best", "seconds": "mean_seconds"}
_MEANS |= {"primal_integral": "mean_primal_integral"}
_COUNTS = ("runs", "failed", "proven", "instances")


@dataclass(frozen=True)
class SettingSummary:
    row: Row
    """This is one of its runs, as stored."""
    name: str
    metrics: dict[str, float]
    tags: dict[str, str]
    sets: list[str]
    all_failed: bool


def set_metrics(overview: Overview) -> dict[str, list[str]]:
    """Returns the names of each set's gap metric: a short one for a column, and the full one."""
    gaps = overview.set_gaps.drop_duplicates("instance_set")
    tails = {name: name.rpartition("/")[2] for name in gaps["instance_set"]}
    # Sets of different problems may share a column, since no setting solves two problems.
    pairs = overview.set_gaps[["problem", "instance_set"]].drop_duplicates().to_numpy()
    uses = Counter((problem, tails[name]) for problem, name in pairs)
    clashing = {name for problem, name in pairs if uses[problem, tails[name]] > 1}
    names = {}
    for name, is_own in zip(gaps["instance_set"], gaps["own_best_known"], strict=True):
        short = f"gap {name if name in clashing else tails[name]}" + " - own best" * bool(is_own)
        names[name] = [mapping.safe_name(short), mapping.safe_name(f"mean_gap_on_{name}")]
    return names


def setting_summaries(overview: Overview, stored: list[Row]) -> Iterator[SettingSummary]:
    """`stored` has a row for each setting and budget. The best-ranked settings come first."""
    runs, names = overview.runs, set_metrics(overview)
    labels = runs.set_index("run_id")["label"]
    figures = overview.settings.set_index(["problem", "label"])
    groups, gaps = (each.groupby(["problem", "label"]) for each in (runs, overview.set_gaps))
    keyed = [((row["problem"], labels[row["run_id"]]), row) for row in stored]
    uses, several_problems = Counter(key for key, _ in keyed), runs["problem"].nunique() > 1
    for key, row in sorted(keyed, key=lambda pair: figures.index.get_loc(pair[0])):
        own, group = figures.loc[key], groups.get_group(key)
        metrics = _mean_measures(group[group["ok"]])
        metrics |= {name: own[column] for column, name in _MEANS.items()}
        metrics |= {column: own[column] for column in _COUNTS}
        for each in gaps.get_group(key).itertuples():
            metrics |= dict.fromkeys(names[each.instance_set], each.gap)
        versions = group["solver_code"].fillna(group["code"]).nunique()
        notes = [f"runs of {versions} versions; repeat with {REPEAT_OVERRIDE}"] * (versions > 1)
        notes += ["met other instances than the rest"] * bool(own["apart"])
        budget = mapping.budget_of(row) if uses[key] > 1 else ""
        parts = [own["short_name"], budget, key[0] * several_problems, "apart" * bool(own["apart"])]
        yield SettingSummary(
            row,
            " · ".join(filter(None, parts))[: mapping.MAX_NAME_LENGTH],
            {name: float(f"{value:.7g}") for name, value in mapping.finite(metrics).items()},
            mapping.setting_tags(row) | {"warning": "; ".join(notes)},
            sorted(group["instance_set"].unique()),
            not group["ok"].any(),
        )


def _mean_measures(runs: pd.DataFrame) -> dict[str, float]:
    """Returns the mean of each metric of the runs, with every instance weighing the same."""
    metrics = pd.DataFrame([each or {} for each in runs["metrics"]], runs.index)
    own = runs[list(mapping.MEASURED)].assign(peak_memory_mb=runs["peak_memory"] / 1e6)
    values = own.join(metrics.drop(columns=own.columns, errors="ignore")).astype(float)
    means = values.groupby(runs["instance"]).mean().mean()
    return {f"mean_{name}": mean for name, mean in means.items()}
