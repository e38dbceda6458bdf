"""The evolutionary algorithm's islands and populations, on a real Ray."""

import json
from pathlib import Path

import pytest

import packbench

ORDER = "pallets/warehouse#warehouse-500-30"
WITNESS = """
import os
from dataclasses import dataclass
from pathlib import Path

from packbench.solvers.pallets.evolutionary import Evolutionary


@dataclass(frozen=True)
class Witness(Evolutionary):
    folder: str = ""

    def generation(self, island, decoder, evaluate):
        if self.folder:
            Path(self.folder, str(os.getpid())).touch()
        return super().generation(island, decoder, evaluate)
"""


def sweep(*words):
    quick = [f"instances='{ORDER}'", "budget.evaluations=2500", "tracking=none", "report=false"]
    quick.append("cluster.cpus=2")
    return packbench.run(quick, *words, out="out", fields={"mode": "volume"}, progress=False).runs


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_one_core_and_two_give_the_plan_that_solve_gives(ray):
    runs = sweep("solver=pallets/evolutionary", "solver.islands=1,3", "workers=1,2")
    assert list(runs["status"]) == ["ok"] * 4
    instance = packbench.load(ORDER, fields={"mode": "volume"})
    for run in runs.itertuples():
        params = json.loads(run.params)
        here = packbench.solve(
            instance, "evolutionary", evaluations=2500, seed=run.seed, workers=1, params=params
        )
        there = json.loads(Path(f"out/solutions/{run.run_id}.json").read_text(encoding="utf-8"))
        assert there["pallets"] == here.document()["pallets"]
        assert run.evaluations == here.evaluations


def test_islands_evolve_in_two_processes(ray, tmp_path):
    for folder in ("conf/solver/pallets", "seen"):
        Path(folder).mkdir(parents=True)
    Path("witness.py").write_text(WITNESS)
    settings = {"_target_": "witness.Witness", "islands": 4, "folder": str(tmp_path / "seen")}
    Path("conf/solver/pallets/witness.yaml").write_text(json.dumps(settings))
    assert list(sweep("solver=pallets/witness", "workers=2")["status"]) == ["ok"]
    assert len(list(Path("seen").iterdir())) == 2
