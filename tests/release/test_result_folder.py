"""A result folder that a release made opens, passes the check, reports and resumes.

Each release's `project` is a user's working folder, after that commit ran
`packbench run experiment=released tracking=none` in it. Never rewrite one.
"""

import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import packbench

PROJECTS = sorted(Path(__file__).parent.glob("*/project"))


@pytest.fixture(params=PROJECTS, ids=lambda path: path.parent.name)
def folder(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "project"))
    return Path("stored")


def test_every_run_opens_and_passes_the_check(folder, cli):
    runs = packbench.results(folder)
    assert len(runs) == pq.read_table(folder / "runs").num_rows
    assert runs["solver"].nunique() == 26
    for run in runs.itertuples():
        instance = folder / "instances" / f"{run.instance_digest}.json"
        assert cli("check", instance, folder / "solutions" / f"{run.run_id}.json")[0] == 0


def test_it_gets_a_report(folder):
    report = packbench.report(folder)
    assert len(report.answers) >= 5
    assert "nesting/overlap" in report.page.read_text(encoding="utf-8")


def test_it_resumes_with_no_run_repeated(folder):
    before = packbench.results(folder)
    sweep = packbench.run("experiment=released", "tracking=none", out=folder, progress=False)
    assert sweep.executed == 0
    after = packbench.results(folder)
    assert sorted(sweep.runs["run_id"]) == sorted(after["run_id"]) == sorted(before["run_id"])
    assert sorted(sweep.runs["setting"]) == sorted(before["setting"])
