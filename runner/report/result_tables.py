"""Makes the tables of a report."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import pandas as pd

from packbench.runner.analysis import statistics
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.headline import p_text
from packbench.runner.analysis.pair_test import PairTest
from packbench.runner.console.terminal import cause_of
from packbench.runner.report.overview_text import gap_title, set_title
from packbench.runner.report.table import ReportTable

# Tukey's test integrates numerically for each pair, so it is run on the leaders only.
_MAX_FOR_TUKEY = 8
_MAX_SOLVER_COLUMNS = 200


def ranking(comparison: SolverComparison) -> ReportTable:
    table = comparison.ranking.reset_index()
    if table["gap"].notna().any():
        table[["low", "high"]] = [_gap_interval(comparison, label) for label in comparison.labels]
    compared = {"rank": "mean rank", "gap": gap_title(comparison)}
    timed = {"primal_integral": "primal integral %", "seconds": "mean seconds"}
    headers = {"label": "solver", **compared, "low": "95% from", "high": "95% to", **timed}
    frame = _chosen(table, headers | {name: name for name in ("runs", "proven", "failed")})
    note = (
        "The gap is to the best value known or found on each instance; for a Pareto front, it is "
        "the hypervolume that it lacks of the union of all fronts. Failed runs rank last, and are "
        "not in the mean gap. The primal integral is the mean gap over time."
    )
    best_in = [i for i, name in enumerate(frame) if name in (compared | timed).values()]
    return ReportTable("standings", "Ranking", frame, note, best_in=best_in)


def _gap_interval(comparison: SolverComparison, label: str) -> tuple[float, float]:
    runs = comparison.runs[comparison.runs["label"] == label]
    gaps = runs["gap_to_best"]
    sample = gaps.groupby(runs["instance"]).mean() if comparison.instances > 1 else gaps
    return statistics.mean_interval(sample.to_numpy(float))


def gaps_by_set(comparison: SolverComparison) -> Iterator[ReportTable]:
    if not comparison.by_set or comparison.set_gaps.isna().all(axis=None):
        return
    gaps = comparison.set_gaps.rename(columns=lambda name: set_title(comparison, name))
    frame = pd.concat([gaps, comparison.ranking["gap"].rename("all sets")], axis=1)
    frame = frame.rename_axis("solver").reset_index(allow_duplicates=True)
    note = "The mean gap in per cent. Each instance weighs the same in the last column."
    yield ReportTable("sets", "Gap by instance set", frame, note, best_in=range(1, frame.shape[1]))


def paired_tests(comparison: SolverComparison) -> Iterator[ReportTable]:
    if not comparison.pairs:
        return
    rows = [_pair_row(comparison, pair, with_interval=True) for pair in comparison.pairs]
    if comparison.instances == 1:
        note = "One instance: Mann-Whitney on the replications. A12 is the chance that a run wins."
    else:
        note = "Wilcoxon signed-rank tests over the instances, with replications averaged."
    if test := comparison.friedman:
        note = f"Friedman: χ² = {test.statistic:.2f}, p = {p_text(test.p)}. {note}"
    yield _pairs_table("paired-tests", "Paired tests", rows, note)


def paired_tests_by_set(comparison: SolverComparison) -> Iterator[ReportTable]:
    rows = [
        {"set": set_title(comparison, name), **_pair_row(part, pair, with_interval=False)}
        for name, part in comparison.by_set.items()
        for pair in part.pairs
    ]
    if rows:
        yield _pairs_table("paired-tests-by-set", "Paired tests by instance set", rows, "")


def _pair_row(
    comparison: SolverComparison, pair: PairTest, *, with_interval: bool
) -> dict[str, object]:
    leads = comparison.leads(pair.first, pair.second)
    row: dict[str, object] = {"solver": pair.first, "against": pair.second}
    row |= {"wins": pair.wins, "ties": pair.ties, "losses": pair.losses}
    row["lead, points"] = leads.mean() if len(leads) else None
    if with_interval:
        row["95% from"], row["95% to"] = statistics.mean_interval(leads)
    favoured = pair.first if pair.rank_lead > 0 else pair.second if pair.rank_lead else ""
    significant = "yes" if comparison.is_significant(pair) else "no"
    if pair.winner != pair.first and pair.p < statistics.ALPHA:
        significant = f"no: the measures disagree, and the test favours {favoured}"
    return row | {"A12": pair.a12, "p (Holm)": pair.p, "significantly better": significant}


def _pairs_table(name: str, title: str, rows: list[dict[str, object]], note: str) -> ReportTable:
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    note = f"{note} Holm's correction covers all paired tests of this report.".strip()
    return ReportTable(name, title, frame, note, {frame.shape[1] - 2: ".2g"})


def classic_tests(comparison: SolverComparison) -> Iterator[ReportTable]:
    """Yields ANOVA and Tukey's test on the raw values, which is how many papers compare."""
    runs, overall = comparison.runs[comparison.runs["ok"]], []
    pairs: list[dict[str, object]] = []
    for measure in ("objective", "hypervolume", "seconds"):
        values = runs.dropna(subset=measure).groupby("label")[measure] if measure in runs else ()
        groups = {label: group.to_numpy(float) for label, group in values}
        if not (test := statistics.anova(list(groups.values()))):
            continue
        overall.append({"measure": measure, "F": test.statistic, "p": test.p})
        leaders = [label for label in comparison.labels if label in groups][:_MAX_FOR_TUKEY]
        pairs += _tukey_rows(measure, leaders, [groups[label] for label in leaders])
    if overall:
        note = "It ignores that the solvers met the same instances: trust the paired tests first."
        frame = pd.DataFrame(overall)
        yield ReportTable("anova", "One-way ANOVA", frame, note, {1: ".4g", 2: ".4g"})
    if pairs:
        many = len(comparison.labels) > _MAX_FOR_TUKEY
        note = f"It covers the {_MAX_FOR_TUKEY} best solvers." if many else ""
        yield ReportTable("tukey", "Tukey's test", pd.DataFrame(pairs), note, {3: ".4g", 4: ".2g"})


def _tukey_rows(
    measure: str, labels: list[str], samples: Sequence[statistics.Sample]
) -> Iterator[dict[str, object]]:
    if statistics.anova(samples):
        ps = statistics.tukey(samples)
        for (i, first), (j, second) in combinations(enumerate(labels), 2):
            difference = samples[i].mean() - samples[j].mean()
            names = {"measure": measure, "solver": first, "against": second}
            yield {**names, "difference of means": difference, "p": ps[i, j]}


def by_instance(comparison: SolverComparison) -> Iterator[ReportTable]:
    """Yields the mean gap and the mean objective of each solver on each instance."""
    labels = comparison.labels[:_MAX_SOLVER_COLUMNS]
    note = "A cell is empty where every run failed."
    if len(labels) < len(comparison.labels):
        note += f" It covers the {len(labels)} best solvers."
    runs = comparison.runs
    sets = runs.groupby("instance")["instance_set"].first()
    sets = sets.map({name: set_title(comparison, name) for name in comparison.sets})
    extra = [sets.rename("set")] if comparison.by_set or comparison.own_sets else []
    for column, name, title, digits in (
        ("gap_to_best", "gaps", "Gap by instance, %", ".2f"),
        ("objective", "objectives", "Objective by instance", ".8g"),
    ):
        if (means := comparison.means(column)[labels]).notna().any(axis=None):
            frame = pd.concat([*extra, means], axis=1).rename_axis("instance")
            frame = frame.reset_index(allow_duplicates=True)
            formats = dict.fromkeys(range(frame.shape[1]), digits)
            yield ReportTable(name, title, frame, note, formats, best_from=1 + len(extra))


def measures(comparison: SolverComparison) -> ReportTable:
    runs = comparison.runs[comparison.runs["ok"]]
    metrics = pd.DataFrame([each or {} for each in runs["metrics"]], runs.index)
    own = runs[["objective", "seconds", "evaluations"]].astype(float)
    values = own.join(metrics.drop(columns=own.columns, errors="ignore")).dropna(axis=1, how="all")
    cells = values.groupby([runs["label"], runs["instance"]]).mean()
    means = cells.groupby(level=0).mean().reindex(comparison.labels)
    frame = means.rename_axis("solver").reset_index(allow_duplicates=True)
    formats = dict.fromkeys(range(frame.shape[1]), ",.6g")
    return ReportTable("measures", "Mean measures", frame, "Failed runs are left out.", formats)


def failures(runs: pd.DataFrame) -> Iterator[ReportTable]:
    if len(failed := runs[~runs["ok"]]):
        causes = failed["error"].map(lambda error: cause_of(error) if pd.notna(error) else "")
        headers = {"label": "solver"} | {n: n for n in ("instance", "status", "cause", "run_id")}
        yield ReportTable("failures", "Failed runs", _chosen(failed.assign(cause=causes), headers))


def _chosen(frame: pd.DataFrame, headers: Mapping[str, str]) -> pd.DataFrame:
    """Returns the columns that exist and hold something, under these headers."""
    present = [name for name in headers if name in frame and frame[name].notna().any()]
    return frame[present].rename(columns=headers)
