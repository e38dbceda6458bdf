"""Whole sweeps, on a real Ray."""

import json
from pathlib import Path

import pandas as pd
import psutil
import pytest
import yaml

import packbench
from packbench.runner.execution.ray_cluster.private_ray import is_alive

pytestmark = pytest.mark.usefixtures("ray", "floors")

QUICK = ["experiment=toy", "tracking=none", "report=false"]


def test_a_sweep_leaves_checked_rows_traces_solutions_and_pictures(cli):
    words = ["solver=toy/descend", "solver.excess=0,10", "replications=3"]
    status, out, _ = cli("run", "experiment=toy", "tracking=none", *words)
    assert status == 0
    assert "toy/descend excess=0.0 is first, 10.00 points" in out
    assert out.rstrip().endswith("results/toy/report/index.html")

    runs = pd.read_parquet("results/toy/runs")
    assert len(runs) == runs["run_id"].nunique() == 12
    assert set(runs["status"]) == {"ok"}
    assert sorted(set(runs["objective"].round(6))) == [100, 110, 200, 220]
    assert runs["optimal"].sum() == 6
    assert (runs["peak_memory"] > 1e7).all()
    assert runs.groupby(["instance", "replication"])["seed"].nunique().eq(1).all()
    assert len(pd.read_parquet("results/toy/traces")) == 36
    for run in runs.itertuples():
        instance = f"results/toy/instances/{run.instance_digest}.json"
        verdict = packbench.check(instance, f"results/toy/solutions/{run.run_id}.json")
        assert verdict.objective == run.objective
        assert run.instance in Path(f"results/toy/pictures/{run.run_id}.svg").read_text()
    config = yaml.safe_load(Path("results/toy/config.yaml").read_text())
    assert config["replications"] == 3
    assert config["versions"]["packbench"] == packbench.__version__


def test_a_second_command_runs_only_what_is_missing(cli):
    first = packbench.run(QUICK, "replications=2")
    status, out, _ = cli("run", *QUICK, "replications=3", "--dry-run", "--json")
    assert (status, json.loads(out)["runs"], json.loads(out)["to_run"]) == (0, 6, 2)
    grown = packbench.run(QUICK, "replications=3")
    assert (first.executed, grown.executed, len(grown.runs)) == (4, 2, 6)
    assert set(first.runs["finished"]) < set(grown.runs["finished"])
    assert packbench.run(QUICK, "replications=3").executed == 0
    assert len(list(Path("results/toy/runs").iterdir())) == 1


def test_a_sweep_repeats_in_any_folder_and_as_a_single_solve():
    words = [*QUICK, "solver=toy/descend", "solver.noise=5", "replications=2"]
    one, other = (packbench.run(words, out=out).runs.set_index("run_id") for out in "ab")
    assert one["objective"].nunique() == 4
    assert one["objective"].to_dict() == other["objective"].to_dict()
    run = one.iloc[0]
    alone = packbench.solve(f"{run['instance']}.json", seed=run["seed"], params={"noise": 5})
    assert alone.objective == run["objective"]


def test_workers_are_processes_that_keep_their_tables():
    runs = packbench.run(QUICK, "solver=toy/spread", "workers=1,2", "cluster.cpus=2").runs
    assert set(zip(runs["workers"], runs["excess"], strict=True)) == {(1, 112), (2, 206)}


def test_an_instance_that_a_solver_refuses_is_a_row(cli):
    status, out, _ = cli("run", *QUICK, "solver=toy/descend", "solver.highest_floor=150")
    assert status == 1
    assert "refused: toy/descend highest_floor=150.0 on floor-2: the floor is too high" in out


def test_two_instances_of_one_name_are_kept_apart():
    Path("other").mkdir()
    Path("other/floor-1.json").write_text(Path("floor-2.json").read_text())
    runs = packbench.run(QUICK, instances=["floor-1.json", "other/floor-1.json"]).runs
    assert runs["instance"].nunique() == 2


def test_awkward_file_names_are_plain_text():
    name = "ใบสั่ง [1], ${x} & 'co'.json"
    Path("floor-1.json").rename(name)
    sweep = packbench.run(QUICK, instances=name, out="ผล #1")
    assert list(sweep.runs["instance"]) == [name.removesuffix(".json")]


def test_every_misdeed_of_a_solver_ends_as_a_row():
    expected = {
        "raise": ("crashed", "ZeroDivisionError: on purpose", 105),
        "exit": ("crashed", "SystemExit: 3", 105),
        "hang": ("timeout", "overran its limit, and was killed", 105),
        "segfault": ("crashed", "Segmentation fault", 105),
        "lie": ("invalid", "the stated objective is 100, but it is 103", None),
        "overclaim": ("invalid", "lower bound 150 is above", None),
        "cheat": ("invalid", "99 is below the floor", None),
        "babble": ("invalid", "the plan is malformed", None),
        "forget": ("ok", "", 105),
        "die": ("crashed", "the worker process died", 105),
    }
    words = [*QUICK, "solver=toy/rogue", f"solver.deed={','.join(expected)}", "retries=1"]
    runs = packbench.run(words, "budget.seconds=0.1", instances="floor-1.json").runs
    assert len(runs) == len(expected)
    for run in runs.itertuples():
        status, cause, objective = expected[deed := json.loads(run.params)["deed"]]
        assert (run.status, run.attempt) == (status, 2 if deed == "die" else 1), deed
        assert cause in str(run.error), deed
        assert (None if pd.isna(run.objective) else run.objective) == objective, deed
        assert Path(f"results/toy/solutions/{run.run_id}.json").exists() == bool(objective)


def test_a_run_over_its_memory_limit_is_ended():
    words = [*QUICK, "solver=toy/rogue,toy/descend", "solver.deed=hoard", "memory_mb=500"]
    runs = packbench.run(words, "budget.seconds=60", instances="floor-1.json").runs
    runs = runs.set_index("solver")
    assert runs["status"].to_dict() == {"toy/rogue": "crashed", "toy/descend": "ok"}
    assert "more than memory_mb=500" in runs.loc["toy/rogue", "error"]


def test_a_killed_worker_costs_one_recorded_attempt(tmp_path):
    words = [*QUICK, "solver=toy/rogue", "solver.deed=die", f"solver.marker='{tmp_path}/died'"]
    runs = packbench.run(words, instances="floor-1.json").runs
    assert (list(runs["status"]), list(runs["attempt"])) == (["ok"], [2])
    assert list(pd.read_parquet("results/toy/attempts")["status"]) == ["crashed"]


def test_resuming_runs_crashed_runs_again_and_no_other_failures():
    words = [*QUICK, "solver=toy/rogue", "solver.deed=raise,cheat"]
    packbench.run(words, instances="floor-1.json")
    again = packbench.run(words, instances="floor-1.json")
    attempts = dict(zip(again.runs["status"], again.runs["attempt"], strict=True))
    assert (again.executed, attempts) == (1, {"crashed": 2, "invalid": 1})
    assert len(packbench.results("results/toy")) == 2


def test_a_private_ray_has_no_idle_daemons():
    children = psutil.Process().children()
    programs = {
        Path(word).name for child in children if is_alive(child) for word in child.cmdline()
    }
    assert "raylet" in programs
    assert not programs & {"dashboard.py", "monitor.py", "log_monitor.py"}
