"""Races candidate settings against the default: the worse half drops out at each stage."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import optuna

from packbench.problems.errors import InputError
from packbench.runner.analysis.pareto_metrics import front_measures
from packbench.runner.analysis.scores import as_front
from packbench.runner.api.driver import Driver
from packbench.runner.console.terminal import StatusLine
from packbench.runner.planning.solver_config import Setting, SolverConfig
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results import schema
from packbench.runner.tuning.space import Search

# The share of the training runs after which candidates are compared.
_STAGES = (0.25, 0.5, 1.0)
_FAILURE_LOSS = 100.0


class Race:
    """`blocks` are the default's runs. A candidate repeats them: same instance, seed and budget."""

    def __init__(self, driver: Driver, line: StatusLine) -> None:
        self._driver, self._line = driver, line

    def losses(self, settings: Sequence[Setting], blocks: Sequence[RunSpec]) -> np.ndarray:
        """Settings by blocks: per cent worse than the default's run; negative is better."""
        grid = [[replace(block, setting=setting) for block in blocks] for setting in settings]
        specs = [*blocks, *(spec for row in grid for spec in row)]
        self._driver.run(specs, quietly=True)
        columns = ["run_id", "status", "objective", "front"]
        table = self._driver.store.runs.read(columns, [spec.run_id for spec in specs])
        rows = {row["run_id"]: row for row in table.to_pylist()}
        return np.array(
            [
                [_loss(rows[a.run_id], rows[b.run_id]) for a, b in zip(row, blocks, strict=True)]
                for row in grid
            ]
        )

    def winner(self, search: Search, blocks: Sequence[RunSpec], base: dict[str, Any]) -> Setting:
        """The sampler is seeded, so a second call replays the same trials from the stored runs."""
        default = blocks[0].setting
        solver = SolverConfig(default.name, {"_target_": default.target, **base})
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(seed=blocks[0].seed % 2**32, constant_liar=True)
        study, finishers = optuna.create_study(sampler=sampler), {default: 0.0}
        while (begun := len(study.trials)) < search.trials:
            entrants = []
            for _ in range(min(search.batch, search.trials - begun)):
                trial = study.ask(search.space.distributions)
                try:
                    entrants.append((trial, solver.setting(search.space.values(trial.params))))
                except InputError:  # Values that are fine alone may be refused together.
                    study.tell(trial, state=optuna.trial.TrialState.FAIL)
            finishers |= self._heat(study, entrants, blocks, default)
            best = min(finishers, key=finishers.__getitem__)
            self._line.say(
                f"{len(study.trials)} of {search.trials} trials: {best.label} leads, "
                f"at {finishers[best]:+.2f}% against the default"
            )
        return min(finishers, key=finishers.__getitem__)

    def _heat(
        self,
        study: Any,
        entrants: list[tuple[Any, Setting]],
        blocks: Sequence[RunSpec],
        default: Setting,
    ) -> dict[Setting, float]:
        entrants = [(trial, _labelled(setting, default)) for trial, setting in entrants]
        means: dict[Setting, float] = {}
        for stage, share in enumerate(_STAGES):
            settings = list(dict.fromkeys(setting for _, setting in entrants))
            some = blocks[: int(np.ceil(share * len(blocks)))]
            means = {
                setting: float(row.mean())
                for setting, row in zip(settings, self.losses(settings, some), strict=True)
            }
            going_on = sorted(means, key=means.__getitem__)[: (len(means) + 1) // 2]
            for trial, setting in entrants:
                trial.report(means[setting], stage)
                if share == 1:
                    study.tell(trial, means[setting])
                elif setting not in going_on:
                    study.tell(trial, state=optuna.trial.TrialState.PRUNED)
            entrants = [(trial, setting) for trial, setting in entrants if setting in going_on]
        return means


def _labelled(setting: Setting, default: Setting) -> Setting:
    """Named by how it differs from the default, after the default's own label."""
    return replace(setting, label=default.label + setting.label.removeprefix(setting.name))


def _loss(run: schema.Row, default: schema.Row) -> float:
    failed, default_failed = run["status"] != "ok", default["status"] != "ok"
    if failed or default_failed:
        return _FAILURE_LOSS * (failed - default_failed)
    if run["objective"] is None:
        measures = front_measures(as_front(run["front"]), as_front(default["front"]))
        return 100 * (1 - measures["hypervolume_ratio"])
    return float(schema.gap(run["objective"], default["objective"]))
