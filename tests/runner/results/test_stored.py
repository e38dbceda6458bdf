"""What a release stored must open, whole. Never rewrite the folders in stored/."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import packbench
from packbench.runner.results import schema

STORED = Path(__file__).parent / "stored"


@pytest.fixture(params=range(1, schema.FORMAT_VERSION + 1))
def folder(request, tmp_path):
    return shutil.copytree(STORED / f"v{request.param}", tmp_path / "stored")


@pytest.mark.parametrize("name", ["runs", "traces"])
def test_every_row_and_column_opens(folder, name):
    stored = pq.read_table(folder / name).to_pandas()
    read = (packbench.results if name == "runs" else packbench.traces)(folder)
    assert len(read) == len(stored) >= 5
    for column in set(stored) - {"metrics"}:
        assert list(map(str, read[column])) == list(map(str, stored[column])), column


def test_its_instances_and_solutions_check_as_they_did(folder):
    runs = packbench.results(folder)
    assert runs["problem"].nunique() == 5
    for run in runs.itertuples():
        instance = folder / "instances" / f"{run.instance_digest}.json"
        solution = folder / "solutions" / f"{run.run_id}.json"
        verdict = packbench.check(instance, solution)
        assert verdict.feasible
        assert verdict.objective == pytest.approx(json.loads(solution.read_text()).get("objective"))
        both = verdict.metrics.keys() & run.metrics.keys()  # A later check may measure more.
        assert both or verdict.front
        assert all(verdict.metrics[key] == pytest.approx(run.metrics[key]) for key in both)


def test_it_gets_a_report(folder):
    assert len(packbench.report(folder).answers) == 5
