"""Solvers that met the same instances, and how they compare."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from packbench.runner.analysis import statistics
from packbench.runner.analysis.scores import ranks

# With more solvers than this, only the best is tested against each other one.
_MAX_FOR_ALL_PAIRS = 12
# In the tests a failed run counts as this many points behind the worst run of all.
_FAILURE_POINTS = 100.0


@dataclass(frozen=True)
class SolverComparison:
    problem: str
    runs: pd.DataFrame
    """Only those on instances that every solver here met."""
    left_out: tuple[str, ...]

    @cached_property
    def standings(self) -> pd.DataFrame:
        """One row per solver, best first: by mean rank, then by gap, then by time."""
        runs = self.runs.assign(rank=ranks(self.runs, self.runs["gap_to_best"]))
        measures = ["rank", "gap_to_best", "primal_integral", "seconds"]
        cells = runs.groupby(["label", "instance"])[measures].mean()
        table = cells.groupby("label").mean().rename(columns={"gap_to_best": "gap"})
        by_label = runs.groupby("label")
        table["runs"] = by_label.size()
        table["failed"] = table["runs"] - by_label["ok"].sum()
        table["proven"] = runs["optimal"].eq(True).groupby(runs["label"]).sum()
        intervals = [
            statistics.mean_interval(self._gap_sample(label)) for label in map(str, table.index)
        ]
        table[["low", "high"]] = intervals
        return table.round(9).sort_values(["rank", "gap", "seconds"], kind="stable")

    @property
    def labels(self) -> list[str]:
        return list(self.standings.index)

    @property
    def instances(self) -> int:
        return len(self.gaps)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """Instances by solvers: the mean gap of the runs that did not fail."""
        return self.runs.groupby(["instance", "label"])["gap_to_best"].mean().unstack()

    @cached_property
    def _penalised(self) -> pd.Series:
        gaps = self.runs["gap_to_best"]
        return gaps.fillna(gaps.fillna(0).max() + _FAILURE_POINTS)

    @cached_property
    def _matrix(self) -> pd.DataFrame:
        keys = [self.runs["instance"], self.runs["label"]]
        return self._penalised.groupby(keys).mean().unstack().round(7)

    @cached_property
    def friedman(self) -> statistics.Test | None:
        if self.instances < 2 or len(self.labels) < 3:
            return None
        return statistics.friedman(self._matrix.to_numpy())

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The better-ranked solver is `first`. `lead` is in points of gap, and `p` is Holm's."""
        labels = self.labels
        pairs = list(combinations(labels, 2))
        if len(labels) > _MAX_FOR_ALL_PAIRS:
            pairs = pairs[: len(labels) - 1]
        compare = self._over_instances if self.instances > 1 else self._over_replications
        table = pd.DataFrame([{"first": a, "second": b, **compare(a, b)} for a, b in pairs])
        return table.assign(p=statistics.holm(table["p"])) if pairs else table

    def _gap_sample(self, label: str) -> statistics.Sample:
        if self.instances > 1:
            return self.gaps[label].dropna().to_numpy()
        return self.runs.loc[self.runs["label"] == label, "gap_to_best"].dropna().to_numpy()

    def _over_instances(self, first: str, second: str) -> dict[str, float]:
        lead = (self._matrix[second] - self._matrix[first]).round(7).to_numpy()
        measured = (self.gaps[second] - self.gaps[first]).dropna()
        low, high = statistics.mean_interval(measured.to_numpy())
        counts = {"wins": lead > 0, "ties": lead == 0, "losses": lead < 0}
        return {
            **{name: int(np.sum(where)) for name, where in counts.items()},
            "lead": measured.mean(),
            "low": low,
            "high": high,
            "p": statistics.signed_rank(lead),
        }

    def _over_replications(self, first: str, second: str) -> dict[str, float]:
        a, b = (self._penalised[self.runs["label"] == each].to_numpy() for each in (first, second))
        test = statistics.mann_whitney(a, b)
        lead = float(self.gaps[second].iloc[0] - self.gaps[first].iloc[0])
        return {"lead": lead, "a12": test.statistic, "p": test.p}


def contests(runs: pd.DataFrame) -> Iterator[SolverComparison]:
    """One per problem; more when some of its solvers never met the same instances."""
    for problem, remaining in runs.groupby("problem"):
        while len(remaining):
            met = remaining.groupby("instance")["label"].agg(frozenset)
            counts = met.value_counts()
            field = max(counts.index, key=lambda labels: (len(labels), counts[labels]))
            common = met.index[met.map(field.__eq__)]
            left_out = met.index[met.map(field.__gt__)]
            yield SolverComparison(
                str(problem), remaining[remaining["instance"].isin(common)], tuple(left_out)
            )
            remaining = remaining[~remaining["instance"].isin([*common, *left_out])]
