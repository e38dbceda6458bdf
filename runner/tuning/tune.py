"""A whole tuning: split the instances, race, confirm the winner, write it down."""

import json
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import yaml

from packbench.problems.errors import InputError
from packbench.runner.analysis import statistics
from packbench.runner.analysis.headline import counted, p_text
from packbench.runner.api.driver import Driver
from packbench.runner.api.sweep import conclude
from packbench.runner.console.terminal import StatusLine, printable
from packbench.runner.planning.plan import Plan
from packbench.runner.planning.solver_config import Setting, SolverConfig
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results.atomic_write import write_atomically
from packbench.runner.results.folder import DEFAULT_ROOT
from packbench.runner.tuning.space import read_search
from packbench.runner.tuning.successive_halving import Race


@dataclass(frozen=True)
class Tuned:
    winner: Setting
    config: Path
    """The winner as a solver's YAML file."""
    result: str
    """How it did on the unseen instances, in a sentence."""
    change: float
    """Its mean objective there, in per cent of the default's; negative is better."""
    unseen: list[str]
    out: Path


def tune(words: Sequence[str], planner: Callable[[list[str]], Plan], out: Path | None) -> Tuned:
    """`planner` makes the plan of the default setting from the words that are not searched."""
    search = read_search(words)
    named = any(word.startswith(("name=", "experiment=")) for word in search.fixed)
    plan = planner(search.fixed if named else [*search.fixed, "name=tune"])
    if len(settings := {spec.setting for spec in plan.specs}) != 1:
        raise InputError(f"tune takes one solver setting, not {len(settings)}: give solver=NAME")
    default = settings.pop()
    base = json.loads(default.params)
    for edge in search.space.edges():
        SolverConfig(default.name, {"_target_": default.target, **base}).setting(edge)
    training, unseen = _split(plan, search.holdout)

    out = out or DEFAULT_ROOT / plan.options.name
    with StatusLine() as line, Driver(plan, out, line) as driver:
        race = Race(driver, line)
        winner = race.winner(search, training, base)
        by_instance = defaultdict(list)
        for block, loss in zip(unseen, race.losses([winner], unseen)[0], strict=True):
            by_instance[block.instance].append(loss)
        changes = np.array([np.mean(each) for each in by_instance.values()])
        names = [instance.name for instance in by_instance]
        result = _sentence(changes, is_default=winner.params == default.params)
        config = out / "conf" / "solver" / f"{default.name}-tuned.yaml"
        _write(config, winner, [result, f"The unseen instances: {', '.join(names)}"])
        confirmed = [*unseen, *(replace(spec, setting=winner) for spec in unseen)]
        conclude(driver, line, report_on={spec.run_id for spec in confirmed})
    return Tuned(winner, config, result, float(changes.mean()), names, out)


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
    mean, p = changes.mean(), statistics.signed_rank(changes).p
    verdict = f"{abs(mean):.2f}% {'better' if mean < 0 else 'worse'} than" if mean else "level with"
    if len(changes) < 6:
        certainty = "too few to tell whether that is significant"
    else:
        certainty = f"{'' if p < statistics.ALPHA else 'not '}significant, p = {p_text(p)}"
    return (
        f"On {counted(len(changes), 'unseen instance')}, the winner is {verdict} the default "
        f"(better on {np.sum(changes < 0)}, worse on {np.sum(changes > 0)}): {certainty}."
    )


def _write(path: Path, winner: Setting, remarks: list[str]) -> None:
    values = {"_target_": winner.target, **json.loads(winner.params)}
    comments = "".join(f"# {printable(remark)}\n" for remark in remarks)
    write_atomically(path, (comments + yaml.safe_dump(values, allow_unicode=True)).encode())
