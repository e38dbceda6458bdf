"""The tables of a report."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from packbench.runner.analysis import statistics
from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.headline import p_text
from packbench.runner.analysis.published import beside_published
from packbench.runner.console.terminal import cause_of
from packbench.runner.report.table import Sheet

# Tukey's test integrates numerically for each pair, so it is run on the leaders only.
_MAX_FOR_TUKEY = 8
_MAX_SOLVER_COLUMNS = 200
_OWN_COLUMNS = ("objective", "seconds", "evaluations")


def standings(contest: SolverComparison) -> Sheet:
    headers = {
        "label": "solver",
        "rank": "mean rank",
        "gap": "mean gap %",
        "low": "95% from",
        "high": "95% to",
        "primal_integral": "primal integral %",
        "seconds": "mean seconds",
        "runs": "runs",
        "proven": "proven",
        "failed": "failed",
    }
    note = (
        "The gap is to the best value known or found on each instance; for a Pareto front, it is "
        "the hypervolume that it lacks of the union of all fronts. Failed runs rank last, and are "
        "not in the mean gap. The primal integral is the mean gap over time."
    )
    return Sheet("standings", "Standings", _chosen(contest.standings.reset_index(), headers), note)


def paired_tests(contest: SolverComparison) -> Iterator[Sheet]:
    if contest.pairs.empty:
        return
    headers = {"first": "solver", "second": "against", "wins": "wins", "ties": "ties"}
    headers |= {"losses": "losses", "lead": "lead, points", "low": "95% from", "high": "95% to"}
    frame = _chosen(contest.pairs, headers | {"a12": "A12", "p": "p (Holm)"})
    if contest.instances == 1:
        note = "One instance: Mann-Whitney on the replications. A12 is the chance that a run wins."
    else:
        note = "Wilcoxon signed-rank tests over the instances, with replications averaged."
    if test := contest.friedman:
        note = f"Friedman: χ² = {test.statistic:.2f}, p = {p_text(test.p)}. {note}"
    yield Sheet("paired-tests", "Paired tests", frame, note, {len(frame.columns) - 1: ".2g"})


def classic_tests(contest: SolverComparison) -> Iterator[Sheet]:
    """The analysis that the papers use, on the raw values."""
    runs, overall, pairs = contest.runs[contest.runs["ok"]], [], []
    for measure in ("objective", "hypervolume", "seconds"):
        values = runs.dropna(subset=measure).groupby("label")[measure] if measure in runs else ()
        groups = {label: group.to_numpy(float) for label, group in values}
        if len(groups) < 2 or not (test := statistics.anova(list(groups.values()))):
            continue
        overall.append({"measure": measure, "F": test.statistic, "p": test.p})
        leaders = [label for label in contest.labels if label in groups][:_MAX_FOR_TUKEY]
        if statistics.anova(samples := [groups[label] for label in leaders]):
            ps = statistics.tukey(samples)
            for (i, first), (j, second) in combinations(enumerate(leaders), 2):
                difference = samples[i].mean() - samples[j].mean()
                names = {"measure": measure, "solver": first, "against": second}
                pairs.append(names | {"difference of means": difference, "p": ps[i, j]})
    if overall:
        note = "It ignores that the solvers met the same instances: trust the paired tests first."
        yield Sheet("anova", "One-way ANOVA", pd.DataFrame(overall), note, {1: ".4g", 2: ".4g"})
    if pairs:
        many = len(contest.labels) > _MAX_FOR_TUKEY
        note = f"Among the {_MAX_FOR_TUKEY} best solvers." if many else ""
        yield Sheet("tukey", "Tukey's test", pd.DataFrame(pairs), note, {3: ".4g", 4: ".2g"})


def gaps(contest: SolverComparison) -> Sheet:
    frame = contest.gaps[contest.labels[:_MAX_SOLVER_COLUMNS]]
    frame = frame.reset_index(allow_duplicates=True)
    note = "The mean gap in per cent. A cell is empty where every run failed."
    if len(contest.labels) > _MAX_SOLVER_COLUMNS:
        note += f" For the {_MAX_SOLVER_COLUMNS} best solvers."
    return Sheet("gaps", "Gap by instance", frame, note, best_from=1)


def measures(contest: SolverComparison) -> Sheet:
    runs = contest.runs[contest.runs["ok"]]
    names = dict.fromkeys(name for metrics in runs["metrics"] for name in metrics or ())
    columns = [name for name in (*_OWN_COLUMNS, *names) if runs[name].notna().any()]
    means = runs.groupby("label")[list(dict.fromkeys(columns))].mean().reindex(contest.labels)
    frame = means.rename_axis("solver").reset_index(allow_duplicates=True)
    formats = dict.fromkeys(range(len(frame.columns)), ",.6g")
    return Sheet("measures", "Mean measures", frame, "Over the runs that did not fail.", formats)


def published(runs: pd.DataFrame) -> Iterator[Sheet]:
    if not (frame := beside_published(runs)).empty:
        note = (
            "Ours is the mean of our runs. The papers used other machines and budgets, and where "
            "their data is not public, our instances are generated to the same description."
        )
        yield Sheet("published", "Beside the published figures", frame, note, {3: ".6g", 4: ".6g"})


def failures(runs: pd.DataFrame) -> Iterator[Sheet]:
    if len(failed := runs[~runs["ok"]]):
        causes = failed["error"].map(lambda error: cause_of(error) if pd.notna(error) else "")
        headers = {"label": "solver"} | {n: n for n in ("instance", "status", "cause", "run_id")}
        yield Sheet("failures", "Failed runs", _chosen(failed.assign(cause=causes), headers))


def _chosen(frame: pd.DataFrame, headers: dict[str, str]) -> pd.DataFrame:
    """The columns that exist and hold something, under these headers."""
    present = [name for name in headers if name in frame and frame[name].notna().any()]
    return frame[present].rename(columns=headers)
