import json
import sys
from pathlib import Path

import pytest

import packbench
from packbench.runner.tracking import mapping
from packbench.runner.tracking.client import open_client
from packbench.runner.tracking.sqlite_writer import SqliteWriter

pytestmark = pytest.mark.usefixtures("floors")

TOY = ["experiment=toy", "solver=toy/descend"]


def seen(run, uri):
    """All that MLflow shows of a run, without the ids and times that it makes up."""
    client, info = open_client(uri), dict(run.info)
    for name in ("run_id", "artifact_uri", "start_time", "end_time"):
        assert info.pop(name)
    tags = run.data.tags | {"mlflow.parentRunId": None}
    info["sets"] = [each.dataset.to_dictionary() for each in run.inputs.dataset_inputs]
    curve = [
        (p.step, p.value) for p in client.get_metric_history(run.info.run_id, "best_objective")
    ]
    files = [(each.path, each.file_size) for each in client.list_artifacts(run.info.run_id)]
    return info, tags, run.data.params, run.data.metrics, curve, files


@pytest.mark.usefixtures("ray")
def test_mlflow_mirrors_parquet_and_can_be_rebuilt_from_it(logged, monkeypatch):
    label = '<script>"= & _ ก'
    words = [*TOY, "solver.excess=0,10", f"solver.label='{label}'", "solver.pause=0.03"]
    sweep = packbench.run(words)
    client, rows = open_client(sweep.tracking_uri), sweep.runs.set_index("run_id")
    parents = {run.info.run_id: run.data for run in logged("toy", "setting")}
    assert sorted(each.metrics["mean_gap_on_files"] for each in parents.values()) == [0, 10]
    runs = logged("toy")
    assert len(runs) == 4
    assert SqliteWriter(client, runs[0].info.experiment_id, Path("results/mlflow.db")).is_usable()
    for run in runs:
        row = rows.loc[run.data.tags["packbench.key"]]
        assert run.info.run_name.startswith(f"{row['instance']} #1 · excess=")
        assert [each.dataset.name for each in run.inputs.dataset_inputs] == ["files"]
        assert run.data.params["solver.label"] == label
        excess = json.loads(row["params"])["excess"]
        assert parents[run.data.tags["mlflow.parentRunId"]].params["solver.excess"] == str(excess)
        assert run.data.metrics["objective"] == row["objective"]
        assert run.data.metrics["gap_to_best"] == pytest.approx(excess)
        curve = client.get_metric_history(run.info.run_id, "best_objective")
        assert [point.value / row["objective"] for point in curve] == pytest.approx([2, 1.5, 1])
        names = {each.path for each in client.list_artifacts(run.info.run_id)}
        assert names == {f"{row.name}.json", f"{row.name}.svg"}
    (report,) = logged("toy", "report")
    assert "index.html" in [each.path for each in client.list_artifacts(report.info.run_id)]

    # A better solver joins: the earlier runs are ranked again, and none is logged twice.
    packbench.run(words, "solver=toy/rogue,toy/descend", "solver.excess=5", "report=false")
    runs = logged("toy")
    assert sorted(run.data.metrics["rank"] for run in runs) == [1, 1, 2, 2, 3, 3, 4, 4]
    assert [run.info.status for run in runs].count("FAILED") == 2
    settings = {run.info.run_name: run for run in logged("toy", "setting")}
    assert {name: run.info.status for name, run in settings.items()} == {
        **{f"excess={excess} · descend": "FINISHED" for excess in (0.0, 5.0, 10.0)},
        "rogue": "FAILED",
    }

    # A new store is filled from Parquet alone, this time through MLflow's own client.
    monkeypatch.setattr(SqliteWriter, "is_usable", lambda _: False)
    other = f"sqlite:///{Path('other.db').absolute()}"
    assert packbench.run(words, f"tracking.uri='{other}'", "report=false").executed == 0
    for level in ("run", "setting"):
        slow, fast = (
            {run.data.tags["packbench.key"]: seen(run, uri) for run in logged("toy", level, uri)}
            for uri in (other, sweep.tracking_uri)
        )
        assert slow == fast


@pytest.mark.usefixtures("ray")
def test_mlflow_shows_the_figures_of_the_terminal_and_keeps_deletions(logged, floors, cli):
    floors(4)
    words = [*TOY, "solver.excess=0,10", "solver.noise=3", "report=false"]
    sets = {"small": "floor-[12].json", "large": "floor-[34].json"}
    sweep = packbench.run(words, "tracking.detail=summary", instances=sets)
    client = open_client(sweep.tracking_uri)
    assert logged("toy") == []
    metrics = {run.data.tags["setting"]: run.data.metrics for run in logged("toy", "setting")}
    for each in sweep.overview.set_gaps.itertuples():
        assert metrics[each.label][f"gap {each.instance_set}"] == pytest.approx(each.gap)
    assert "is first" in client.get_experiment(sweep.experiment_id).tags["mlflow.note.content"]

    packbench.run(words, instances=sets)
    large = client.search_runs(
        [sweep.experiment_id], "dataset.name = 'large' AND tags.level = 'run'"
    )
    assert len(large) == 4
    client.delete_run(large[0].info.run_id)
    client.delete_run(logged("toy", "setting")[0].info.run_id)
    packbench.run(words, instances=sets)
    assert (len(logged("toy")), len(logged("toy", "setting"))) == (7, 1)
    client.delete_experiment(sweep.experiment_id)
    packbench.run(words, instances=sets)
    assert (len(logged("toy")), len(logged("toy (2)"))) == (0, 8)


@pytest.mark.usefixtures("ray")
def test_a_moved_project_keeps_its_artifacts_and_logs(project, logged, tmp_path, monkeypatch):
    project.write(talks="print('hello'); return floor")
    words = ["experiment=toy", "solver=toy/talks", "report=false"]
    packbench.run(words)
    monkeypatch.chdir(moved := tmp_path.rename(tmp_path.with_name(f"{tmp_path.name}-moved")))
    sys.modules.pop(project.module)
    client = open_client(packbench.run(words, "replications=2").tracking_uri)
    assert not tmp_path.exists()
    for run in logged("toy"):
        assert run.info.artifact_uri.startswith(moved.as_uri())
        suffixes = {Path(each.path).suffix for each in client.list_artifacts(run.info.run_id)}
        assert suffixes == {".json", ".svg", ".log"}
    assert len(logged("toy")) == 4


def test_a_long_curve_is_thinned_and_keeps_its_ends():
    trace = [{"seconds": n / 10, "objective": 5000.0 - n} for n in range(5000)]
    curve = mapping.curve(trace)
    assert len(curve) == 201
    assert (curve[0], curve[-1]) == (("best_objective", 5000, 0), ("best_objective", 1, 499900))


def test_metrics_that_mlflow_would_refuse_are_renamed_or_skipped():
    values = {"fill [%]": 1, "nan": float("nan"), "inf": float("inf"), "none": None}
    assert mapping.finite(values) == {"fill ___": 1}
