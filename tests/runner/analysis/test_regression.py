import json
import runpy
from pathlib import Path

import pytest

import packbench

SIMULATION = Path(__file__).parents[3] / "scripts" / "benchmarks" / "gate.py"


def test_simulated_nights_raise_few_false_alarms_and_a_point_is_caught():
    script = runpy.run_path(str(SIMULATION))
    design = script["generated_design"](solvers=3)
    assert script["alarms"](design, 100, 0.0, seed=0) <= 0.05
    assert script["alarms"](design, 30, 1.0, seed=1) >= 0.9


def test_a_loss_is_named_with_its_instances(table, cli):
    before = table({"a": [100] * 8, "b": [100] * 8}, "before")
    after = table({"a": [100] * 8, "b": [100, 103, 102, 102, 102, 102, 102, 102]}, "after")
    status, out, _ = cli("compare", before, after)
    assert status == 1
    assert "REGRESSION: b is worse by 1.88 points" in out
    assert "on i1 (+3.00), i2" in out
    assert "i0" not in out
    assert cli("compare", after, before)[0] == 0
    assert cli("compare", before, after, "--tolerance", "2")[0] == 0


def test_a_run_that_no_longer_succeeds_is_a_regression(table, cli):
    before, after = table({"a": [1, 1, None]}, "before"), table({"a": [1, None, None]}, "after")
    status, out, _ = cli("compare", before, after, "--json")
    assert (status, json.loads(out)["changes"][0]["newly_failing"]) == (1, ["i1"])


def test_results_with_nothing_in_common_are_refused(table):
    with pytest.raises(packbench.InputError, match="no instance and solver in common"):
        packbench.compare(table({"a": [1]}, "before"), table({"b": [1]}, "after"))


@pytest.mark.usefixtures("ray", "floors")
def test_a_weakened_solver_is_caught_and_other_seeds_are_not():
    words = ["solver=nesting/tabu", "instances=nesting/samples", "replications=6", "report=false"]
    words += ["tracking=none", "pictures=false"]
    packbench.run(words, "budget.evaluations=100", out="baseline")
    packbench.run(words, "budget.evaluations=100", "seed=1", out="reseeded")
    weak = ["budget.evaluations=2", "solver.criterion=min_center_distance"]
    packbench.run(words, weak, out="weakened")

    same = packbench.compare("baseline", "reseeded")
    assert (same.regressed, same.notes) == (False, ["nesting/tabu: the seeds differ"])
    worse = packbench.compare("baseline", "weakened")
    assert worse.regressed
    parameters, budgets = worse.notes
    assert "the parameters differ" in parameters
    assert budgets.endswith("100 evaluations in the baseline, 2 evaluations now")
