from collections import Counter
from pathlib import Path

import pytest

from packbench import InputError
from packbench.datasets.conf_folders import options_of
from packbench.runner.planning.plan import make_plan

TOY = ["experiment=toy", "solver=toy/descend"]


@pytest.fixture
def experiment(floors, monkeypatch):
    """Writes `experiment=mine` into a conf folder of the user's."""
    monkeypatch.delenv("PACKBENCH_CONF")
    Path("conf/experiment").mkdir(parents=True)

    def plan(text, *words, encoding="utf-8"):
        Path("conf/experiment/mine.yaml").write_text(text, encoding=encoding)
        return make_plan(["experiment=mine", *words])

    return plan


@pytest.mark.usefixtures("floors")
def test_sweeps_multiply():
    words = ["solver.excess=range(3)", "solver.label=a,b", "budget.seconds=1,2", "replications=5"]
    specs = make_plan([*TOY, *words]).specs
    assert len({spec.run_id for spec in specs}) == len(specs) == 2 * 3 * 2 * 2 * 5
    assert set(Counter(spec.seed for spec in specs).values()) == {3 * 2 * 2}


@pytest.mark.parametrize(
    ("budget", "run_id"),
    [("seconds=1.5", "6b3e39e3af91c40dea4c"), ("evaluations=100", "6716fb5d4ef53c8c8b1e")],
)
def test_ids_and_seeds_are_those_that_stored_results_hold(budget, run_id):
    words = ["solver=scheduling/lpt", "instances=scheduling/samples", "seed=3"]
    second = make_plan([*words, f"budget.{budget}", "replications=2"]).specs[1]
    assert (second.run_id, second.seed) == (run_id, 1544919413575421)


@pytest.mark.usefixtures("floors")
def test_a_run_keeps_its_id_and_seed_whatever_else_is_planned():
    alone = make_plan(TOY, instances=["floor-2.json"]).specs[0]
    among = make_plan([*TOY, "solver.excess=1,0", "replications=3"]).specs
    assert [spec.seed for spec in among if spec.run_id == alone.run_id] == [alone.seed]
    assert make_plan([*TOY, "seed=1"], instances=["floor-2.json"]).specs[0].seed != alone.seed


@pytest.mark.usefixtures("floors")
def test_an_evaluation_budget_replaces_the_experiments_time_limit():
    budget = make_plan([*TOY, "budget.evaluations=7"]).specs[0].budget
    assert (budget.seconds, budget.evaluations) == (None, 7)


@pytest.mark.usefixtures("floors")
@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("replicatons=2", "did you mean 'replications'"),
        ("budget.second=2", "did you mean 'budget.seconds'"),
        ("solver=toy/decend", "did you mean 'toy/descend'"),
        ("solver.exces=1", "did you mean 'excess'"),
        ("experiment=quikstart", "did you mean 'quickstart'"),
        ("solver.excess=much", "excess must be a number, not 'much'"),
        ("solver.excess=interval(0,1)", "list the values"),
        ("solver.highest_floor=1", "cannot take 'floor-1': the floor is too high"),
        ("solver=nesting/tabu", "no instance is of that problem"),
        ("budget.seconds=-1", "must be a positive number"),
        ("replications=0", "replications must be at least 1"),
        ("replications=10000000", "the limit is 2,000,000"),
        ("instances=absent.json", "absent.json: no such file"),
        ("instances='absent-*.json'", "no file matches"),
        ("cluster.address=head:1", "needs cluster=existing"),
        ("name=../up", "cannot name a result folder"),
        ("pictures=true,false", "takes one value"),
        ("seed=[", "not KEY=VALUE in Hydra's grammar"),
        ("seed=${nowhere}", "cannot be composed"),
        ("plugins=absent", "cannot import 'absent'"),
    ],
)
def test_a_mistake_is_refused_by_name(word, cause):
    with pytest.raises(InputError, match=cause):
        make_plan([*TOY, word])


def test_each_solver_of_an_experiment_has_its_own_grid_and_keys(experiment):
    text = """
        description: Für ชั้น
        instances: [nesting/samples#brackets]
        Replications: 2
        solvers:
          - {name: nesting/tabu, params: {tenure: 5}, grid: {neighbours: [3, 4]}}
          - {name: nesting/annealing, budget: {evaluations: 9}, replications: 1}
    """
    specs = experiment(text, encoding="utf-16").specs
    assert Counter((spec.setting.label, spec.budget.evaluations) for spec in specs) == {
        ("nesting/tabu neighbours=3 tenure=5", None): 2,
        ("nesting/tabu neighbours=4 tenure=5", None): 2,
        ("nesting/annealing", 9): 1,
    }
    narrowed = experiment(text, "solver=nesting/annealing", "replications=4").specs
    assert [spec.budget.evaluations for spec in narrowed] == [9] * 4


def test_an_experiment_can_extend_a_packaged_one(experiment):
    plan = experiment("defaults: [quickstart, _self_, {override /tracking: none}]\nseed: 3")
    assert not plan.options.tracked
    assert len(plan.specs) == len(make_plan(["experiment=quickstart"]).specs)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance: [nesting/samples]", "mine.yaml: .*did you mean 'instances'"),
        ("instances: [a", "mine.yaml: it is not valid YAML"),
        ("description: nothing", "there are no instances"),
        ("instances: nesting/samples\nsolvers: [{name: nesting/tabu, grids: {}}]", "'grid'"),
        ("instances: nesting/samples\nbudget: 5", "mine.yaml: budget: expected an object"),
        ("instances: nesting/samples\nbudget: {seconds: '1,5'}", "must be a number, not '1,5'"),
    ],
)
def test_a_bad_experiment_is_refused_by_name(experiment, text, cause):
    with pytest.raises(InputError, match=cause):
        experiment(text)


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize("name", options_of("experiment"))
def test_every_packaged_experiment_plans(name):
    try:
        plan = make_plan([f"experiment={name}", "replications=1"])
    except InputError as error:
        if "no such file in PACKBENCH_MIRROR" not in str(error):
            raise
        pytest.skip("the mirror holds only a part of this experiment's public files")
    assert plan.specs
    assert plan.config["description"]
