import json
import os
import sys
from pathlib import Path

import psutil
import pytest

import packbench
from packbench.runner.execution.in_process import run_here
from packbench.runner.execution.ray_cluster.private_ray import is_alive
from packbench.runner.planning.solver_config import SolverConfig
from packbench.runner.planning.spec import RunSpec

SQUARE = {
    "format": "packbench/1",
    "problem": "nesting",
    "name": "famous",
    "strip_width": 10,
    "parts": [{"id": "a", "outline": [[0, 0], [4, 0], [4, 4], [0, 4]]}],
}
PLAN = {"placements": [{"part": "a", "rotation": 0, "x": 1, "y": 0}]}
ABOVE = {"placements": [{"part": "a", "rotation": 0, "x": 0, "y": 9}]}


def writing(solution):
    return f"open(sys.argv[2], 'w').write({json.dumps(solution)!r})"


@pytest.fixture
def outcome(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(code, *words, seconds=60, **options):
        Path("program.py").write_text(f"import json, os, subprocess, sys, time\n{code}")
        command = ["{python}", "program.py", "{instance}", "{solution}", *words]
        values = {"_target_": "packbench.solvers.external.ExternalProgram", "command": command}
        setting = SolverConfig("nesting/outside", values | {"options": options}).setting()
        return run_here(RunSpec(packbench.load(SQUARE), setting, packbench.Budget(seconds), 1, 0))

    return run


def test_arguments_pass_through_no_shell_and_the_name_is_withheld(outcome):
    word = "a b; touch made $HOME `touch made` *"
    code = "json.dump([sys.argv[3:], json.load(open(sys.argv[1]))['name']], open('seen', 'w'))"
    done = outcome(f"{code}\n{writing(PLAN)}", "{word}", "-t={seconds}", word=word)
    assert (done.status, done.solution.objective) == ("ok", 5)
    assert json.loads(Path("seen").read_text()) == [[word, "-t=60.0"], "instance"]
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("code", "status", "cause"),
    [
        (writing(PLAN | {"objective": 4}), "invalid", "the stated objective is 4, but it is 5"),
        (writing(ABOVE), "invalid", "'a'"),
        (writing([1]), "invalid", "no readable solution"),
        ("pass", "invalid", "wrote no solution file"),
        ("sys.exit('out of licences')", "crashed", "status 1\nIts last output:\nout of licences"),
    ],
)
def test_its_answers_are_checked_like_ours(outcome, code, status, cause):
    done = outcome(code)
    assert (done.status, done.solution) == (status, None)
    assert cause in done.error


def test_a_program_that_overruns_is_ended_with_its_children(outcome):
    child = "subprocess.Popen(['sleep', '600']).pid"
    code = (
        f"{writing(PLAN)}\nopen('pids', 'w').write(f'{{os.getpid()}} {{{child}}}')\ntime.sleep(600)"
    )
    done = outcome(code.replace("['sleep', '600']", '["sleep", "600"]'), seconds=1.5)
    assert (done.status, done.solution.objective) == ("timeout", 5)
    pids = [int(word) for word in Path("pids").read_text().split()]
    assert len(pids) == 2
    assert not [pid for pid in pids if psutil.pid_exists(pid) and is_alive(psutil.Process(pid))]


def test_a_misspelt_placeholder_or_program_is_refused(outcome):
    with pytest.raises(packbench.InputError, match="did you mean 'seconds'"):
        outcome("pass", "{second}")
    values = {"_target_": "packbench.solvers.external.ExternalProgram"}
    absent = os.path.join(sys.prefix, "absent")
    setting = SolverConfig("nesting/outside", values | {"command": [absent]}).setting()
    with pytest.raises(packbench.InputError, match="absent: no such program"):
        setting.validate(packbench.load(SQUARE))
