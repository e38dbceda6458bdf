"""Ranks and tests settings that met the same instances, overall and on each instance set."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from packbench.runner.analysis import pair_test, statistics
from packbench.runner.analysis.grouping import RunGroup, run_groups
from packbench.runner.analysis.pair_test import DECIMALS, PairTest
from packbench.runner.analysis.scores import with_failures_last
from packbench.runner.analysis.statistics import ALPHA, Sample

# With more settings than this, only the best is tested against each other one.
_MAX_FOR_ALL_PAIRS = 12


class SolverComparison:
    """Settings on the instances that all of them met. `compare_settings` makes these."""

    def __init__(self, group: RunGroup) -> None:
        self.runs, self.apart, self.left_out = group.runs, group.apart, group.left_out
        self.problem = str(self.runs["problem"].iloc[0])
        self.sets: list[str] = sorted(self.runs["instance_set"].unique())
        self.pairs: list[PairTest] = []
        """The tests after Holm's correction. `first` is the better-ranked setting of each."""
        rows, self._instances = pd.factorize(self.runs["instance"], sort=True)
        self._column, self._labels = pd.factorize(self.runs["label"], sort=True)
        self._cell = rows * len(self._labels) + self._column

    @property
    def instances(self) -> int:
        return len(self._instances)

    @cached_property
    def labels(self) -> list[str]:
        """Lists the settings, best first."""
        return list(self.ranking.index)

    @cached_property
    def short_names(self) -> dict[str, str]:
        return dict(self.runs[["label", "short_name"]].drop_duplicates().to_numpy())

    def means(self, column: str) -> pd.DataFrame:
        """Returns instances by settings: the mean of the runs that have a value in this column."""
        return pd.DataFrame(self._means(column), self._instances, self._labels)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Has a row per setting, best first: by mean rank, then by gap, then by time.

        Every instance weighs the same in a mean, however many replications it has.
        """
        ranks = np.array([statistics.midranks(row) for row in self._scores])
        # A mean over only the instances that have a gap would pass for one over all of them.
        has_gaps = not (self.runs["ok"] & self.runs["gap_to_best"].isna()).any()
        absent = np.full(len(self._labels), np.nan)
        columns = {
            "rank": ranks.mean(axis=0),
            "gap": self._overall("gap_to_best") if has_gaps else absent,
            "primal_integral": self._overall("primal_integral") if has_gaps else absent,
            "seconds": self._overall("seconds"),
            "runs": np.bincount(self._column),
            "proven": self._count(self.runs["optimal"].eq(True) & self.runs["ok"]),
            "failed": self._count(~self.runs["ok"]),
        }
        table = pd.DataFrame(columns, pd.Index(self._labels, name="label")).round(9)
        return table.sort_values(["rank", "gap", "seconds"], kind="stable")

    @cached_property
    def by_set(self) -> dict[str, "SolverComparison"]:
        """Holds the same comparison on each instance set alone, if there are several sets."""
        groups = self.runs.groupby("instance_set") if len(self.sets) > 1 else ()
        return {str(name): SolverComparison(RunGroup(runs, {}, ())) for name, runs in groups}

    @cached_property
    def set_gaps(self) -> pd.DataFrame:
        """Holds settings, best first, by instance sets: the mean gap."""
        parts = self.by_set or {self.sets[0]: self}
        gaps = {name: part.ranking["gap"] for name, part in parts.items()}
        return pd.DataFrame(gaps).reindex(self.ranking.index)

    @cached_property
    def own_sets(self) -> list[str]:
        """Lists the sets whose best-known values come from packbench's own runs."""
        return sorted(self.runs.loc[self.runs["own_best_known"], "instance_set"].unique())

    @cached_property
    def friedman(self) -> statistics.Significance | None:
        if self.instances < 2 or len(self._labels) < 3:
            return None
        return statistics.friedman(self._scores)

    def is_significant(self, pair: PairTest) -> bool:
        """Says whether the ranks, the mean, the pair's test and Friedman's all favour `first`."""
        return pair.winner == pair.first and not (self.friedman and self.friedman.p >= ALPHA)

    def leads(self, first: str, second: str) -> Sample:
        """Returns by how many points `first` leads on each instance where both have a result."""
        a, b = (self._gaps[:, self._labels.get_loc(label)] for label in (first, second))
        return (b - a)[~np.isnan(b - a)]

    def test(self, first: str, second: str) -> PairTest:
        """Tests one pair, with no correction. A failed run counts as worse than any result."""
        a, b = self._labels.get_loc(first), self._labels.get_loc(second)
        if self.instances > 1:
            return pair_test.over_instances(first, second, self._scores[:, b] - self._scores[:, a])
        gaps = self.runs["gap_to_best"].to_numpy(float)
        scores = with_failures_last(gaps, ~self.runs["ok"].to_numpy())
        samples = scores[self._column == a], scores[self._column == b]
        return pair_test.over_replications(first, second, *samples)

    @cached_property
    def _gaps(self) -> Sample:
        return self._means("gap_to_best")

    @cached_property
    def _scores(self) -> Sample:
        return with_failures_last(self._gaps, 1 - self._means("ok")).round(DECIMALS)

    def _means(self, column: str) -> Sample:
        values = self.runs[column].to_numpy(float)
        if column == "objective":  # A run that was killed can have one.
            values = np.where(self.runs["ok"], values, np.nan)
        known, size = ~np.isnan(values), self.instances * len(self._labels)
        sums = np.bincount(self._cell[known], values[known], size)
        with np.errstate(invalid="ignore"):
            means = sums / np.bincount(self._cell[known], minlength=size)
        return means.reshape(self.instances, -1)

    def _overall(self, column: str) -> Sample:
        means = self._means(column)
        with np.errstate(invalid="ignore"):
            return np.nansum(means, axis=0) / np.sum(~np.isnan(means), axis=0)

    def _count(self, chosen: pd.Series) -> np.ndarray:
        return np.bincount(self._column[chosen.to_numpy(bool)], minlength=len(self._labels))


def compare_settings(runs: pd.DataFrame) -> list[SolverComparison]:
    """Returns each problem's comparisons, with all their tests corrected as one family."""
    comparisons = [
        SolverComparison(group) for _, each in runs.groupby("problem") for group in run_groups(each)
    ]
    tested = [part for whole in comparisons for part in (whole, *whole.by_set.values())]
    families = [(list(_tests(part)), math.comb(len(part.labels), 2)) for part in tested]
    for part, pairs in zip(tested, pair_test.corrected(families), strict=True):
        part.pairs = pairs
    return comparisons


def _tests(comparison: SolverComparison) -> Iterator[PairTest]:
    best, *others = labels = comparison.labels
    few = len(labels) <= _MAX_FOR_ALL_PAIRS
    for pair in combinations(labels, 2) if few else ((best, other) for other in others):
        yield comparison.test(*pair)
