"""A head and two workers, each in a network namespace of its own, and a real MLflow server.

The workers cannot see the user's folders: an empty file system is mounted over them.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import packbench
from packbench.runner.results.folder import ResultFolder
from packbench.runner.tracking.location import SWITCHES
from packbench.runner.tracking.server import OFFLINE

HEAD = "10.77.0.1:6379"
MLFLOW = "http://10.77.0.1:5000"
SWEEP = ["run", "experiment=toy", "solver=toy/descend", "solver.pause=0.3", "replications=20"]
SWEEP += ["cluster=existing", f"cluster.address={HEAD}"]


def isolated(host, name, hidden):
    mounts = "".join(f'mount -t tmpfs tmpfs "{folder}" && ' for folder in hidden)
    script = f'cd / && hostname {name} && {mounts}exec "$@"'
    return [*host, "unshare", "--mount", "--uts", "sh", "-c", script, "sh"]


def other_version(folder):
    source = Path(packbench.__file__).parent
    for name in ("problems", "datasets", "solvers", "runner"):
        shutil.copytree(source / name, folder / "packbench" / name)
    shutil.copy(source / "__main__.py", folder / "packbench")
    text = (source / "__init__.py").read_text().replace(packbench.__version__, "0.0.9")
    (folder / "packbench" / "__init__.py").write_text(text)
    return {"PYTHONPATH": str(folder)}


@pytest.mark.usefixtures("floors")
def test_a_sweep_on_a_cluster(network, shell, until, tmp_path, tmp_path_factory):
    etc = tmp_path_factory.mktemp("etc")
    hidden = [tmp_path, Path(os.environ["PACKBENCH_CONF"]).parent]
    head, *workers = network(3)
    a, b = (isolated(host, name, hidden) for host, name in zip(workers, "ab", strict=True))
    ours = {"RAY_AUTH_TOKEN_PATH": str(etc / "token"), "MLFLOW_TRACKING_URI": MLFLOW}

    def node(name, *words):
        return ["cluster", *words, "--token", etc / "token", "--state", etc / f"{name}.json"]

    def start(name, *words, **options):
        status, _, err = shell.run(*node(name, *words), **options)
        assert status == 0, err

    serve = [sys.executable, "-m", "mlflow", "server", "--host", "10.77.0.1", "--workers", "1"]
    serve += ["--backend-store-uri", f"sqlite:///{etc}/mlflow.db"]
    serve += ["--artifacts-destination", str(etc / "artifacts")]
    environment = os.environ | SWITCHES | OFFLINE | {"PACKBENCH_TEST_MARK": shell.mark}
    with (etc / "log").open("w") as log:
        server = psutil.Popen([*head, *serve], env=environment, stdout=log, stderr=log)
    start("head", "head", "--ip", "10.77.0.1", "--cpus", "0", within=head)
    start("a", "worker", HEAD, "--cpus", "1", within=a)
    before = set(shell.processes())
    start("b", "worker", HEAD, "--cpus", "1", within=b)
    node_b = set(shell.processes()) - before
    until(lambda: "Application startup complete" in (etc / "log").read_text())

    # Both workers take part; then one of them is lost, whole and without warning.
    driver, runs = shell.start(*SWEEP, within=head, env=ours), ResultFolder("results/toy").runs
    until(lambda: driver.poll() or set(runs.read(["host"])["host"].to_pylist()) == {"a", "b"})
    for process in node_b:
        with suppress(psutil.Error):
            for each in (*process.children(recursive=True), process):
                each.kill()
    out, err = driver.communicate(timeout=300)
    assert (driver.returncode, f"MLflow:  {MLFLOW}" in out) == (0, True), err
    table = packbench.results("results/toy")
    assert (len(table), table["run_id"].nunique(), set(table["host"])) == (40, 40, {"a", "b"})
    assert len(list((etc / "artifacts").rglob("*.svg"))) == 40

    (etc / "wrong").write_text("0" * 64)
    wrong = {"RAY_AUTH_TOKEN_PATH": str(etc / "wrong")}
    status, _, err = shell.run(*SWEEP, "seed=1", "tracking=none", within=head, env=wrong)
    assert (status, "RAY_AUTH_TOKEN_PATH must name its token" in err) == (2, True), err

    start("b", "stop", within=b)
    start("b", "worker", HEAD, "--cpus", "1", within=b, env=other_version(etc / "old"))
    status, _, err = shell.run(*SWEEP, "seed=1", "tracking=none", within=head, env=ours)
    assert (status, "node 10.77.0.3 (b) has packbench 0.0.9" in err) == (2, True), err

    for name in ("a", "b", "head"):
        start(name, "stop")
    server.terminate()
    until(lambda: not shell.processes())


@pytest.mark.usefixtures("floors")
def test_no_process_of_a_cluster_opens_a_socket_towards_an_outside_address(
    network, shell, tmp_path
):
    """A head, a worker and a sweep that joins them run under strace, with no route out."""
    if not shutil.which("strace"):
        pytest.skip("there is no strace on PATH")
    packbench_command = shlex.join(shell.packbench)
    script = f"""set -e; export RAY_AUTH_TOKEN_PATH=$PWD/token
        node() {{ {packbench_command} cluster "${{@:2}}" --token token --state "$1.json"; }}
        trap 'node worker stop; node head stop' EXIT
        node head head --ip 10.77.0.1 --cpus 0
        node worker worker {HEAD} --cpus 1
        {packbench_command} {shlex.join(SWEEP)} replications=1 tracking=none report=false"""
    tracing = ["strace", "--seccomp-bpf", "-f", "-s", "0", "-o", "calls"]
    tracing += ["-e", "trace=connect,sendto,sendmsg,sendmmsg"]
    command = [*network(1)[0], *tracing, "bash", "-c", script.replace(" replications=20", "")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    text = (tmp_path / "calls").read_text()
    found = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"(?:::ffff:)?([^"]+)"', text)
    assert {"10.77.0.1"} <= set(found) <= {"10.77.0.1", "127.0.0.1", "::1"}


def test_a_node_whose_agent_is_slow_to_start_is_started_again(network, shell, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys, time\n"
        f"once = {str(tmp_path / 'slept')!r}\n"
        "if 'dashboard/agent.py' in ' '.join(sys.orig_argv[:3]) and not os.path.exists(once):\n"
        "    open(once, 'w').close()\n"
        "    time.sleep(100)\n"
    )
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    (host,) = network(1)
    files = ["--token", tmp_path / "token", "--state", tmp_path / "head.json"]
    head = ["cluster", "head", "--ip", "10.77.0.1", "--cpus", "0", *files]
    status, _, err = shell.run(*head, within=host, env={"PYTHONPATH": path})
    shell.run("cluster", "stop", *files, within=host)
    assert (status, (tmp_path / "slept").exists()) == (0, True), err
