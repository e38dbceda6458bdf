import json

import pandas as pd
import pytest

import packbench
from packbench.runner.analysis import claims
from packbench.runner.analysis.published import measured


def runs_of(experiment, **objectives):
    problem = experiment.removeprefix("paper-")
    rows = [
        {"solver": f"{problem}/{solver}", "instance": f"i{n}", "objective": value}
        for solver, values in objectives.items()
        for n, value in enumerate(values)
    ]
    common = {"problem": problem, "experiment": experiment, "params": "{}", "front": None}
    return pd.DataFrame(rows).assign(**common, ok=True, replication=0)


@pytest.mark.parametrize(
    ("ip", "verdict"),
    [([9] * 8, claims.AGREES), ([11] * 8, claims.DISAGREES), ([9, 11] * 4, claims.UNDECIDED)],
)
def test_a_claim_is_confirmed_refuted_or_left_open(ip, verdict):
    (found,) = claims.findings(runs_of("paper-scheduling", ip=ip, lpt=[10] * 8))
    assert found.verdict == verdict
    assert "against 10 for scheduling/lpt" in found.finding


def test_the_cutting_papers_own_results_pass_its_analysis_and_fail_the_paired_one(mirror):
    if not (path := mirror.parent / "reference" / "cutting-paper-results.csv").is_file():
        pytest.skip("the paper's results are not beside the public benchmark files")
    runs = pd.read_csv(path)
    runs["params"] = [json.dumps({"start": name}) for name in runs["solver"]]
    runs["solver"] = [
        "cutting/mip" if name == "mip" else "cutting/forward" for name in runs["solver"]
    ]
    plans, times = claims.findings(
        runs.assign(problem="cutting", experiment="paper-cutting", ok=True, front=None)
    )
    assert "5 groups gives F = 0.0118" in plans.finding
    assert plans.verdict.startswith(f"By the paper's analysis: {claims.AGREES} By paired tests:")
    assert "F = 5.17 and p = 0.00083, which is significant at 0.01" in times.finding


def test_a_front_is_measured_against_one_run_of_its_rival():
    fronts = {"a": [[0, 2], [2, 0]], "b": [[1, 1], [3, 3]], "far better": [[-1, -1]]}
    runs = pd.DataFrame({"solver": list(fronts), "front": list(fronts.values())})
    runs = runs.assign(instance="i", replication=0, params="{}", reference_found=0.0)
    assert measured(runs, "a", "reference_found", "b").tolist() == [pytest.approx(2 / 3)]


def test_the_report_opens_with_the_claim_and_has_the_papers_plots(ray, tmp_path):
    words = ("solver=scheduling/lpt,scheduling/ip", "instances='scheduling/paper#g10-m1*-0'")
    packbench.run("experiment=paper-scheduling", *words, "tracking=none", out=tmp_path)
    page = (tmp_path / "report" / "index.html").read_text()
    assert page.index("The paper claims:") < page.index("<h2")
    assert {"paper-objective.pdf", "paper-seconds.pdf"} <= {p.name for p in tmp_path.rglob("*.pdf")}
