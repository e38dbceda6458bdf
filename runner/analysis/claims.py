"""Tests the claims of the paper that an experiment repeats, and says whether our runs agree.

A claim says that a solver's measure is `lower` than each rival's, `higher`, or the `same`. It is
tested in pairs over the instances. If the paper names a level, as in `same at 0.01`, its own
analysis of variance is repeated first.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from packbench.runner.analysis import statistics
from packbench.runner.analysis.headline import counted, p_text
from packbench.runner.analysis.pair_test import DECIMALS
from packbench.runner.analysis.published import measured, paper_rows

AGREES, DISAGREES = "Our runs agree.", "Our runs do not agree: they show the opposite."
UNDECIDED = "Our runs do not confirm it, since they show no significant difference."
IN_PART = "Our runs confirm it against some rivals only."
_DIFFER = "Our runs do not agree: the methods differ."


class Finding(NamedTuple):
    claim: str
    finding: str
    verdict: str


def findings(runs: pd.DataFrame) -> list[Finding]:
    """Returns a finding for each claim whose solvers all have runs."""
    found = []
    for row, group in paper_rows(runs, "claims"):
        solver, rivals, measure = row["solver"], row["rivals"].split(";"), row["measure"]
        pairs = {
            rival: pd.concat(
                [
                    measured(group, a, measure, b).groupby(level=0).mean()
                    for a, b in ((solver, rival), (rival, solver))
                ],
                axis=1,
            )
            .dropna()
            .to_numpy(float)
            for rival in rivals
        }
        if all(map(len, pairs.values())):
            relation, _, level = row["test"].partition(" at ")
            text, verdict = _paired(solver, pairs, measure, relation)
            if level:
                samples = [measured(group, name, measure).to_numpy() for name in (solver, *rivals)]
                printed, as_printed = _as_printed(samples, relation, float(level))
                text = f"{printed} {text}"
                if as_printed != verdict:
                    verdict = f"By the paper's analysis: {as_printed} By paired tests: {verdict}"
            found.append(Finding(row["claim"], text, verdict))
    return found


def _paired(
    solver: str, pairs: dict[str, np.ndarray], measure: str, relation: str
) -> tuple[str, str]:
    """Returns the sentences and the verdict of Wilcoxon's tests, with Holm's correction."""
    leads = [
        ((values[:, 1] - values[:, 0]) / np.maximum(np.abs(values).max(axis=1), 1e-300)).round(
            DECIMALS
        )
        for values in pairs.values()
    ]
    tests = [statistics.signed_rank(each) for each in leads]
    ps = statistics.holm([test.p for test in tests]).tolist()
    sentences, signs = [], []
    for (rival, values), lead, test, p in zip(pairs.items(), leads, tests, ps, strict=True):
        own, its = values.mean(axis=0)
        sentences.append(
            f"The mean {measure} of {solver} is {own:.6g}, against {its:.6g} for {rival}; it is "
            f"lower on {(lead > 0).sum()} and higher on {(lead < 0).sum()} of "
            f"{counted(len(lead), 'instance')} (p = {p_text(p)})."
        )
        signs.append(int(np.sign(test.statistic)) if p < statistics.ALPHA else 0)
    return " ".join(sentences), _verdict(signs, relation)


def _as_printed(samples: list[statistics.Sample], relation: str, level: float) -> tuple[str, str]:
    """Returns the sentence and the verdict of one-way ANOVA, followed by Tukey's test."""
    if not (test := statistics.anova(samples)):
        return "The runs are too few or too alike for an ANOVA.", _verdict([0], relation)
    signs = [0]
    if test.p < level:
        ps, own = statistics.tukey(samples)[0, 1:], samples[0].mean()
        signs = [
            int(np.sign(its.mean() - own)) * (p < level)
            for its, p in zip(samples[1:], ps, strict=True)
        ]
    outcome = "significant" if test.p < level else "not significant"
    text = (
        f"One-way ANOVA on the {len(samples)} groups gives F = {test.statistic:.3g} and "
        f"p = {p_text(test.p)}, which is {outcome} at {level:g}."
    )
    return text, _verdict(signs, relation)


def _verdict(signs: list[int], relation: str) -> str:
    """Takes for each rival 1 if the solver is significantly lower, −1 if higher, and else 0."""
    if relation == "same":
        return _DIFFER if any(signs) else AGREES
    claimed = 1 if relation == "lower" else -1
    if claimed in signs:
        return AGREES if set(signs) == {claimed} else IN_PART
    return DISAGREES if -claimed in signs else UNDECIDED
