import json
from pathlib import Path

import pytest

import packbench
from packbench.runner.planning.solver_config import SolverConfig
from packbench.runner.tuning.space import read_search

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
    monkeypatch.setenv("PACKBENCH_CONF", "results/toy/conf")
    assert json.loads(SolverConfig("toy/careless-tuned").setting().params) == tuned["params"]


def test_hydras_grammar_gives_the_space():
    words = ["solver.a=range(2,11,2)", "solver.b=tag(log,interval(0.01,1.0))", "solver.c=x,[1,2]"]
    search = read_search([*words, "solver.d=3", "tune.trials=5"])
    a, b, _ = search.space.distributions.values()
    assert ((a.low, a.high, a.step), (b.low, b.high, b.log)) == ((2, 10, 2), (0.01, 1, True))
    assert search.space.values({"b": 0.123456, "c": 1}) == {"b": 0.1235, "c": [1, 2]}
    assert (search.fixed, search.trials) == (["solver.d=3"], 5)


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
