"""Finds what makes a comparison unfair: mixed versions, too little CPU, different processors."""

from collections.abc import Iterator

import pandas as pd

from packbench.runner.analysis.headline import listed
from packbench.runner.results.versions import mixed_versions

# A run that lasted this share of its time limit was ended by the limit.
_AT_THE_LIMIT = 0.9
# Such a run is starved when it had less than this share of the processor time that it should.
_MIN_CPU_SHARE = 0.8
# Processor time is counted in ticks, which are too coarse for shorter runs.
_MIN_SECONDS = 0.15


def caveats(runs: pd.DataFrame) -> Iterator[str]:
    """Yields a warning for each, as a whole sentence."""
    yield from _mixed_versions(runs)
    timed = runs[runs["budget_seconds"].notna() & runs["ok"]]
    yield from _starved(timed)
    yield from _several_processors(timed)


def _mixed_versions(runs: pd.DataFrame) -> Iterator[str]:
    """Versions that have labels of their own, as two folders of one sweep do, are not mixed."""
    named = runs.assign(setting=runs["label"], params=runs["label"])
    yield from map(str, mixed_versions(named))


def _starved(timed: pd.DataFrame) -> Iterator[str]:
    seconds = timed["seconds"].astype(float)
    limit = timed["budget_seconds"].astype(float)
    full = timed[(seconds >= _AT_THE_LIMIT * limit) & (seconds >= _MIN_SECONDS)]
    cores = full["cpu_seconds"].astype(float) / full["seconds"]
    # A solver need not use all its workers, so it is held to what its best run on the instance had.
    best = cores.groupby([full["label"], full["instance_digest"]]).transform("max")
    share = cores / best.clip(upper=full["workers"]).clip(lower=1)
    if (starved := share < _MIN_CPU_SHARE).any():
        yield (
            f"{starved.sum():,} of {len(timed):,} timed runs got clearly less CPU than their "
            f"budget, {share[starved].mean():.0%} of it on average "
            f"({listed(sorted(full.loc[starved, 'label'].unique()))}). Unless the solver waits by "
            "design, the machine was busy: run them again on an idle one, or use "
            "budget.evaluations."
        )


def _several_processors(timed: pd.DataFrame) -> Iterator[str]:
    mixed = timed[timed.groupby("problem")["processor"].transform("nunique") > 1]
    if len(mixed):
        counts = mixed["processor"].value_counts()
        yield (
            "Timed runs ran on different processors, so equal time was not equal work: "
            f"{listed([f'{count:,} on {name}' for name, count in counts.items()])}."
        )
