"""Joins result folders by run id."""

import filecmp
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from packbench.runner.results.atomic_write import write_atomically
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.schema import Row
from packbench.runner.results.store import Store


class Merged(NamedTuple):
    runs: int
    """This many runs are in the folder now."""
    replaced: int
    """This many rows lost to another row of the same run, and are in `attempts`."""


def merge_into(store: Store, sources: Sequence[Path]) -> Merged:
    """Adds the folders' runs to the store, and leaves the folders as they are.

    Of several rows of one run, one that did not fail counts, and of those the latest.
    """
    others = {path.resolve(): path for path in sources if path.resolve() != store.path.resolve()}
    folders = [store, *(ResultFolder(path) for path in others.values())]
    tries: dict[str, dict[object, tuple[ResultFolder, Row]]] = defaultdict(dict)
    for folder in folders:
        for row in folder.runs.read().to_pylist():
            tries[row["run_id"]].setdefault(_identity(row), (folder, row))
    kept: dict[ResultFolder, list[Row]] = defaultdict(list)
    lost: dict[ResultFolder, list[Row]] = defaultdict(list)
    for each in tries.values():
        *losers, (folder, row) = sorted(each.values(), key=lambda pair: _precedence(pair[1]))
        kept[folder].append(row)
        for folder, row in losers:
            lost[folder].append(row)

    store.withdraw([row["run_id"] for row in lost[store]])
    noted = {_identity(row) for row in store.attempts.read().to_pylist()}
    for folder in folders[1:]:
        if new := [row for row in lost[folder] if _identity(row) not in noted]:
            store.retire(new, folder)
            noted.update(map(_identity, new))
        if new := [r for r in folder.attempts.read().to_pylist() if _identity(r) not in noted]:
            store.note_attempts(new)
            noted.update(map(_identity, new))
        run_ids = [row["run_id"] for row in kept[folder]]
        _copy_files(folder, store, run_ids)
        if run_ids:
            store.append(kept[folder], folder.traces.read(run_ids=run_ids))
    store.compact()
    return Merged(len(tries), sum(map(len, lost.values())))


def _identity(row: Row) -> tuple[object, ...]:
    return row["run_id"], row["finished"], row["host"], row["seconds"]


def _precedence(row: Row) -> tuple[bool, float]:
    return row["status"] == "ok", row["finished"].timestamp() if row["finished"] else 0


def _copy_files(source: ResultFolder, store: Store, run_ids: list[str]) -> None:
    kinds = (source.solution, source.picture, source.log)
    files = [path_of(run_id) for run_id in run_ids for path_of in kinds]
    files += [path for name in ("instances", "replaced") for path in (source.path / name).glob("*")]
    for file in filter(Path.is_file, files):
        write_atomically(store.path / file.relative_to(source.path), file.read_bytes())
    for config in sorted(source.path.glob("config*.yaml"), reverse=True):
        earlier = list(store.path.glob("config*.yaml"))
        if not any(filecmp.cmp(config, each, shallow=False) for each in earlier):
            name = f"config-{len(earlier) + 1}.yaml" if earlier else store.config.name
            write_atomically(store.path / name, config.read_bytes())
