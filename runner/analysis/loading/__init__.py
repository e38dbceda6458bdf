"""Reads result folders, or a plain table of results, into one scored table.

`plain_table` reads a user's own table, `labels` names the settings, `folders` decides how the runs
of several folders go together, `selection` narrows and renames them, and `instance_sizes` reads the
instances' sizes for the charts.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from packbench.datasets.sets.definition import is_from_own_runs
from packbench.datasets.sets.listing import listed_source
from packbench.problems.errors import InputError
from packbench.runner.analysis.loading import labels, selection
from packbench.runner.analysis.loading.folders import joined
from packbench.runner.analysis.loading.plain_table import read_plain_table
from packbench.runner.analysis.scores import scored
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.reading import results
from packbench.runner.results.schema import TRACES
from packbench.runner.results.versions import unified_params


@dataclass(frozen=True)
class Results:
    """Scored runs. Narrowing them changes no gap, since the best values stay those of all runs."""

    runs: pd.DataFrame
    """The stored columns, those that `scored` adds, `folder`, `label`, `short_name` and
    `own_best_known`."""
    traces: pd.DataFrame
    """The columns are `run` (an index of `runs`), `seconds` and `primal_gap`."""
    notes: tuple[str, ...] = ()
    """What the reading did that a user might not expect."""

    def only(self, run_ids: Collection[str]) -> "Results":
        return self._narrowed(self.runs["run_id"].isin(run_ids))

    def selected(
        self, solvers: Sequence[str], sets: Sequence[str], new_names: Mapping[str, str]
    ) -> "Results":
        """Keeps the runs of these solvers on these sets, or of all, and then renames them."""
        narrowed = self._narrowed(selection.chosen(self.runs, solvers, sets))
        return replace(narrowed, runs=selection.renamed(narrowed.runs, new_names))

    def _narrowed(self, chosen: pd.Series) -> "Results":
        runs = self.runs[chosen]
        runs = runs.assign(short_name=labels.short_names(runs))
        return replace(self, runs=runs, traces=self.traces[self.traces["run"].isin(runs.index)])


def load_results(
    paths: Sequence[Path], fields: dict[str, str] | None = None, *, over_time: bool = False
) -> Results:
    """Reads and scores the runs. Gaps and fronts are scored over all of `paths` together.

    `over_time` is for comparing each folder with the others, as the regression gate does. Every
    run is then kept under its plain label, and has a gap even if its solver has no rival.
    """
    paths = list({path.resolve(): path for path in paths}.values())
    everything = pd.concat([_read(path, fields or {}) for path in paths], ignore_index=True)
    runs = _labelled(everything)
    if not over_time:
        runs = joined(runs).reset_index(drop=True)
    runs["short_name"] = labels.short_names(runs)
    runs["own_best_known"] = _has_own_best_known(runs)
    traces = [_traces(path, runs) for path in paths if path.is_dir()]
    no_trace = TRACES.empty_table().to_pandas().assign(run=np.zeros(0, dtype=int))
    runs, trace = scored(
        runs, pd.concat(traces or [no_trace], ignore_index=True), needs_rival=not over_time
    )
    repeats = len(everything) - len(runs)
    note = f"Runs that several folders hold count once, which leaves out {repeats:,} of them."
    return Results(runs, trace, (note,) if repeats else ())


def _read(path: Path, fields: dict[str, str]) -> pd.DataFrame:
    if not path.exists():
        raise InputError(f"{path}: no such folder or file")
    table = results(path) if path.is_dir() else read_plain_table(path, fields)
    if table.empty:
        raise InputError(f"{path}: it holds no runs yet")
    return table.assign(folder=str(path))


def _labelled(runs: pd.DataFrame) -> pd.DataFrame:
    # An instance that ran as a loose file and as part of a named set belongs to that set.
    named = runs["instance_set"].where(runs["instance_set"] != "files")
    settings = list(zip(runs["setting"], runs["params"], strict=True))
    runs = runs.assign(params=list(map(unified_params(settings).__getitem__, settings)))
    runs = runs.assign(
        instance=labels.instance_names(runs),
        instance_set=named.groupby(runs["instance_digest"]).transform("last").fillna("files"),
        # A setting that ran alone and then as part of a grid has two names.
        setting=runs.groupby(["solver", "params"], dropna=False)["setting"].transform("last"),
    )
    return runs.assign(label=labels.setting_labels(runs))


def _has_own_best_known(runs: pd.DataFrame) -> pd.Series:
    """Marks the runs whose best-known value is only the best that our own runs have found."""
    # Rows that an earlier release wrote name no source, but their set does.
    listed = {name: listed_source(name) for name in runs["instance_set"].unique()}
    sources = runs["best_known_source"].astype(object).fillna(runs["instance_set"].map(listed))
    own = sources.isin([source for source in sources.unique() if is_from_own_runs(source)])
    return own & runs["best_known"].notna()


def _traces(path: Path, runs: pd.DataFrame) -> pd.DataFrame:
    run_ids = runs.loc[runs["folder"] == str(path), "run_id"]
    table = ResultFolder(path).traces.read(["run_id", "seconds", "objective", "front"])
    frame = table.to_pandas(categories=["run_id"])
    ids = frame.pop("run_id").cat
    positions = pd.Index(run_ids).get_indexer(ids.categories)[ids.codes]
    return frame[positions >= 0].assign(run=run_ids.index[positions[positions >= 0]])
