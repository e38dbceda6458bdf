"""Repeats one stored run in this process."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from packbench.datasets.conf_folders import options_of
from packbench.datasets.instance import Instance
from packbench.datasets.source import Source
from packbench.datasets.yaml_files import read_yaml
from packbench.problems.errors import InputError, naming, shown
from packbench.runner.console.redaction import MASK
from packbench.runner.planning.options import listed
from packbench.runner.planning.solver_config import SolverConfig
from packbench.runner.planning.spec import RunSpec
from packbench.runner.planning.user_code import import_module, import_target
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.schema import Row
from packbench.solvers.contract import Budget
from packbench.solvers.parameters import earlier_values


def stored_run(path: Path, run_id: str) -> tuple[Row, RunSpec]:
    """Returns a run's row and its spec. The start of an id is enough, if only one run has it."""
    folder = ResultFolder(path).require()
    ids = set(folder.runs.read(["run_id"])["run_id"].to_pylist())
    matches = [each for each in ids if each.startswith(run_id)]
    if len(matches) != 1:
        count = f"{len(matches):,} runs have" if matches else "no run has"
        raise InputError(f"{path}: {count} an id that starts with {shown(run_id)}")
    row = folder.runs.read(run_ids=matches).to_pylist()[-1]
    configs = [read_yaml(file) for file in sorted(path.glob("config*.yaml"))]
    for module in (each for config in configs for each in listed(config.get("plugins"))):
        import_module(module)
    with naming(file := folder.instance(row["instance_digest"])):
        instance = Instance.from_document(Source(file).json)
    setting = _solver(row, configs).setting()
    budget = Budget(row["budget_seconds"], row["budget_evaluations"])
    setting = replace(setting, label=row["setting"])
    return row, RunSpec(instance, setting, budget, row["workers"], row["seed"], row["replication"])


def _solver(row: Row, configs: list[dict[str, Any]]) -> SolverConfig:
    """A value whose secret was masked is taken from the solver's file."""
    name, params = row["solver"], json.loads(row["params"])
    entries = [each for config in configs for each in listed(config.get("solvers"))]
    inline = [each for each in entries if isinstance(each, dict) and each.get("name") == name]
    target = row["target"] or next(filter(None, (each.get("_target_") for each in inline)), None)
    values = read_yaml(options_of("solver")[name]) if name in options_of("solver") else {}
    if not (target := target or values.get("_target_")):
        raise InputError(f"the solver {shown(name)} has no file here; replay where the sweep ran")
    masked = {key: values[key] for key in params if MASK in str(params[key]) and key in values}
    earlier = earlier_values(import_target(target))
    return SolverConfig(name, {"_target_": target, **earlier, **params, **masked})
