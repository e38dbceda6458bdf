import json
from pathlib import Path

import pytest

from packbench.runner.planning.overrides import parse_overrides
from packbench.runner.planning.plan import make_plan


@pytest.mark.parametrize(
    ("sweep", "values"),
    [
        ("range(0.1,0.45,0.1)", [0.1, 0.2, 0.3, 0.4]),
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("sort(range(7,0,-3))", [1, 4, 7]),
        ("sort(range(0,10,4),reverse=true)", [8, 4, 0]),
        ("sort(3,1,2)", [1, 2, 3]),
    ],
)
def test_a_sweep_gives_the_values_that_were_meant(sweep, values):
    assert parse_overrides([f"solver.x={sweep}"]).parameters == {"x": values}


@pytest.mark.parametrize("form", ["{},{}", "[{}, {}]", "'{}',{}"])
def test_an_instance_of_a_set_needs_no_quotes(form):
    names = ["steel-railing", "timber-deck"]
    plan = make_plan(["instances=" + form.format(*(f"cutting/samples#{n}" for n in names))])
    assert [spec.instance.name for spec in plan.specs] == names


def test_a_glob_passes_over_the_peers():
    solvers = parse_overrides(["solver=glob(cutting/*)"]).values["solver"]
    assert ("cutting/ffd" in solvers, "cutting/packingsolver" in solvers) == (True, False)


def test_a_solver_file_goes_through_omegaconf(project, monkeypatch):
    monkeypatch.setenv("TOY_LABEL", "from outside")
    project.program("shell", "", "${UNSET:-1}", "${budget.seconds}")
    Path("conf/solver/toy/mine.yaml").write_text(
        "_target_: toy.Descend\nexcess: 1e-4\nnoise: ${.excess}\n"
        "pause: ${budget.seconds}\nlabel: ${oc.env:TOY_LABEL}"
    )

    def params(*words):
        return json.loads(make_plan(["experiment=toy", *words]).specs[0].setting.params)

    expected = {"excess": 1e-4, "noise": 1e-4, "pause": 5, "label": "from outside"}
    assert params("solver=toy/mine").items() > expected.items()
    assert params("solver=toy/mine", "solver.excess=2")["noise"] == 2
    assert params("solver=toy/shell")["command"][-2:] == ["${UNSET:-1}", "5"]
