import json
import subprocess
import sys
from pathlib import Path

import pytest

import packbench
from packbench.runner.cli.main import COMMANDS

pytestmark = pytest.mark.usefixtures("floors")

FLOOR = ["floor-1.json", "--plugin", "toy"]


def test_help_loads_no_heavy_library():
    script = f"""
import contextlib, sys
from packbench.runner.cli.main import main
for words in [[], *([name] for name in {list(COMMANDS)})]:
    with contextlib.suppress(SystemExit):
        main([*words, "--help"])
sys.exit(sorted({{"ray", "mlflow", "numba", "numpy", "hydra"}} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("usage: packbench") == 1 + len(COMMANDS)


def test_a_sweep_starts_without_the_reports_libraries():
    script = """
import sys
from packbench.runner.cli import summary
from packbench.runner.api import sweep
sys.exit(sorted({"matplotlib", "scipy"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_name_beyond_the_terminals_alphabet_is_printed_escaped(shell):
    words = ["solve", *FLOOR, "--with", "name=Träger"]
    status, out, _ = shell.run(*words, env={"PYTHONIOENCODING": "ascii"})
    assert (status, out.startswith("Tr\\xe4ger by toy/descend")) == (0, True)


def test_version(cli):
    assert cli("--version")[:2] == (0, f"packbench {packbench.__version__}\n")


def test_solve_writes_a_solution_that_check_accepts_until_it_is_altered(cli):
    outputs = ["--out", "new/plan.json", "--picture", "plan.svg"]
    status, out, _ = cli("solve", *FLOOR, "--with", "floor=40", *outputs, "--set", "excess=50")
    assert (status, "objective 60\n" in out, "lower bound 40" in out) == (0, True, True)
    assert Path("plan.svg").read_text().startswith("<svg")
    check = ["check", "floor-1.json", "new/plan.json", "--plugin", "toy"]
    assert cli(*check, "--with", "floor=40")[0] == 0
    assert cli(*check)[:2] == (1, "infeasible\n- 60.0 is below the floor\n")
    plan = json.loads(Path("new/plan.json").read_text())
    Path("new/plan.json").write_text(json.dumps(plan | {"objective": 45}))
    status, out, _ = cli(*check, "--with", "floor=40", "--json")
    assert (status, json.loads(out)["feasible"]) == (1, False)


def test_solve_never_writes_a_plan_that_fails_the_check(cli):
    words = ["--solver", "toy/rogue", "--set", "deed=cheat", "--out", "plan.json"]
    status, _, err = cli("solve", *FLOOR, *words)
    assert (status, "invalid: 99 is below the floor" in err) == (1, True)
    assert not Path("plan.json").exists()
    with pytest.raises(packbench.SolveError, match="below the floor"):
        packbench.solve("floor-1.json", "toy/rogue", params={"deed": "cheat"})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["solve", "absent.json"], "absent.json: no such file"),
        (["solve", *FLOOR, "--solver", "nesting/tabu"], "nesting/tabu solves nesting"),
        (["solve", *FLOOR, "--with", "flor=1"], "did you mean 'floor'"),
        (["solve", *FLOOR, "--set", "excess"], "--set takes NAME=VALUE"),
        (["solve", *FLOOR, "--seconds", "nan"], "budget.seconds must be finite"),
        (["solve", *FLOOR, "--workers", "0"], "workers must be at least 1"),
        (["solve", *FLOOR, "--out", "floor-1.json"], "would overwrite"),
        (["solve", *FLOOR, "--out", "plan.pdf"], "unknown extension"),
        (["check", "floor-1.json", "floor-2.json", "--plugin", "toy"], "floor-2.json: unknown key"),
        (["run", "experiment=toy", "workers=9", "cluster.cpus=2"], "the sweep has 2 cores"),
        (["run", "experiment=toy", "--out", "floor-1.json"], "cannot write results here"),
        (["datasets", "fetch", "nesting/esicub"], "did you mean 'nesting/esicup'"),
        (["report", "."], "not a result folder"),
        (["compare", "a", "b"], "a: no such folder"),
        (["tune", "experiment=toy"], "nothing to search"),
        (["ui"], "no such store yet"),
        (["cluster", "worker"], "needs its head's HOST:PORT"),
    ],
)
def test_bad_usage_ends_with_status_2_before_any_work(cli, words, cause):
    status, out, err = cli(*words)
    assert (status, out) == (2, "")
    assert cause in err
    assert not Path("results").exists()


def test_a_dry_run_prices_the_plan_and_writes_nothing(cli):
    words = ["experiment=toy", "replications=90", "budget.seconds=20", "workers=2"]
    status, out, _ = cli("run", *words, "--dry-run")
    assert status == 0
    assert ["total", "2", "180", "180", "2.000"] in [line.split() for line in out.splitlines()]
    assert not Path("results").exists()


def test_list_shows_the_users_own_beside_the_packaged(cli):
    lists = json.loads(cli("list", "--json")[1])
    assert {"toy/descend", "nesting/tabu"} <= set(lists["solvers"])
    assert {"toy", "quickstart"} <= set(lists["experiments"])
    assert lists["instances"]["nesting/esicup"].endswith("[download]")


def test_fetch_prints_where_the_files_are(cli, mirror):
    status, out, _ = cli("datasets", "fetch", "nesting/esicup")
    assert status == 0
    assert [Path(line).is_relative_to(mirror) for line in out.splitlines()] == [True] * 13


def test_solve_saves_its_plan_though_nobody_reads_its_output(tmp_path):
    command = [sys.executable, "-u", "-P", "-m", "packbench", "solve", "cutting/paper#order-01"]
    command += ["--solver", "ffd", "--out", tmp_path / "plan.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.close()
    assert json.loads((tmp_path / "plan.json").read_text())["solver"] == "cutting/ffd"
