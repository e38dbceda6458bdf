"""Scores that compare across instances: gap, rank and primal integral."""

from typing import Any

import numpy as np
import pandas as pd

from packbench.runner.console.terminal import budget_label
from packbench.runner.results import schema

# Gaps that agree to this many decimals are a tie: the rest is floating-point noise.
_GAP_DECIMALS = 7


def budget_labels(runs: pd.DataFrame) -> pd.Series:
    keys = ["budget_seconds", "budget_evaluations", "workers"]
    kinds = runs[keys].drop_duplicates()
    labels = [
        budget_label(seconds, evaluations, workers)
        for seconds, evaluations, workers in kinds.fillna(0).itertuples(index=False)
    ]
    return runs[keys].merge(kinds.assign(text=labels), how="left")["text"].set_axis(runs.index)


def references(runs: pd.DataFrame) -> pd.Series:
    """For each run, its instance's best objective: known, or found by any of these runs."""
    best = runs[["objective", "best_known"]].astype(float)
    best["objective"] = best["objective"].where(runs["status"] == "ok")
    return best.min(axis=1).groupby(runs["instance_digest"]).transform("min")


def scored(runs: pd.DataFrame, traces: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Adds `ok`, `gap_to_best`, `rank` and `primal_integral` to the runs.

    The gap of a Pareto front is the share of the union's hypervolume that it lacks. A failed run
    has no gap, and ranks last among the runs of its instance and replication.
    """
    runs = runs.assign(ok=runs["status"] == "ok")
    reference, unions = references(runs), _unions(runs)
    gap = schema.gap(runs["objective"].astype(float), reference)
    gap = gap.fillna(_front_gaps(runs["front"], runs["instance_digest"], unions))
    runs["gap_to_best"] = gap.round(_GAP_DECIMALS).where(runs["ok"])
    runs["rank"] = ranks(runs, runs["gap_to_best"])

    traces = traces[runs["ok"].to_numpy()[traces["run"]]].sort_values(["run", "seconds"])
    run = traces["run"].to_numpy()
    value, best = traces["objective"].to_numpy(float), reference.to_numpy()[run]
    scale = np.maximum(np.abs(value), np.abs(best))
    primal = pd.Series(100 * np.abs(value - best) / np.where(scale == 0, 1, scale), traces.index)
    digests = runs["instance_digest"].iloc[run].set_axis(traces.index)
    primal = primal.fillna(_front_gaps(traces["front"], digests, unions)).clip(0, 100)
    traces = traces[["run", "seconds"]].assign(primal_gap=primal).dropna()
    runs["primal_integral"] = _primal_integrals(runs, traces)
    return runs, traces


def ranks(runs: pd.DataFrame, gaps: pd.Series) -> pd.Series:
    """Each label's place on the instance by its mean gap, after all that failed less often."""
    cells = (
        runs.assign(gap=gaps, failed=gaps.isna())
        .groupby(["instance_digest", "label"], as_index=False)[["failed", "gap"]]
        .mean()
    )
    order = cells.round(_GAP_DECIMALS).groupby(["failed", "gap"], dropna=False).ngroup()
    cells["rank"] = order.groupby(cells["instance_digest"]).rank()
    keys = runs[["instance_digest", "label"]]
    return keys.merge(cells, how="left")["rank"].set_axis(runs.index)


def gap_changes(traces: pd.DataFrame) -> pd.Series:
    """How much each trace point changed its run's primal gap, which starts at 100."""
    return traces["primal_gap"] - traces.groupby("run")["primal_gap"].shift(fill_value=100.0)


def _primal_integrals(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.Series:
    """The mean primal gap over the time limit, or else over the instance's longest run."""
    longest = runs["seconds"].groupby(runs["instance_digest"]).transform("max")
    horizon = runs["budget_seconds"].astype(float).fillna(longest).to_numpy()[traces["run"]]
    share_left = (1 - traces["seconds"] / horizon).clip(lower=0)
    integral = 100 + (gap_changes(traces) * share_left).groupby(traces["run"]).sum()
    return integral.reindex(runs.index).clip(lower=0)


def as_front(points: Any) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, points))


def _unions(runs: pd.DataFrame) -> dict[str, Any]:
    from packbench.runner.analysis.pareto_metrics import reference_front  # SciPy is slow to load.

    having = runs[runs["front"].notna()]
    groups = having.groupby("instance_digest")["front"]
    return {digest: reference_front(list(map(as_front, fronts))) for digest, fronts in groups}


def _front_gaps(fronts: pd.Series, digests: pd.Series, unions: dict[str, Any]) -> pd.Series:
    from packbench.runner.analysis.pareto_metrics import front_measures

    having = fronts.notna()
    ratios = [
        front_measures(as_front(front), unions[digest])["hypervolume_ratio"]
        for front, digest in zip(fronts[having], digests[having], strict=True)
    ]
    return 100 * (1 - pd.Series(ratios, fronts.index[having], dtype=float))
