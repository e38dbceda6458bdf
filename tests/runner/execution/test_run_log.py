"""A user looks into what their solver did: its output, its files, its status and a replay."""

import json
import random
import threading
from pathlib import Path

import pytest

import packbench
from packbench.runner.execution.progress import ActiveRun, Progress
from packbench.runner.planning.plan import make_plan

QUICK = ["experiment=toy", "tracking=none", "report=false", "instances=floor-1.json"]
SOLVERS = {
    "silent": "run.log('restarts', 7); run.log('excess', 9); return floor",
    "talks": "print('python'); ctypes.CDLL(None).puts(b'C'); os.system('echo shell'); return floor",
    "floods": "print('first', *['x' * 999] * 20000, 'last', sep='\\n'); return floor",
    "dies": "print('about to fail'); ctypes.string_at(0)",
    "raises": "print('step 1')\nraise KeyError(run.rng.integers(99))",
    "forgets": "pass",
    "reads": "return floor + int(Path('extra.txt').read_text())",
    "beside": "return floor + int(Path(__file__).with_name('extra.txt').read_text())",
    "lacks": "return floor + int(Path('absent.txt').read_text())",
    "draws": "return floor + random.random() + np.random.random()",
}


@pytest.mark.usefixtures("ray")
def test_every_run_keeps_its_output_and_can_be_replayed(project, cli, monkeypatch):
    project.write(**SOLVERS)
    project.program("unlicensed", "print('licence server not found')")
    project.program(
        "large", "a = b'x' * 400_000_000; json.dump({'value': 100}, open(sys.argv[1], 'w'))"
    )
    Path("extra.txt").write_text("4")
    names = ",".join(f"toy/{name}" for name in (*SOLVERS, "unlicensed", "large"))
    runs = packbench.run(QUICK, f"solver={names}").runs
    runs = runs.set_index(runs["solver"].str.removeprefix("toy/"))
    log = {name: Path(f"results/toy/logs/{run_id}.log") for name, run_id in runs["run_id"].items()}

    assert not log["silent"].exists()
    assert runs.loc["silent", "metrics"] == {"excess": 0, "restarts": 7, "solver_excess": 9}
    assert log["talks"].read_text() == "python\nC\nshell\n"
    flood = log["floods"].read_text()
    assert (flood[:6], flood[-5:], len(flood) <= 1_000_000) == ("first\n", "last\n", True)
    assert log["dies"].read_text().startswith("about to fail\n")
    assert "Its last output:\nabout to fail" in runs.loc["dies", "error"]
    assert runs.loc["unlicensed", "error"].count("licence server not found") == 1
    assert f'File "{project.file}"' in runs.loc["raises", "error"]
    assert runs.loc["raises", "error"].endswith("step 1")
    assert runs.loc["forgets", ["status", "error"]].tolist() == [
        "invalid",
        "the solver returned no plan",
    ]
    assert runs.loc[["reads", "beside"], "objective"].tolist() == [104, 104]
    assert "`files`" in runs.loc["lacks", "error"]
    assert runs.loc["large", "peak_memory"] > runs.loc["silent", "peak_memory"] + 3.5e8

    status, out, _ = cli("status", "results/toy")
    assert (status, "12 done (5 failed), 0 left, 0 running" in out) == (0, True)
    assert f"file: licence server not found\n  {runs.loc['unlicensed', 'run_id']}" in out

    status, out, _ = cli("replay", "results/toy", runs.loc["draws", "run_id"][:10], "--profile")
    assert (status, f"\nobjective {runs.loc['draws', 'objective']:.10g}" in out) == (0, True)
    assert f"{project.file.name}:" in out
    debugged = []
    monkeypatch.setattr("pdb.post_mortem", debugged.append)
    status, out, err = cli("replay", "results/toy", runs.loc["raises", "run_id"], "--pdb")
    assert (status, "step 1" in out, "KeyError" in err) == (1, True, True)
    assert debugged[0].tb_next.tb_frame.f_code.co_filename == str(project.file)
    assert cli("replay", "results/toy", "nothing")[0] == 2


def test_solve_keeps_the_cause_and_the_callers_random_state(project):
    project.write(raises=SOLVERS["raises"])
    make_plan(QUICK)  # It imports the plugin.
    state = random.getstate()
    with pytest.raises(packbench.SolveError) as caught:
        packbench.solve("floor-1.json", "toy/raises")
    assert isinstance(caught.value.__cause__, KeyError)
    assert random.getstate() == state


@pytest.mark.usefixtures("ray")
def test_status_shows_a_sweep_at_work(project, cli, until):
    project.write(
        waits="while floor > 100 and Path('gate').exists(): time.sleep(0.02)\nreturn floor"
    )
    Path("gate").touch()
    words = [*QUICK[:3], "solver=toy/waits", "budget.seconds=200"]
    sweep = threading.Thread(target=packbench.run, args=[words], kwargs={"progress": False})
    sweep.start()

    def midway():
        status = json.loads(cli("status", "results/toy", "--json")[1] or "{}")
        return status.get("done") == 1 and status["running"] and status

    try:
        status = until(midway)
    finally:
        Path("gate").unlink()
        sweep.join()
    assert (status["active"], status["left"]) == (True, 1)
    assert [run["instance"] for run in status["running"]] == ["floor-2"]
    assert "The sweep has ended" in cli("status", "results/toy")[1]


@pytest.mark.usefixtures("floors")
def test_the_progress_line_names_compiling_and_slow_runs():
    specs = make_plan([*QUICK, "replications=10", "budget.seconds=60"]).specs
    progress = Progress(specs)
    assert "compiling toy/descend for 40 s" in progress.line([ActiveRun(specs[0], 40, True)])
    assert "about 10 min left" in progress.line([ActiveRun(specs[0], 1, False)])
    progress.count(specs[0], 2.0, failed=False)
    assert "about 17 s left" in progress.line([ActiveRun(specs[1], 1, False)])
    line = progress.line([ActiveRun(specs[1], 30, False)])
    assert line.endswith("slow: toy/descend on floor-1 has taken 30 s, where others take 2 s")
