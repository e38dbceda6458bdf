"""The answer to "which solver is best?", in a sentence."""

import pandas as pd

from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.statistics import ALPHA, MIN_INSTANCES

_MIN_REPLICATIONS = 4


def p_text(p: float) -> str:
    return f"{p:.4f}" if p > 0.99 and p < 1 else f"{p:.2g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def answer(contest: SolverComparison) -> str:
    standings, scope = contest.standings, counted(contest.instances, "instance")
    best, top = contest.labels[0], standings.iloc[0]
    failed = int(standings["failed"].sum())
    if failed == len(contest.runs):
        return f"No solver can be ranked: all {counted(failed, 'run')} failed."
    note = f" {counted(failed, 'run')} failed; they rank last." if failed else ""
    if len(standings) == 1:
        return f"{best} is the only solver: its mean gap is {top['gap']:.2f}% on {scope}.{note}"
    tied = standings.index[(standings["rank"] == top["rank"]) & (standings["gap"] == top["gap"])]
    if len(tied) > 1:
        return _tie(contest, list(tied), scope) + note
    pair = contest.pairs.iloc[0]
    if pd.isna(pair["lead"]):
        margin = f"; {pair['second']}, the next, has no result to set beside it"
    elif pair["lead"] > 0:
        margin = f", {_points(pair['lead'])} of gap ahead of {pair['second']}"
    else:
        margin = f" by rank, though {pair['second']} has a mean gap {_points(-pair['lead'])} lower"
    return f"{best} is best on {scope}{margin}; {_significance(contest, pair['p'])}.{note}"


def _points(lead: float) -> str:
    return f"{lead:.2f} points" if lead >= 0.01 else f"{abs(lead):.1g} points"


def _tie(contest: SolverComparison, tied: list[str], scope: str) -> str:
    everyone = len(tied) == len(contest.labels)
    who = f"All {len(tied)} solvers" if everyone and len(tied) > 2 else _listed(tied)
    sentence = f"{who} tie{'' if everyone else ' for first place'} on {scope}"
    seconds = contest.standings.loc[tied, "seconds"]
    if seconds.iloc[0] < seconds.iloc[1] / 2:
        return f"{sentence}; {tied[0]} is the fastest, at {seconds.iloc[0]:.2g} s a run."
    return f"{sentence}."


def _listed(labels: list[str]) -> str:
    if len(labels) > 4:
        return f"{', '.join(labels[:3])} and {len(labels) - 3} others"
    return f"{', '.join(labels[:-1])} and {labels[-1]}"


def _significance(contest: SolverComparison, p: float) -> str:
    overall = contest.friedman
    if p < ALPHA and (overall is None or overall.p < ALPHA):
        return f"the difference is significant (p = {p_text(p)})"
    if contest.instances == 1 and contest.standings["runs"].min() < _MIN_REPLICATIONS:
        return "there are too few replications to tell whether that is significant"
    if 1 < contest.instances < MIN_INSTANCES:
        return "there are too few instances to tell whether that is significant"
    return f"the difference is not significant (p = {p_text(max(p, overall.p if overall else 0))})"
