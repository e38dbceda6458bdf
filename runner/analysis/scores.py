"""Gives each run the scores that compare across instances: gap, rank and primal integral."""

from typing import Any

import numpy as np
import pandas as pd

from packbench.runner.analysis.pair_test import DECIMALS
from packbench.runner.analysis.statistics import Sample
from packbench.runner.console.terminal import budget_label
from packbench.runner.results import schema

# In ranks and tests, a failure is at least this many points behind the worst result.
_FAILURE_POINTS = 100.0


def budget_labels(runs: pd.DataFrame) -> pd.Series:
    """Returns each run's budget in words."""
    keys = ["budget_seconds", "budget_evaluations", "workers"]
    kinds = runs[keys].drop_duplicates()
    labels = [
        budget_label(seconds, evaluations, workers)
        for seconds, evaluations, workers in kinds.fillna(0).itertuples(index=False)
    ]
    return runs[keys].merge(kinds.assign(text=labels), how="left")["text"].set_axis(runs.index)


def scored(
    runs: pd.DataFrame, traces: pd.DataFrame, *, needs_rival: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Adds `ok`, `gap_to_best`, `rank` and `primal_integral` to runs, and `primal_gap` to traces.

    The gap is to the best objective that is known, or that any of these runs found. That of a
    Pareto front is the share of the union's hypervolume that it lacks. A failed run has no gap.
    With `needs_rival`, neither has a run that could be compared only with its own setting.
    """
    runs = runs.assign(ok=runs["status"] == "ok")
    instance, best_known = runs["instance_digest"], runs["best_known"].astype(float)
    objective = runs["objective"].astype(float).where(runs["ok"])
    reference = np.fmin(objective, best_known).groupby(instance).transform("min")
    fronts = runs["front"].where(runs["ok"])
    gap = schema.gap(objective, reference).fillna(_front_gaps(fronts, instance, fronts, instance))
    measured = runs["ok"]
    if needs_rival:
        has_rival = runs.groupby(instance)["label"].transform("nunique") > 1
        measured = measured & (has_rival | best_known.notna().groupby(instance).transform("any"))
    runs["gap_to_best"] = gap.round(DECIMALS).where(measured)
    runs["rank"] = _ranks(runs)

    traces = traces[measured.to_numpy()[traces["run"]]].sort_values(["run", "seconds"])
    run = traces["run"].to_numpy()
    value, best = traces["objective"].to_numpy(float), reference.to_numpy()[run]
    scale = np.maximum(np.abs(value), np.abs(best))
    primal = pd.Series(100 * np.abs(value - best) / np.where(scale == 0, 1, scale), traces.index)
    digests = instance.iloc[run].set_axis(traces.index)
    primal = primal.fillna(_front_gaps(traces["front"], digests, fronts, instance)).clip(0, 100)
    traces = traces[["run", "seconds"]].assign(primal_gap=primal).dropna()
    runs["primal_integral"] = _primal_integrals(runs, traces)
    return runs, traces


def with_failures_last(gaps: Sample, failed: Sample) -> Sample:
    """Returns scores that order by the share of failed runs first, and then by gap."""
    known = np.nan_to_num(gaps)
    level = np.searchsorted(np.union1d(failed, [0.0]), failed)
    return known + level * (known.max() + _FAILURE_POINTS)


def _ranks(runs: pd.DataFrame) -> pd.Series:
    """Returns the place of each run's setting among all those that met its instance."""
    keys = ["instance_digest", "label"]
    cells = runs.groupby(keys, as_index=False)[["ok", "gap_to_best"]].mean()
    scores = with_failures_last(cells["gap_to_best"].to_numpy(float), 1 - cells["ok"].to_numpy())
    cells["rank"] = pd.Series(scores.round(DECIMALS)).groupby(cells["instance_digest"]).rank()
    return runs[keys].merge(cells, how="left")["rank"].set_axis(runs.index)


def gap_changes(traces: pd.DataFrame) -> pd.Series:
    """Returns how much each trace point changed its run's primal gap, which starts at 100."""
    return traces["primal_gap"] - traces.groupby("run")["primal_gap"].shift(fill_value=100.0)


def _primal_integrals(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.Series:
    """Returns the mean primal gap over the time limit, or else over the instance's longest run."""
    longest = runs["seconds"].groupby(runs["instance_digest"]).transform("max")
    horizon = runs["budget_seconds"].astype(float).fillna(longest).to_numpy()[traces["run"]]
    share_left = (1 - traces["seconds"] / horizon).clip(lower=0)
    integral = 100 + (gap_changes(traces) * share_left).groupby(traces["run"]).sum()
    return integral.reindex(runs.index).clip(lower=0)


def as_front(points: Any) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, points))


def _front_gaps(
    fronts: pd.Series, digests: pd.Series, final_fronts: pd.Series, final_digests: pd.Series
) -> pd.Series:
    """Measures each front against the union of the final fronts on its instance."""
    gaps = pd.Series(np.nan, fronts.index)
    if fronts.isna().all():
        return gaps
    # SciPy and moocore load slowly, and most problems have no fronts.
    from packbench.runner.analysis.pareto_metrics import hypervolume_ratios, reference_front

    finals = final_fronts.dropna().groupby(final_digests)
    for digest, group in fronts.dropna().groupby(digests):
        union = reference_front(list(map(as_front, finals.get_group(digest))))
        gaps[group.index] = 100 * (1 - hypervolume_ratios(list(map(as_front, group)), union))
    return gaps
