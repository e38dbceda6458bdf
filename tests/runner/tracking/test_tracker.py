import json
from pathlib import Path

import pytest

import packbench
from packbench.runner.tracking import mapping
from packbench.runner.tracking.client import open_client
from packbench.runner.tracking.sqlite_writer import SqliteLedger

pytestmark = pytest.mark.usefixtures("floors")

TOY = ["experiment=toy", "solver=toy/descend"]


def seen(run, uri):
    """All that MLflow shows of a run, without the ids and times that it makes up."""
    client, info = open_client(uri), dict(run.info)
    for name in ("run_id", "artifact_uri", "start_time", "end_time"):
        assert info.pop(name)
    tags = run.data.tags | {"mlflow.parentRunId": None}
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
    assert SqliteLedger(client, runs[0].info.experiment_id, Path("results/mlflow.db")).is_usable()
    for run in runs:
        row = rows.loc[run.data.tags["packbench.key"]]
        assert run.info.run_name == f"{row['instance']} · {row['setting']} · #1"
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

    # A new store is filled from Parquet alone, this time through MLflow's own client.
    monkeypatch.setattr(SqliteLedger, "is_usable", lambda _: False)
    other = f"sqlite:///{Path('other.db').absolute()}"
    assert packbench.run(words, f"tracking.uri='{other}'", "report=false").executed == 0
    for level in ("run", "setting"):
        slow, fast = (
            {run.data.tags["packbench.key"]: seen(run, uri) for run in logged("toy", level, uri)}
            for uri in (other, sweep.tracking_uri)
        )
        assert slow == fast


def test_a_long_curve_is_thinned_and_keeps_its_ends():
    trace = [{"seconds": n / 10, "objective": 5000.0 - n} for n in range(5000)]
    curve = mapping.curve(trace)
    assert len(curve) == 201
    assert (curve[0], curve[-1]) == (("best_objective", 5000, 0), ("best_objective", 1, 499900))


def test_metrics_that_mlflow_would_refuse_are_renamed_or_skipped():
    values = {"fill [%]": 1, "nan": float("nan"), "inf": float("inf"), "none": None}
    assert mapping.finite(values) == {"fill ___": 1}
