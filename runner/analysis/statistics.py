"""The tests, on SciPy. Samples are gaps, so lower is better."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

Sample = NDArray[np.float64]

ALPHA = 0.05
MIN_INSTANCES = 6
"""With fewer, a two-sided signed-rank test cannot reach `ALPHA` whatever the results are."""

_EXACT_UP_TO = 30
_RESAMPLES = 2000


class Test(NamedTuple):
    statistic: float
    p: float


def friedman(matrix: Sample) -> Test:
    """Rows are instances, and columns three or more solvers."""
    if (matrix == matrix[:, :1]).all():
        return Test(0.0, 1.0)
    return Test(*map(float, stats.friedmanchisquare(*matrix.T)))


def signed_rank(differences: Sample) -> float:
    """Wilcoxon's two-sided p. Ties between the solvers are dropped."""
    unequal = differences[differences != 0]
    if not len(unequal):
        return 1.0
    method = "exact" if len(unequal) <= _EXACT_UP_TO else "asymptotic"
    return float(stats.wilcoxon(unequal, method=method).pvalue)


def mann_whitney(first: Sample, second: Sample) -> Test:
    """The statistic is A12: the chance that a run of `first` beats one of `second`."""
    result = stats.mannwhitneyu(second, first)
    p = float(result.pvalue)
    return Test(float(result.statistic) / (len(first) * len(second)), 1.0 if np.isnan(p) else p)


def holm(ps: ArrayLike) -> Sample:
    """Adjusted so that the chance of any false finding among them stays below the level."""
    values = np.asarray(ps, dtype=float)
    order = np.argsort(values)
    adjusted = np.empty(len(values))
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(adjusted, 1.0)


def mean_interval(sample: Sample) -> tuple[float, float]:
    """A 95% bootstrap interval of the mean. Seeded, so that a report repeats."""
    if len(sample) < 2:
        return np.nan, np.nan
    if np.ptp(sample) == 0:
        return float(sample[0]), float(sample[0])
    result = stats.bootstrap(
        (sample,), np.mean, n_resamples=_RESAMPLES, batch=100, method="percentile", rng=0
    )
    return float(result.confidence_interval.low), float(result.confidence_interval.high)


def critical_difference(solvers: int, instances: int) -> float:
    """Nemenyi's: mean ranks that are further apart than this differ significantly."""
    q = stats.studentized_range.ppf(1 - ALPHA, solvers, np.inf) / np.sqrt(2)
    return float(q * np.sqrt(solvers * (solvers + 1) / (6 * instances)))


def anova(groups: Sequence[Sample]) -> Test | None:
    """None when it is undefined: a group is too small, or nothing varies within the groups."""
    if min(map(len, groups)) < 2 or not any(np.ptp(group) for group in groups):
        return None
    return Test(*map(float, stats.f_oneway(*groups)))


def tukey(groups: Sequence[Sample]) -> Sample:
    """The matrix of p for each pair, where `anova` is defined."""
    with warnings.catch_warnings(action="ignore"):  # Its integral grumbles far out in the tail.
        return np.asarray(stats.tukey_hsd(*groups).pvalue)
