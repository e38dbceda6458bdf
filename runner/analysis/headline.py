"""Words the answer to "which solver is best?", claiming no more than the tests show."""

from collections.abc import Iterator, Sequence

import pandas as pd

from packbench.runner.analysis.comparison import SolverComparison
from packbench.runner.analysis.pair_test import PairTest
from packbench.runner.analysis.statistics import ALPHA

OWN_RUNS_MARK = "†"
"""Follows the name of a set whose best-known values come from packbench's own runs."""

_UNDECIDED = "neither can be called better"


def p_text(p: float) -> str:
    """Returns two digits of p, or as many as it takes to tell it from the level and from 1."""
    texts = (f"{p:.{digits}g}" for digits in range(2, 7))
    return next((text for text in texts if float(text) not in (ALPHA, 1)), f"{p:.6g}")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], limit: int = 4) -> str:
    """Returns "a, b and c". A list beyond the limit ends with the number of the others."""
    if len(names) > limit:
        return f"{', '.join(names[: limit - 1])} and {len(names) - limit + 1:,} others"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def record(pair: PairTest) -> str:
    wins, ties = counted(pair.wins, "win"), counted(pair.ties, "tie")
    return f"{wins}, {ties} and {counted(pair.losses, 'loss', 'losses')}"


def significance(pair: PairTest) -> str:
    """Returns the clause that says what a pair's test shows."""
    p = f"(p = {p_text(pair.p)})"
    if pair.winner:
        return f"the difference is significant {p}"
    if pair.p < ALPHA:
        favoured = pair.first if pair.rank_lead > 0 else pair.second
        ranks = "signed ranks" if pair.a12 is None else "ranks of the runs"
        return f"the {ranks} favour {favoured} {p} and the mean does not, so {_UNDECIDED}"
    text = f"the difference is not significant {p}"
    if pair.needed:
        unit = "instances" if pair.a12 is None else "replications"
        text += f": there are too few {unit} to tell, and it takes at least {pair.needed}"
    return text


def answer(comparison: SolverComparison) -> str:
    """Returns the verdict on a comparison, or on one of its sets."""
    ranking = comparison.ranking
    failed = int(ranking["failed"].sum())
    if failed == len(comparison.runs):
        return f"No solver can be ranked: all {counted(failed, 'run')} failed."
    top = ranking.iloc[0]
    tied = ranking.index[(ranking["rank"] == top["rank"]) & (ranking["gap"] == top["gap"])]
    if len(ranking) == 1:
        return _alone(comparison) + (f" {counted(failed, 'run')} failed." if failed else "")
    sentence = _tie(comparison, list(tied)) if len(tied) > 1 else _lead(comparison)
    return sentence + (f" {counted(failed, 'run')} failed; they rank last." if failed else "")


def set_answers(comparison: SolverComparison) -> dict[str, str]:
    """Returns the verdict on each set, if several settings met several sets."""
    parts = comparison.by_set if len(comparison.labels) > 1 else {}
    return {name: answer(part) for name, part in parts.items()}


def notes(comparison: SolverComparison) -> Iterator[str]:
    """Yields what a reader must know about the scope of a comparison and about its gaps."""
    if comparison.apart:
        names = [f"{label} ({count:,})" for label, count in comparison.apart.items()]
        yield (
            f"Listed apart, since they met only some of these {comparison.instances:,} "
            f"instances: {listed(names, 8)}."
        )
    if left_out := comparison.left_out:
        yield (
            f"Left out, since not every solver met them: {counted(len(left_out), 'instance')} "
            f"({listed(left_out, 12)})."
        )
    if comparison.own_sets:
        yield (
            f"{OWN_RUNS_MARK} The best-known values of {listed(comparison.own_sets, 8)} come "
            "from packbench's own runs, not from a publication."
        )


def _alone(comparison: SolverComparison) -> str:
    label, gap = comparison.labels[0], comparison.ranking["gap"].iloc[0]
    start = f"{label} is the only solver on {counted(comparison.instances, 'instance')}"
    if pd.notna(gap):
        own = ", against best-known values from packbench's own runs" if comparison.own_sets else ""
        return f"{start}: its mean gap is {gap:.2f}%{own}."
    which = (
        "not all of them have a" if comparison.runs["best_known"].notna().any() else "there is no"
    )
    return f"{start}, and {which} best-known value to measure a gap to."


def _tie(comparison: SolverComparison, tied: list[str]) -> str:
    everyone = len(tied) == len(comparison.labels)
    who = f"All {len(tied)} solvers" if everyone and len(tied) > 2 else listed(tied)
    scope = counted(comparison.instances, "instance")
    sentence = f"{who} tie{'' if everyone else ' for first place'} on {scope}"
    seconds = comparison.ranking.loc[tied, "seconds"]
    if seconds.iloc[0] < seconds.iloc[1] / 2:
        return f"{sentence}; {tied[0]} is the fastest, at {seconds.iloc[0]:.2g} s a run."
    return f"{sentence}."


def _lead(comparison: SolverComparison) -> str:
    pair = comparison.pairs[0]
    best, rival, significant = pair.first, pair.second, comparison.is_significant(pair)
    leads = comparison.leads(best, rival)
    if not len(leads):
        margin = f", and {rival}, the next, has no result to set beside it"
    elif (lead := round(leads.mean(), 9)) > 0:
        margin = f", {_points(lead)} of gap ahead of {rival}"
    elif lead < 0:
        margin = f" by rank, though {rival} has a mean gap {_points(-lead)} lower"
    else:
        margin = f" by rank, with the same mean gap as {rival}"
    scope = counted(comparison.instances, "instance")
    scope = f"{record(pair)} on {scope}" if comparison.instances > 1 else f"on {scope}"
    if pair.winner == rival:
        evidence = f"the test favours {rival} (p = {p_text(pair.p)}), so {_UNDECIDED}"
    elif pair.winner and not significant and comparison.friedman:
        evidence = (
            f"the difference is not significant (Friedman's p = {p_text(comparison.friedman.p)})"
        )
    else:
        evidence = significance(pair)
    sentence = f"{best} {'is best' if significant else 'is first'}{margin} ({scope}); {evidence}."
    close = [each.second for each in comparison.pairs if each.first == best != each.winner]
    if significant and close:
        sentence += f" The tests do not separate it from {listed(close)}."
    return sentence


def _points(lead: float) -> str:
    return f"{lead:.2f} points" if lead >= 0.01 else f"{lead:.1g} points"
