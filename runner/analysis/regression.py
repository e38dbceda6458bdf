"""Tests whether new results are worse than a baseline. This is the regression gate.

Runs are paired by instance and solver. Within each instance, the two sides' runs are shuffled
between them many times, to see how often chance alone gives so large a loss. That needs no
assumption about the noise, and unlike a test on the instances' means it can find a loss that is
confined to a few instances.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from packbench.problems.errors import InputError
from packbench.runner.analysis.headline import counted, p_text
from packbench.runner.analysis.loading import load_results
from packbench.runner.analysis.scores import budget_labels
from packbench.runner.analysis.statistics import Sample, holm

TOLERANCE = 0.25
"""In points of gap: a smaller loss is no regression, however certain it is."""
LEVEL = 0.04
"""Over all solvers together. Under the promised 5%, to leave room for the shuffles' own noise."""

# A solver is clearly slower when its runs take this many per cent longer.
_CLEARLY_SLOWER = 100.0
# A smaller rise of the time of a run is within the noise of a shared machine.
_MIN_SLOWDOWN_SECONDS = 0.1
_SHUFFLES = 5000
_MAX_NAMED = 8


@dataclass(frozen=True)
class Slowdown:
    """A solver takes longer than it did, on instances where its answer is no better."""

    instances: int
    seconds_before: float
    seconds_now: float
    fails: bool

    def __str__(self) -> str:
        return (
            f"is slower for the same answer: {self.seconds_now:.2f} s a run, where it took "
            f"{self.seconds_before:.2f} s, on {counted(self.instances, 'instance')}"
        )


@dataclass(frozen=True)
class Change:
    solver: str
    instances: int
    loss: float
    """The mean over instances of the new gap minus the baseline's."""
    p: float
    worse_on: dict[str, float]
    newly_failing: list[str]
    worse: bool
    slowdown: Slowdown | None = None

    @property
    def regressed(self) -> bool:
        return self.worse or bool(self.newly_failing or (self.slowdown and self.slowdown.fails))

    def findings(self) -> Iterator[str]:
        if self.newly_failing:
            yield f"{self.solver} now fails on {_named(self.newly_failing)}"
        if self.worse:
            where = _named([f"{name} (+{loss:.2f})" for name, loss in self.worse_on.items()])
            yield (
                f"{self.solver} is worse by {self.loss:.2f} points of gap "
                f"(p = {p_text(self.p)}): on {where}"
            )
        if self.slowdown and self.slowdown.fails:
            yield f"{self.solver} {self.slowdown}"


@dataclass(frozen=True)
class Comparison:
    changes: list[Change]
    notes: list[str] = field(default_factory=list)
    """How the two sides differ in anything but their results."""

    @property
    def regressed(self) -> bool:
        return any(change.regressed for change in self.changes)


def compare(
    baseline: str | Path,
    new: str | Path,
    *,
    tolerance: float | None = None,
    time_tolerance: float | None = None,
) -> Comparison:
    """Compares two result folders, or two tables of results.

    A slower solver is a regression only under `time_tolerance`, in per cent of its earlier time.
    """
    if time_tolerance is not None and not time_tolerance >= 0:
        raise InputError(f"the time tolerance must be at least 0, not {time_tolerance}")
    tolerance = TOLERANCE if tolerance is None else tolerance
    if not tolerance >= 0:
        raise InputError(f"the tolerance must be at least 0, not {tolerance}")
    sides = [Path(baseline), Path(new)]
    if sides[0].resolve() == sides[1].resolve():
        raise InputError(f"{new}: the baseline and the new results are one and the same")
    runs = load_results(sides, over_time=True).runs
    runs = runs.assign(is_new=runs["folder"] == str(sides[1]), budget=budget_labels(runs))
    runs["key"] = _pairing_keys(runs)
    paired = runs.groupby(["key", "instance"])["is_new"].transform("nunique") == 2
    if not paired.any():
        raise InputError(f"{baseline} and {new} have no instance and solver in common")
    groups = runs[paired].groupby("key")
    changes = [
        replace(each, slowdown=_slowdown(groups.get_group(each.solver), tolerance, time_tolerance))
        for each in judge(runs[paired], tolerance)
    ]
    slower = [
        f"{each.solver} {each.slowdown}"
        for each in changes
        if each.slowdown and not each.slowdown.fails
    ]
    return Comparison(changes, [*_notes(runs, paired), *slower])


def _slowdown(runs: pd.DataFrame, tolerance: float, allowed: float | None) -> Slowdown | None:
    """Compares median times under one budget. Most instances must be slower for it to count."""
    cells = runs[runs["ok"]].groupby(["is_new", "instance", "budget"])
    cells = cells.agg(gap=("gap_to_best", "mean"), seconds=("seconds", "median")).astype(float)
    old, new = (cells[cells.index.get_level_values(0) == side].droplevel(0) for side in (0, 1))
    both = old.join(new.add_suffix("_now"), how="inner").dropna()
    same = both[both["gap_now"] >= both["gap"] - tolerance]
    before, now = float(same["seconds"].mean()), float(same["seconds_now"].mean())
    is_slower = (same["seconds_now"] > same["seconds"]).mean() > 0.5
    if not (is_slower and now - before > _MIN_SLOWDOWN_SECONDS):
        return None
    fails = allowed is not None and now > before * (1 + allowed / 100)
    is_clear = now > before * (1 + _CLEARLY_SLOWER / 100)
    return Slowdown(len(same), before, now, fails) if fails or is_clear else None


def judge(runs: pd.DataFrame, tolerance: float = TOLERANCE) -> list[Change]:
    """`runs` has the columns key, instance, is_new and gap_to_best, which is NaN for a failure."""
    solvers = {str(key): _cells(group) for key, group in runs.groupby("key")}
    measured = {
        key: {
            name: (old[~np.isnan(old)], new[~np.isnan(new)])
            for name, (old, new) in cells.items()
            if not (np.isnan(old).all() or np.isnan(new).all())
        }
        for key, cells in solvers.items()
    }
    ps = holm([_chance_of_loss(list(cells.values())) for cells in measured.values()])
    changes = []
    for (key, cells), p in zip(solvers.items(), ps, strict=True):
        losses = {
            name: float(new.mean() - old.mean()) for name, (old, new) in measured[key].items()
        }
        loss = float(np.mean(list(losses.values()))) if losses else 0.0
        ordered = sorted(losses.items(), key=lambda pair: -pair[1])
        worse_on = {name: each for name, each in ordered if each > tolerance}
        failing = [
            n for n, (old, new) in cells.items() if np.isnan(new).mean() > np.isnan(old).mean()
        ]
        worse = bool(p <= LEVEL and loss > tolerance)
        changes.append(Change(key, len(cells), loss, float(p), worse_on, failing, worse))
    return changes


def _cells(runs: pd.DataFrame) -> dict[str, tuple[Sample, Sample]]:
    gaps, is_new = runs["gap_to_best"].to_numpy(float), runs["is_new"].to_numpy(bool)
    return {
        str(name): (gaps[rows][~is_new[rows]], gaps[rows][is_new[rows]])
        for name, rows in runs.groupby("instance").indices.items()
    }


def _chance_of_loss(cells: list[tuple[Sample, Sample]]) -> float:
    rng = np.random.default_rng(0)
    observed, shuffled = 0.0, np.zeros(_SHUFFLES)
    for old, new in cells:
        if np.ptp(both := np.concatenate([old, new])):
            observed += new.mean() - old.mean()
            mixed = rng.permuted(np.tile(both, (_SHUFFLES, 1)), axis=1)
            shuffled += mixed[:, len(old) :].mean(axis=1) - mixed[:, : len(old)].mean(axis=1)
    return float((1 + np.sum(shuffled >= observed - 1e-9)) / (1 + _SHUFFLES))


def _pairing_keys(runs: pd.DataFrame) -> pd.Series:
    """Returns the solver's name; with its parameters or budget only where one side has several."""
    keys = runs["solver"]
    for detail, fuller in (("setting", runs["setting"]), ("budget", None)):
        kinds = runs.groupby([keys, runs["is_new"], runs["instance"]])[detail].transform("nunique")
        several = (kinds > 1).groupby(keys).transform("any")
        keys = keys.where(~several, keys + " · " + runs["budget"] if fuller is None else fuller)
    return keys


def _notes(runs: pd.DataFrame, paired: pd.Series) -> Iterator[str]:
    for key, group in runs[paired].groupby("key"):
        old, new = group[~group["is_new"]], group[group["is_new"]]
        for column, noun in (("params", "parameters"), ("budget", "budgets")):
            if (before := set(old[column])) != (after := set(new[column])):
                sides = (" and ".join(sorted(values)) for values in (before, after))
                yield f"{key}: the {noun} differ: {' in the baseline, '.join(sides)} now"
        if set(old["seed"].dropna()) != set(new["seed"].dropna()):
            yield f"{key}: the seeds differ"
    for (key, is_new), group in runs[~paired].groupby(["key", "is_new"]):
        names, side = list(group["instance"].unique()), "new results" if is_new else "baseline"
        yield f"{key}: {counted(len(names), 'instance')} only in the {side}: {_named(names)}"


def _named(names: list[str]) -> str:
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(names[:_MAX_NAMED]) + more
