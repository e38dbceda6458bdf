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
from packbench.runner.console.terminal import StatusLine, cause_of, printable, warn
from packbench.runner.planning.solver_config import Setting, SolverConfig
from packbench.runner.planning.spec import RunSpec
from packbench.runner.results import schema
from packbench.runner.tuning.space import Space, TuningOptions

# The share of the training runs after which candidates are compared.
_STAGES = (0.25, 0.5, 1.0)
_FAILURE_LOSS = 100.0


class Race:
    """`blocks` are the default's runs. A candidate repeats them: same instance, seed and budget."""

    def __init__(self, driver: Driver, line: StatusLine) -> None:
        self._driver, self._line = driver, line
        self.refused: dict[str, str] = {}
        """This says why each candidate was refused, or failed on every run."""

    def losses(self, settings: Sequence[Setting], blocks: Sequence[RunSpec]) -> np.ndarray:
        """Settings by blocks: per cent worse than the default's run; negative is better."""
        grid = [[replace(block, setting=setting) for block in blocks] for setting in settings]
        specs = [*blocks, *(spec for row in grid for spec in row)]
        self._driver.run(specs, quietly=True)
        columns = ["run_id", "status", "objective", "front", "error"]
        table = self._driver.store.runs.read(columns, list(map(self._driver.stored_id, specs)))
        by_id = {row["run_id"]: row for row in table.to_pylist()}
        rows = {spec.run_id: by_id[self._driver.stored_id(spec)] for spec in specs}
        for setting, row in zip(settings, grid, strict=True):
            own = [rows[spec.run_id] for spec in row]
            if all(run["status"] != "ok" for run in own):
                self._refuse(setting.label, cause_of(own[0]["error"] or ""))
        return np.array(
            [
                [_loss(rows[a.run_id], rows[b.run_id]) for a, b in zip(row, blocks, strict=True)]
                for row in grid
            ]
        )

    def winner(
        self, solver: SolverConfig, space: Space, options: TuningOptions, blocks: Sequence[RunSpec]
    ) -> Setting:
        """The sampler is seeded, so a second call replays the same trials from the stored runs."""
        default, tried = blocks[0].setting, set[str]()
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=options.batch, seed=blocks[0].seed % 2**32, constant_liar=True
        )
        study, finishers = optuna.create_study(sampler=sampler), {default: 0.0}
        while (begun := len(study.trials)) < options.trials:
            candidates = []
            for _ in range(min(options.batch, options.trials - begun)):
                trial = study.ask(space.distributions)
                values = space.values(trial.params)
                try:
                    candidates.append((trial, _labelled(solver.setting(values), default)))
                except InputError as error:  # Values that are fine alone may be refused together.
                    self._refuse(" ".join(f"{k}={v}" for k, v in values.items()), str(error))
                    study.tell(trial, state=optuna.trial.TrialState.FAIL)
            tried.update(setting.label for _, setting in candidates)
            finishers |= self._halve(study, candidates, blocks) if candidates else {}
            best = min(finishers, key=finishers.__getitem__)
            self._line.say(
                f"{len(study.trials)} of {options.trials} trials: {best.label} leads, "
                f"at {finishers[best]:+.2f}% against the default"
            )
        if not tried - self.refused.keys():
            name, cause = next(iter(self.refused.items()))
            raise InputError(f"every candidate was refused or failed, such as {name}: {cause}")
        return min(finishers, key=finishers.__getitem__)

    def _refuse(self, candidate: str, cause: str) -> None:
        if candidate not in self.refused:
            self.refused[candidate] = cause
            warn(printable(f"the candidate {candidate} was refused or failed: {cause}"))

    def _halve(
        self, study: Any, candidates: list[tuple[Any, Setting]], blocks: Sequence[RunSpec]
    ) -> dict[Setting, float]:
        """Returns the mean loss of each candidate that reaches the last stage."""
        means: dict[Setting, float] = {}
        for stage, share in enumerate(_STAGES):
            settings = list(dict.fromkeys(setting for _, setting in candidates))
            some = blocks[: int(np.ceil(share * len(blocks)))]
            means = {
                setting: float(row.mean())
                for setting, row in zip(settings, self.losses(settings, some), strict=True)
            }
            going_on = sorted(means, key=means.__getitem__)[: (len(means) + 1) // 2]
            for trial, setting in candidates:
                trial.report(means[setting], stage)
                if share == 1:
                    study.tell(trial, means[setting])
                elif setting not in going_on:
                    study.tell(trial, state=optuna.trial.TrialState.PRUNED)
            candidates = [(trial, setting) for trial, setting in candidates if setting in going_on]
        return means


def _labelled(setting: Setting, default: Setting) -> Setting:
    """Names a candidate by how it differs from the default, after the default's own label."""
    return replace(setting, label=default.label + setting.label.removeprefix(setting.name))


def _loss(run: schema.Row, default: schema.Row) -> float:
    failed, default_failed = run["status"] != "ok", default["status"] != "ok"
    if failed or default_failed:
        return _FAILURE_LOSS * (failed - default_failed)
    if run["objective"] is None:
        measures = front_measures(as_front(run["front"]), as_front(default["front"]))
        return 100 * (1 - measures["hypervolume_ratio"])
    return float(schema.gap(run["objective"], default["objective"]))
