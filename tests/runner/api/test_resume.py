"""A user edits their solver between sweeps, on a real Ray."""

import json
from pathlib import Path

import pandas as pd
import pytest

import packbench
from packbench.runner.planning.solver_code import SolverCodes
from packbench.runner.planning.solver_config import SolverConfig

QUICK = ["experiment=toy", "tracking=none", "report=false"]
WRITE = "json.dump({'value': 500 + int(sys.argv[2])}, open(sys.argv[1], 'w'))"


@pytest.mark.usefixtures("ray")
def test_an_edit_repeats_that_solvers_runs_and_no_others(project, cli):
    words = [*QUICK, "solver=toy/buggy,toy/steady"]
    project.write(buggy="return floor + 50", steady="return floor + 10")
    commit = project.commit()
    first = packbench.run(words).runs
    assert set(first["user_commit"]) == {commit}

    project.write(buggy="return floor + 1", steady="return floor + 10  # only a comment")
    plan = json.loads(cli("run", *words, "replications=2", "--dry-run", "--json")[1])
    assert (plan["stale"], plan["to_run"]) == (2, 6)
    second = packbench.run(words, "replications=2")
    assert second.overview.comparisons[0].labels[0] == "toy/buggy"
    assert set(second.runs.loc[second.runs["solver"] == "toy/buggy", "excess"]) == {1}
    assert set(first.loc[first["solver"] == "toy/steady", "finished"]) < set(
        second.runs["finished"]
    )
    assert sorted(pd.read_parquet("results/toy/attempts")["objective"]) == [150, 250]
    assert len(list(Path("results/toy/replaced").glob("*-trace.json"))) == 2

    project.write(buggy="return floor + 2", steady="return floor + 10")
    status, out, err = cli("run", *words, "replications=3", "rerun=[crashed]")
    assert (status, "the code has changed since 4 of these runs" in err) == (0, True)
    assert "toy/buggy has runs of 2 versions" in out
    assert "rerun=other_versions" in cli("status", "results/toy")[1]
    assert packbench.run(words, "replications=3", "rerun=other_versions").executed == 4


@pytest.mark.usefixtures("ray")
def test_a_parameter_added_at_its_default_repeats_nothing(project):
    project.program("outside", WRITE, "0")
    words = [*QUICK, "solver=toy/outside"]
    packbench.run(words)
    project.program("outside", WRITE, "0", "--depth", "{depth}", options={"depth": 3})
    grown = packbench.run(words, "solver.options.depth=3,4", "replications=2")
    assert (grown.executed, len(grown.runs)) == (6, 8)
    assert set(grown.runs["setting"]) == {f"toy/outside options.depth={n}" for n in (3, 4)}
    # The old runs now count as depth 3, so another default is another setting.
    project.program("outside", WRITE, "0", "--depth", "{depth}", options={"depth": 5})
    assert packbench.run(words).executed == 2


@pytest.mark.usefixtures("ray")
def test_a_python_solver_that_gains_a_parameter_stays_one_setting(project):
    project.write(mine="return floor")
    packbench.run(QUICK, "solver=toy/mine")
    project.write(mine="slack: int = 0---return floor + self.slack")
    kept = packbench.run(QUICK, "solver=toy/mine", "replications=2", "rerun=[crashed]")
    assert (kept.executed, kept.overview.comparisons[0].labels) == (2, ["toy/mine"])
    assert packbench.run(QUICK, "solver=toy/mine", "replications=2").executed == 2
    assert len(packbench.results("results/toy")) == 4


def test_the_hash_follows_imports_files_and_programs(project):
    def digests():
        names = ("toy/mine", "toy/outside", "cutting/ffd")
        return [SolverCodes().of(SolverConfig(name).setting()).digest for name in names]

    def changed_by(name, text):
        before = digests()
        Path(name).write_text(text)
        return [old != new for old, new in zip(before, digests(), strict=True)]

    for name in ("lazy_helper.py", "weights.txt", "program_helper.py"):
        Path(name).write_text("A = 1")
    project.write(mine="files = ('weights.txt',)---import lazy_helper")
    project.program("outside", "import program_helper")
    assert changed_by("lazy_helper.py", "A = 2") == [True, False, False]
    assert changed_by("weights.txt", "A = 2") == [True, False, False]
    assert changed_by("program_helper.py", "A = 2") == [False, True, False]
    assert changed_by("outside.py", "pass") == [False, True, False]
    assert changed_by("notes.py", "A = 2") == [False, False, False]


@pytest.mark.usefixtures("ray", "floors")
def test_merging_joins_folders_by_run_id_and_loses_nothing(cli):
    packbench.run(QUICK, instances="floor-1.json", out="a")
    packbench.run(QUICK, "replications=2", out="b")
    for _ in range(2):
        assert cli("merge", "a", "b", "--out", "both")[0] == 0
        runs = packbench.results("both")
        assert set(runs["finished"]) == set(packbench.results("b")["finished"])
        assert len(pd.read_parquet("both/attempts")) == 1
    assert packbench.traces("both")["run_id"].value_counts().tolist() == [3] * 4
    for kind in ("solutions", "pictures"):
        assert {path.stem for path in Path("both", kind).iterdir()} == set(runs["run_id"])
    assert len(list(Path("both/replaced").iterdir())) == 2
    assert packbench.run(QUICK, "replications=2", out="both").executed == 0
    assert cli("merge", "a", "nowhere", "--out", "c")[0] == 2


@pytest.mark.usefixtures("ray", "floors")
def test_pictures_best_keeps_the_best_run_of_each_instance_and_setting():
    words = [*QUICK, "solver=toy/descend", "solver.noise=5,9", "pictures=best"]
    packbench.run(words, "replications=2")
    runs = packbench.run(words, "replications=6").runs
    best = runs.sort_values("objective").drop_duplicates(["instance", "setting"])
    assert {path.stem for path in Path("results/toy/pictures").iterdir()} == set(best["run_id"])
