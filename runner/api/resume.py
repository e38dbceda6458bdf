"""Decides which of a sweep's runs a result folder holds already, and which must be made again."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from packbench.runner.planning.options import OTHER_VERSIONS, STALE
from packbench.runner.planning.solver_code import SolverCodes
from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.provenance import source_digest
from packbench.runner.results.schema import Row
from packbench.runner.results.versions import PACKAGED_PREFIX, added_names

# With the solver and its parameters, these make up a run's id.
_IDENTITY = ["instance_digest", "budget_seconds", "budget_evaluations", "workers", "seed"]
_COLUMNS = ["run_id", "solver", "params", "status", "solver_code", "code", "target", *_IDENTITY]


@dataclass
class Resumption:
    to_run: list[RunSpec] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    """These stored runs are made again."""
    stale: int = 0
    """This many of them were made by other code."""
    kept_of_other_code: int = 0
    stored_ids: dict[str, str] = field(default_factory=dict)
    """A run that was stored before its solver gained a parameter keeps its earlier id."""
    new_params: dict[tuple[str, str], str] = field(default_factory=dict)
    """These are the parameters that such runs have now, by their solver and stored parameters."""


def resumption_of(
    folder: ResultFolder, specs: Sequence[RunSpec], rerun: Collection[str], codes: SolverCodes
) -> Resumption:
    table = folder.runs.read(_COLUMNS).to_pydict()
    positions = {run_id: index for index, run_id in enumerate(table["run_id"])}
    by_setting: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, key in enumerate(zip(table["solver"], table["params"], strict=True)):
        by_setting[key].append(index)
    result, settings = Resumption(), {spec.setting for spec in specs}
    planned = {(setting.name, setting.params) for setting in settings}
    stored: dict[Setting, dict[tuple[object, ...], int]] = {}
    for setting in settings:
        earlier = [key for key in by_setting.keys() - planned if _has_gained(setting, *key)]
        result.new_params |= dict.fromkeys(earlier, setting.params)
        stored[setting] = {
            tuple(table[name][index] for name in _IDENTITY): index
            for key in (*earlier, (setting.name, setting.params))
            for index in by_setting.get(key, ())
        }

    for spec in {spec.run_id: spec for spec in specs}.values():
        limits = spec.budget.seconds, spec.budget.evaluations
        identity = spec.instance.digest, *limits, spec.workers, spec.seed
        position = positions.get(spec.run_id, stored[spec.setting].get(identity))
        if position is None:
            result.to_run.append(spec)
            continue
        row = {name: table[name][position] for name in _COLUMNS[:7]}
        change = _change(row, spec.setting, codes.of(spec.setting).digest)
        is_outdated = change in rerun or (change == STALE and OTHER_VERSIONS in rerun)
        if is_outdated or row["status"] in rerun:
            result.to_run.append(spec)
            result.replaced.append(row["run_id"])
            result.stale += is_outdated
        else:
            result.kept_of_other_code += change is not None
            if row["run_id"] != spec.run_id:
                result.stored_ids[spec.run_id] = row["run_id"]
    return result


def _has_gained(setting: Setting, solver: str, params: str) -> bool:
    """Returns whether the setting is a stored one, with new parameters at their defaults."""
    if solver != setting.name:
        return False
    names = added_names(json.loads(params), json.loads(setting.params))
    return bool(names) and setting.at_default.issuperset(names)


def _change(row: Row, setting: Setting, code: str) -> str | None:
    """Returns `STALE` if the user's code has changed, and `OTHER_VERSIONS` if other code has."""
    if row["solver_code"] is None:
        return None if row["code"] == source_digest() else OTHER_VERSIONS
    if row["solver_code"] == code:
        return None
    is_ours = code.startswith(PACKAGED_PREFIX) and row["solver_code"].startswith(PACKAGED_PREFIX)
    return OTHER_VERSIONS if is_ours and row["target"] == setting.target else STALE
