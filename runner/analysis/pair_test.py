"""Tests one setting against another, and corrects families of such tests together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from packbench.runner.analysis import statistics
from packbench.runner.analysis.statistics import ALPHA, Sample

DECIMALS = 7
"""Values that agree to this many decimals are a tie: the rest is floating-point noise."""


@dataclass(frozen=True)
class PairTest:
    """The test of `first` against `second`. Each lead is positive where `first` is better."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    mean_lead: float
    rank_lead: float
    """Its sign says which side the test favours."""
    p: float
    smallest_p: float
    """The p that the clearest possible result would have, before any correction."""
    a12: float | None = None
    """The chance that a run of `first` wins. Only a test on one instance's replications has it."""
    correction: int = 1
    """The largest factor by which Holm's correction can multiply this test's p."""

    @property
    def winner(self) -> str | None:
        """Names the significantly better side. The test and the mean must both favour it."""
        if self.p >= ALPHA or self.mean_lead * self.rank_lead <= 0:
            return None
        return self.first if self.rank_lead > 0 else self.second

    @property
    def needed(self) -> int | None:
        """Returns how many instances, or replications, could show a difference, if these cannot."""
        if self.p < ALPHA or self.smallest_p * self.correction < ALPHA:
            return None
        on_instances = self.a12 is None
        return next(
            n
            for n in count(2)
            if 2 * self.correction / (2**n if on_instances else math.comb(2 * n, n)) < ALPHA
        )


def over_instances(first: str, second: str, leads: Sample) -> PairTest:
    """Runs the signed-rank test on the leads of `first`, one for each instance."""
    leads = leads.round(DECIMALS)
    wins, ties, losses = (int(np.sum(np.sign(leads) == sign)) for sign in (1, 0, -1))
    rank_lead, p = statistics.signed_rank(leads)
    mean_lead = round(float(leads.mean()), 2 * DECIMALS)
    smallest_p = 2.0 ** (1 - len(leads))
    return PairTest(first, second, wins, ties, losses, mean_lead, rank_lead, p, smallest_p)


def over_replications(first: str, second: str, of_first: Sample, of_second: Sample) -> PairTest:
    """Runs the Mann-Whitney test on the two settings' runs on one instance."""
    a12, p = statistics.mann_whitney(of_first.round(DECIMALS), of_second.round(DECIMALS))
    lead = round(float(of_second.mean() - of_first.mean()), DECIMALS)
    wins, ties, losses = int(lead > 0), int(lead == 0), int(lead < 0)
    # Ties can make the two tails unequal only when the samples differ in size.
    tails = 2 if len(of_first) == len(of_second) else 1
    smallest_p = tails / math.comb(len(of_first) + len(of_second), len(of_first))
    return PairTest(first, second, wins, ties, losses, lead, a12 - 0.5, p, smallest_p, a12)


def corrected(families: Sequence[tuple[Sequence[PairTest], int]]) -> list[list[PairTest]]:
    """Applies Holm's correction to all the families together, giving each an equal share.

    A family is its tests and its number of pairs. A pair that was not tested still counts, because
    the results chose which pairs to test. A family with too little data ever to be significant
    cannot give a false finding, so it takes no share from the others (Tarone, 1990).
    """
    sharing = [any(t.smallest_p * size < ALPHA for t in tests) for tests, size in families]
    together = iter(_adjusted([each for each, on in zip(families, sharing, strict=True) if on]))
    result = []
    for (tests, size), shares in zip(families, sharing, strict=True):
        ps = next(together) if shares else _adjusted([(tests, size)])[0]
        factor = size * (sum(sharing) + (not shares))
        result.append(
            [replace(t, p=float(p), correction=factor) for t, p in zip(tests, ps, strict=True)]
        )
    return result


def _adjusted(families: Sequence[tuple[Sequence[PairTest], int]]) -> list[Sample]:
    ps = [[test.p for test in tests] + [1.0] * (size - len(tests)) for tests, size in families]
    weights = [1 / size for _, size in families for _ in range(size)]
    adjusted = statistics.holm([p for each in ps for p in each], weights)
    parts = np.split(adjusted, np.cumsum([size for _, size in families], dtype=int))
    return [part[: len(tests)] for part, (tests, _) in zip(parts, families, strict=False)]
