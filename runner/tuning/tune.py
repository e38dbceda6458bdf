"""Splits the instances, races the candidates, confirms the winner and writes it down."""

import json
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np
import yaml

from packbench.problems.errors import InputError, unknown
from packbench.runner.analysis.headline import counted, record, significance
from packbench.runner.analysis.pair_test import over_instances
from packbench.runner.api.driver import Driver
from packbench.runner.api.sweep import conclude, folder_of
from packbench.runner.console.terminal import StatusLine, printable
from packbench.runner.planning.plan import Plan
from packbench.runner.planning.solver_config import Setting, SolverConfig
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.atomic_write import write_atomically
from packbench.runner.tuning.space import Space, read_space, read_tuning_options
from packbench.runner.tuning.successive_halving import Race
from packbench.solvers.parameters import converted


@dataclass(frozen=True)
class Tuned:
    winner: Setting
    name: str
    """A sweep takes the winner under this solver name."""
    config: Path
    """The winner as a solver's YAML file."""
    result: str
    """How it did on the unseen instances, in a sentence."""
    change: float
    """Its mean objective there, in per cent of the default's; negative is better."""
    unseen: list[str]
    refused: dict[str, str]
    """This says why each candidate was refused, or failed on every run."""
    out: Path


def tune(words: Sequence[str], plan: Plan, out: Path | None) -> Tuned:
    """Searches the parameters to which the words give several values."""
    options = read_tuning_options(words)
    default = plan.specs[0].setting
    solver = SolverConfig(default.name, {"_target_": default.target, **json.loads(default.values)})
    space = read_space(options.searched, solver)
    _refuse_unusable(space, solver)
    training, unseen = _split(plan, options.holdout)

    out = folder_of(plan, out)
    with StatusLine() as line, Driver(plan, out, line) as driver:
        race = Race(driver, line)
        winner = race.winner(solver, space, options, training)
        by_instance = defaultdict(list)
        for block, loss in zip(unseen, race.losses([winner], unseen)[0], strict=True):
            by_instance[block.instance].append(loss)
        changes = np.array([np.mean(each) for each in by_instance.values()])
        names = [instance.name for instance in by_instance]
        result = _sentence(changes, is_default=winner.params == default.params)
        remarks = [result, f"The unseen instances: {', '.join(names)}"]
        name, config = _write(out / "conf" / "solver", winner, remarks)
        confirmed = [*unseen, *(replace(spec, setting=winner) for spec in unseen)]
        conclude(driver, line, report_on=set(map(driver.stored_id, confirmed)))
    return Tuned(winner, name, config, result, float(changes.mean()), names, race.refused, out)


def tuning_plan(words: Sequence[str], planner: Callable[[list[str]], Plan]) -> Plan:
    """Returns the plan of the default setting, made from the words that are not searched."""
    fixed = read_tuning_options(words).fixed
    named = any(word.startswith(("name=", "experiment=")) for word in fixed)
    plan = planner(fixed if named else [*fixed, "name=tune"])
    if len(settings := {spec.setting for spec in plan.specs}) != 1:
        raise InputError(f"tune takes one solver setting, not {len(settings)}: give solver=NAME")
    return plan


def _refuse_unusable(space: Space, solver: SolverConfig) -> None:
    """Refuses a wrong name or type before any run. A value out of range only costs its trial."""
    for edge in space.edges():
        for name, value in edge.items():
            if not solver.takes(name):
                raise unknown(f"parameter of {solver.name}", name, solver.names)
            if name in solver.parameters:
                converted(solver.solver_class, name, value)


def _split(plan: Plan, holdout: float) -> tuple[list[RunSpec], list[RunSpec]]:
    """Whole instances are held out. Training runs come one replication at a time."""
    digests = sorted({spec.instance.digest for spec in plan.specs})
    if len(digests) < 2:
        raise InputError("tune needs at least two instances, so that one can stay unseen")
    random.Random(plan.config["seed"]).shuffle(digests)
    place = {digest: index for index, digest in enumerate(digests)}
    seen = len(digests) - min(max(1, round(holdout * len(digests))), len(digests) - 1)
    specs = sorted(plan.specs, key=lambda spec: (spec.replication, place[spec.instance.digest]))
    return (
        [spec for spec in specs if place[spec.instance.digest] < seen],
        [spec for spec in specs if place[spec.instance.digest] >= seen],
    )


def _sentence(changes: np.ndarray, *, is_default: bool) -> str:
    if is_default:
        return "No candidate beat the default on the training instances."
    pair, mean = over_instances("the winner", "the default", -changes), changes.mean()
    verdict = f"{abs(mean):.2f}% {'better' if mean < 0 else 'worse'} than" if mean else "level with"
    return (
        f"On {counted(len(changes), 'unseen instance')}, the winner's mean is {verdict} the "
        f"default's ({record(pair)}); {significance(pair)}."
    )


def _write(folder: Path, winner: Setting, remarks: list[str]) -> tuple[str, Path]:
    """Writes the winner under a name that no other has, and returns the name and the file."""
    values = {"_target_": winner.target, **json.loads(winner.values)}
    comments = "".join(f"# {printable(remark)}\n" for remark in remarks)
    content = (comments + yaml.safe_dump(values, allow_unicode=True)).encode()
    for number in count(1):
        name = f"{winner.name}-tuned" + (f"-{number}" if number > 1 else "")
        if not (path := folder / f"{name}.yaml").exists() or path.read_bytes() == content:
            break
    write_atomically(path, content)
    return name, path
