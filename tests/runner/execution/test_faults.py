"""Faults of the driver and its machine, with real commands, each on a Ray of its own."""

import os
import random
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pandas as pd
import pytest

import packbench
from packbench.runner.results.folder import ResultFolder

pytestmark = pytest.mark.usefixtures("floors")

SWEEP = ["run", "experiment=toy", "solver=toy/descend", "cluster.cpus=2", "report=false"]
FOLDER = ResultFolder("results/toy")


def stored():
    return {row["run_id"]: row["finished"] for row in FOLDER.runs.read().to_pylist()}


def assert_whole(folder, count):
    runs, traces = pd.read_parquet(f"{folder}/runs"), pd.read_parquet(f"{folder}/traces")
    assert len(runs) == runs["run_id"].nunique() == count
    assert set(runs["status"]) == {"ok"}
    assert traces["run_id"].value_counts().to_dict() == dict.fromkeys(runs["run_id"], 3)
    assert {path.stem for path in Path(folder, "solutions").iterdir()} == set(runs["run_id"])


def needs(*command):
    if not shutil.which(command[0]) or subprocess.run(command, capture_output=True).returncode:
        pytest.skip(f"this machine cannot run `{' '.join(command)}`")


def test_a_driver_killed_at_random_moments_loses_nothing(shell, until, logged):
    words, rng = [*SWEEP, "solver.pause=0.3", "replications=20"], random.Random(0)
    kept = {}
    for _ in range(3):
        driver = shell.start(*words)
        until(lambda before=kept: len(stored()) > len(before))
        time.sleep(rng.uniform(0, 1))
        driver.kill()
        driver.communicate()
        assert stored().items() >= kept.items()
        kept = stored()
        until(lambda: not shell.processes(), 30)  # Left to themselves, Ray's agents stay longer.
    assert len(kept) < 40
    status, _, err = shell.run(*words)
    assert status == 0, err
    assert stored().items() > kept.items()
    assert_whole("results/toy", 40)
    assert sorted(run.data.tags["packbench.key"] for run in logged("toy")) == sorted(stored())


def test_a_second_command_is_refused_and_ctrl_c_keeps_what_has_finished(shell, until, cli):
    words = [*SWEEP, "solver.pause=0.1", "replications=10", "tracking=none"]
    gate = Path("gate").absolute()
    driver = shell.start(*words, env={"TOY_GATE": str(gate)})
    until(stored)
    gate.touch()
    status, _, err = cli(*words)
    assert (status, "another packbench command is writing here" in err) == (2, True)

    os.killpg(driver.pid, signal.SIGINT)  # As a terminal does.
    _, err = driver.communicate(timeout=120)
    assert driver.returncode == 130
    assert "the same command runs the rest" in err
    assert "Traceback" not in err
    assert not shell.processes()
    kept = stored()
    assert shell.run(*words)[0] == 0
    assert stored().items() > kept.items()
    assert_whole("results/toy", 20)


def test_a_full_disk_stops_the_sweep_and_keeps_what_has_finished(shell):
    needs("unshare", "--mount", "true")
    Path("small").mkdir()
    script = """
        mount -t tmpfs -o size=400k tmpfs small
        "$@"; echo "status $?"; cp -r small/toy then
        mount -o remount,size=50m small
        "$@"; echo "status $?"; cp -r small/toy now
    """
    words = [*SWEEP, "solver.pause=0.05", "replications=50", "tracking=none", "--out", "small/toy"]
    _, out, err = shell.run(*words, within=["unshare", "--mount", "sh", "-c", script, "sh"])
    assert re.findall(r"status (\d+)", out) == ["1", "0"], err
    assert "small/toy: the disk is full" in err
    assert "Traceback" not in err
    then, now = (set(packbench.results(name)["finished"]) for name in ("then", "now"))
    assert set() < then < now
    assert_whole("now", 100)
    assert not shell.processes()


def test_a_local_run_keeps_to_loopback_and_leaves_no_process(shell):
    needs("strace", "--seccomp-bpf", "-f", "-e", "trace=bind", "true")
    calls = "trace=bind,connect,sendto,sendmsg,sendmmsg"
    tracing = ["strace", "--seccomp-bpf", "-f", "-s", "0", "-o", "calls", "-e", calls]
    # MLflow turns its telemetry off where these are set, which would hide a missing switch.
    unset = [
        word for name in ("CI", "GITHUB_ACTIONS", "PYTEST_CURRENT_TEST") for word in ("-u", name)
    ]
    status, _, err = shell.run(*SWEEP, within=["env", *unset, *tracing])
    assert status == 0, err
    text = Path("calls").read_text()
    addresses = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', text))
    assert "127.0.0.1" in addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert "htons(53)" not in text
    assert not shell.processes()


def test_a_run_that_ray_kills_for_memory_says_so(shell):
    # With this threshold, Ray finds the node's memory exhausted from the start.
    full = {"RAY_memory_usage_threshold": "0.0001", "RAY_memory_monitor_refresh_ms": "4000"}
    words = [*SWEEP, "solver.pause=40", "budget.seconds=60", "retries=0", "tracking=none"]
    status, out, err = shell.run(*words, "instances=floor-1.json", env=full)
    assert status, err
    assert "ran out of memory" in out + err
