"""Holds the statistical tests. Samples are gaps, so lower is better.

SciPy's exact rank tests do not allow for ties, which are common between solvers, so their null
distributions are counted here. SciPy's own tests are imported on use, since they load slowly.
"""

import math
import warnings
from collections.abc import Sequence
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Sample = NDArray[np.float64]

ALPHA = 0.05

# A null distribution that takes more additions than this to count is taken to be normal.
_MAX_ADDITIONS = 20_000_000
# Friedman's test shuffles tables of up to this many cells. Larger ones follow χ² closely.
_MAX_SHUFFLED_CELLS = 400
_SHUFFLES = 9999
_RESAMPLES = 2000


class Significance(NamedTuple):
    """Holds a test's statistic and its p-value."""

    statistic: float
    p: float


def midranks(values: Sample) -> Sample:
    """Returns ranks from 1 for the lowest value. Equal values share the mean of their ranks."""
    _, position, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - (counts - 1) / 2)[position]


def signed_rank(differences: Sample) -> Significance:
    """Runs Wilcoxon's two-sided signed-rank test. Differences of zero are dropped.

    The statistic is the sum of the signed ranks, so its sign says which side the test favours.
    """
    unequal = differences[differences != 0]
    if not len(unequal):
        return Significance(0.0, 1.0)
    ranks = midranks(np.abs(unequal))
    weights = _smallest_whole_numbers(ranks)
    total, distance = weights.sum(), abs(weights @ np.sign(unequal)) / 2
    if len(weights) * total > _MAX_ADDITIONS:
        p = _normal_tails(distance, np.square(weights, dtype=float).sum() / 4)
    else:
        chances = np.ones(1)
        for weight in np.sort(weights):
            padding = np.zeros(weight)
            chances = (np.append(chances, padding) + np.append(padding, chances)) / 2
        p = _exact_tails(chances, total / 2, distance)
    return Significance(float(ranks @ np.sign(unequal)), p)


def mann_whitney(first: Sample, second: Sample) -> Significance:
    """Runs the two-sided Mann-Whitney test.

    The statistic is A12: the chance that a run of `first` beats a run of `second`.
    """
    ranks, count = midranks(np.concatenate([first, second])), len(first)
    a12 = float(1 - (ranks[:count].sum() - count * (count + 1) / 2) / (count * len(second)))
    if np.ptp(ranks) == 0:
        return Significance(a12, 1.0)
    weights = _smallest_whole_numbers(ranks - ranks.min())
    distance = abs(weights[:count].sum() - count * weights.mean())
    drawn, total = min(count, len(second)), weights.sum()
    if len(weights) * drawn * total > _MAX_ADDITIONS:
        variance = count * len(second) / len(weights) * weights.var(ddof=1)
        return Significance(a12, _normal_tails(distance, variance))
    # ways[n, s] is the number of ways to draw n of the weights with the sum s.
    ways = np.zeros((drawn + 1, total + 1))
    ways[0, 0] = 1
    for weight in weights:
        ways[1:, weight:] += ways[:-1, : total + 1 - weight].copy()
    return Significance(a12, _exact_tails(ways[drawn], drawn * weights.mean(), distance))


def _smallest_whole_numbers(ranks: Sample) -> NDArray[np.int64]:
    doubled = np.rint(2 * ranks).astype(np.int64)
    return doubled // np.gcd.reduce(doubled)


def _exact_tails(chances: Sample, mean: float, distance: float) -> float:
    as_far = np.abs(np.arange(len(chances)) - mean) >= distance - 1e-6
    return min(1.0, float(chances[as_far].sum() / chances.sum()))


def _normal_tails(distance: float, variance: float) -> float:
    """The half is the continuity correction, for a sum of whole numbers."""
    return math.erfc(max(distance - 0.5, 0) / math.sqrt(2 * variance))


def friedman(matrix: Sample) -> Significance:
    """Runs Friedman's test on instances (rows) by solvers (columns), and returns χ² and p.

    A small table gets its p from all orders within its rows, or from a seeded sample of them.
    """
    from scipy.special import chdtrc

    solvers = matrix.shape[1]
    ranks = np.array([midranks(row) for row in matrix]) - (solvers + 1) / 2
    ranks = ranks[ranks.any(axis=1)]
    if not len(ranks):
        return Significance(0.0, 1.0)
    observed = np.square(ranks.sum(axis=0)).sum()
    statistic = float((solvers - 1) * observed / np.square(ranks).sum())
    asymptotic = float(chdtrc(solvers - 1, statistic))
    if ranks.size > _MAX_SHUFFLED_CELLS:
        return Significance(statistic, asymptotic)
    if math.factorial(solvers) ** (len(ranks) - 1) <= _SHUFFLES:
        tables = np.array(list(product([ranks[0]], *map(permutations, ranks[1:]))))
        as_large = np.square(tables.sum(axis=1)).sum(axis=1) >= observed
        return Significance(statistic, float(as_large.mean()))
    tables = np.random.default_rng(0).permuted(np.tile(ranks, (_SHUFFLES, 1, 1)), axis=2)
    count = int(np.sum(np.square(tables.sum(axis=1)).sum(axis=1) >= observed))
    p = (1 + count) / (1 + _SHUFFLES)
    # The shuffles cannot measure a p that none of them reaches.
    return Significance(statistic, p if count else min(p, asymptotic))


def holm(ps: ArrayLike, weights: ArrayLike | None = None) -> Sample:
    """Adjusts p-values so that the chance of any false finding among them stays below the level.

    Each test gets a share of the level in proportion to its weight (Holm, 1979, section 3).
    """
    values = np.asarray(ps, dtype=float)
    shares = np.ones(len(values)) if weights is None else np.asarray(weights, dtype=float)
    order = np.argsort(values / shares, kind="stable")
    remaining = shares[order][::-1].cumsum()[::-1]
    adjusted = np.empty(len(values))
    adjusted[order] = np.maximum.accumulate(values[order] * (remaining / shares[order]))
    return np.minimum(adjusted, 1.0)


def mean_interval(sample: Sample) -> tuple[float, float]:
    """Returns a 95% bootstrap interval of the mean. It is seeded, so that a report repeats."""
    from scipy import stats

    sample = sample[~np.isnan(sample)]
    if len(sample) < 2:
        return np.nan, np.nan
    if np.ptp(sample) == 0:
        return float(sample[0]), float(sample[0])
    result = stats.bootstrap(
        (sample,), np.mean, n_resamples=_RESAMPLES, batch=500, method="percentile", rng=0
    )
    return float(result.confidence_interval.low), float(result.confidence_interval.high)


def critical_difference(solvers: int, instances: int) -> float:
    """Returns Nemenyi's critical difference: mean ranks further apart differ significantly."""
    from scipy import stats

    q = stats.studentized_range.ppf(1 - ALPHA, solvers, np.inf) / np.sqrt(2)
    return float(q * np.sqrt(solvers * (solvers + 1) / (6 * instances)))


def anova(groups: Sequence[Sample]) -> Significance | None:
    """Runs a one-way ANOVA. Returns None if a group is too small, or no group varies."""
    from scipy import stats

    if len(groups) < 2 or min(map(len, groups)) < 2 or not any(map(np.ptp, groups)):
        return None
    return Significance(*map(float, stats.f_oneway(*groups)))


def tukey(groups: Sequence[Sample]) -> Sample:
    """Returns the p of Tukey's test for each pair of groups. `anova` must be defined for them."""
    from scipy import stats

    with warnings.catch_warnings(action="ignore"):  # Its integral warns far out in the tail.
        return np.asarray(stats.tukey_hsd(*groups).pvalue)
