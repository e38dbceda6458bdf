import json
import os
from pathlib import Path

import pytest
from optuna.distributions import FloatDistribution, IntDistribution

import packbench
from packbench.runner.planning.solver_config import SolverConfig
from packbench.runner.tuning.space import read_space, read_tuning_options

TUNE = ["tune", "experiment=toy", "solver=toy/descend", "tracking=none", "--json"]


@pytest.mark.usefixtures("ray")
def test_tuning_finds_a_better_setting_confirms_it_and_resumes(floors, cli, monkeypatch):
    floors(9)
    words = [*TUNE, "solver.excess=interval(0.0,9.0)", "solver.noise=1,5", "tune.trials=8"]
    words += ["tune.batch=4", "solver=toy/careless"]
    status, out, err = cli(*words)
    assert status == 0, err
    tuned, runs = json.loads(out), packbench.results("results/toy")
    assert tuned["change"] < -5
    assert len(tuned["unseen"]) == 3

    unseen = runs[runs["instance"].isin(tuned["unseen"])]
    assert unseen["params"].nunique() == 2  # The search never met them.
    counts = runs.groupby("params").size()
    assert counts.min() < counts.max() == 9  # The race dropped some candidates early.

    assert cli(*words)[1] == out
    assert len(packbench.results("results/toy")) == len(runs)

    assert "3 unseen instances" in Path(tuned["config"]).read_text()
    first = Path(tuned["config"]).read_text()
    second = json.loads(
        cli(*TUNE, "solver=toy/careless", "solver.excess=11,12", "tune.trials=2")[1]
    )
    assert (second["solver"], Path(tuned["config"]).read_text()) == ("toy/careless-tuned-2", first)

    monkeypatch.setenv("PACKBENCH_CONF", f"results/toy/conf:{os.environ['PACKBENCH_CONF']}")
    assert json.loads(SolverConfig("toy/careless-tuned").setting().params) == tuned["params"]
    status, out, _ = cli("run", *TUNE[1:], "solver=toy/careless,toy/careless-tuned", "--dry-run")
    assert (status, json.loads(out)["runs"]) == (0, 18)


@pytest.mark.usefixtures("ray", "floors")
def test_refused_candidates_are_reported_and_all_of_them_are_an_error(cli):
    status, out, err = cli(*TUNE, "solver.highest_floor=1,500", "tune.trials=6", "report=false")
    assert (status, "highest_floor=1.0 was refused or failed: the floor" in err) == (0, True)
    assert list(json.loads(out)["refused"]) == ["toy/descend highest_floor=1.0"]
    status, _, err = cli(*TUNE, "solver.highest_floor=1,2", "tune.trials=4")
    assert (status, "every candidate was refused" in err) == (2, True)


def test_hydras_grammar_and_the_parameters_type_give_the_space():
    words = ["solver.neighbours=range(2,11,2)", "solver.tenure=interval(2,20)", "solver.c=x,[1,2]"]
    options = read_tuning_options([*words, "solver.d=3", "tune.trials=5"])
    assert (options.fixed, options.trials) == (["solver.d=3"], 5)
    space = read_space(options.searched, SolverConfig("nesting/tabu"))
    assert space.distributions["neighbours"] == IntDistribution(2, 10, step=2)
    assert space.distributions["tenure"] == IntDistribution(2, 20)
    assert space.values({"b": 0.123456, "c": 1}) == {"b": 0.1235, "c": [1, 2]}
    values = {"command": ["true"], "options": {"depth": 3, "rate": 0.5}}
    program = SolverConfig(
        "x", {"_target_": "packbench.solvers.external.ExternalProgram", **values}
    )
    words = ["solver.options.depth=interval(1,9)", "solver.options.rate=tag(log,interval(1,9))"]
    found = list(read_space(words, program).distributions.values())
    assert found == [IntDistribution(1, 9), FloatDistribution(1, 9, log=True)]


@pytest.mark.usefixtures("floors")
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["solver.exces=1,2"], "did you mean 'excess'"),
        (["solver.excess=1,much"], "must be a number"),
        (["solver.excess=1,2", "tune.trails=3"], "did you mean 'trials'"),
        (["solver.excess=1,2", "instances=floor-1.json"], "at least two instances"),
    ],
)
def test_a_bad_search_is_refused_before_any_run(cli, words, cause):
    status, _, err = cli(*TUNE, *words)
    assert (status, cause in err) == (2, True)
    assert not Path("results").exists()
