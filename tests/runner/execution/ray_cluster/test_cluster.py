"""A head and two workers, each in a network namespace of its own, and a real MLflow server.

The workers cannot see the user's folders: an empty file system is mounted over them.
"""

import os
import shutil
import subprocess
import sys
import uuid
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


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True)


@pytest.fixture
def hosts():
    """Three namespaces on one bridge, with no way out."""
    names = [f"pb-{uuid.uuid4().hex[:8]}" for _ in range(3)]
    try:
        try:
            for name in names:
                ip("netns", "add", name)
        except (OSError, subprocess.CalledProcessError):
            pytest.skip("network namespaces need root and iproute2")
        ip("-n", names[0], "link", "add", "lan", "type", "bridge")
        for number, name in enumerate(names, 1):
            if number > 1:
                port = f"port{number}"
                ip(
                    "-n",
                    names[0],
                    "link",
                    "add",
                    port,
                    "type",
                    "veth",
                    "peer",
                    "lan",
                    "netns",
                    name,
                )
                ip("-n", names[0], "link", "set", port, "master", "lan", "up")
            ip("-n", name, "address", "add", f"10.77.0.{number}/24", "dev", "lan")
            for link in ("lo", "lan"):
                ip("-n", name, "link", "set", link, "up")
        yield [["ip", "netns", "exec", name] for name in names]
    finally:
        for name in names:
            with suppress(OSError, subprocess.CalledProcessError):
                ip("netns", "delete", name)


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
def test_a_sweep_on_a_cluster(hosts, shell, until, tmp_path, tmp_path_factory):
    etc = tmp_path_factory.mktemp("etc")
    hidden = [tmp_path, Path(os.environ["PACKBENCH_CONF"]).parent]
    head, *workers = hosts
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
