import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from packbench.runner.execution.ray_cluster.connection import connected
from packbench.runner.execution.ray_cluster.private_ray import is_alive
from packbench.runner.planning.options import Cluster

PROJECT = Path(__file__).parent / "project"


@pytest.fixture(scope="session")
def ray():
    """One real Ray, which every sweep in this process then uses."""
    with connected(Cluster(None, 2)):
        yield


@pytest.fixture
def floors(tmp_path, monkeypatch):
    """A user's working folder for `experiment=toy`. Call it to write that many instances."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PACKBENCH_CONF", str(PROJECT / "conf"))

    def write(count):
        for n in range(1, count + 1):
            document = {"format": "packbench/1", "problem": "toy", "floor": 100 * n}
            (tmp_path / f"floor-{n}.json").write_text(json.dumps(document))

    write(2)
    return write


class Shell:
    """Starts real commands. A mark in their environment tells which processes stem from them."""

    def __init__(self):
        self.mark = uuid.uuid4().hex
        self.packbench = [sys.executable, "-P", "-m", "packbench"]

    def start(self, *words, within=(), env=None):
        marked = {"PACKBENCH_TEST_MARK": self.mark, "SPT_NOENV": "1"}
        return subprocess.Popen(
            [*within, *self.packbench, *map(str, words)],
            env=os.environ | marked | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            process_group=0,
            # A test run in the background would pass its deafness to Ctrl-C on.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, *words, **options):
        process = self.start(*words, **options)
        out, err = process.communicate(timeout=300)
        return process.returncode, out, err

    def processes(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("PACKBENCH_TEST_MARK") == self.mark and is_alive(process):
                    found.append(process)
        return found


@pytest.fixture
def shell():
    shell = Shell()
    yield shell
    for process in shell.processes():
        with suppress(psutil.Error):
            process.kill()


@pytest.fixture
def logged():
    """Reads an MLflow experiment's runs of one level back, by default from the default store."""
    from packbench.runner.tracking.client import open_client
    from packbench.runner.tracking.location import tracking_uri

    def read(name, level="run", uri=None):
        client = open_client(tracking_uri(uri))
        if (experiment := client.get_experiment_by_name(name)) is None:
            return []
        return client.search_runs([experiment.experiment_id], f"tags.level = '{level}'")

    return read


@pytest.fixture
def table(tmp_path):
    """Writes a CSV of results from each solver's objectives by instance. None is a failure."""

    def write(objectives, name="table"):
        rows = [
            (f"i{number}", solver, objective)
            for solver, values in objectives.items()
            for number, objective in enumerate(values)
        ]
        with (path := tmp_path / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("instance", "solver", "objective"), *rows])
        return path

    return write


@pytest.fixture
def browser():
    """A page of real Chromium, which can reach this machine only."""
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on PATH")
    offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=offline)
        page = chromium.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(60_000)
        yield page
        chromium.close()


@pytest.fixture
def network():
    """Makes hosts at 10.77.0.1 and up: network namespaces on one bridge, with no way out.

    It returns, for each host, the words that run a command there.
    """
    names = []

    def ip(words):
        subprocess.run(["ip", *words.split()], check=True, capture_output=True)

    def make(count):
        for number in range(1, count + 1):
            try:
                ip(f"netns add {(name := f'pb-{uuid.uuid4().hex[:8]}')}")
            except (OSError, subprocess.CalledProcessError):
                pytest.skip("network namespaces need root and iproute2")
            names.append(name)
            if number == 1:
                ip(f"-n {name} link add lan type bridge")
            else:
                ip(f"-n {names[0]} link add port{number} type veth peer lan netns {name}")
                ip(f"-n {names[0]} link set port{number} master lan up")
            ip(f"-n {name} address add 10.77.0.{number}/24 dev lan")
            for link in ("lo", "lan"):
                ip(f"-n {name} link set {link} up")
        return [["ip", "netns", "exec", name] for name in names]

    yield make
    for name in names:
        ip(f"netns delete {name}")


class UserProject:
    """A user's working folder with one Python file of solvers, which a test edits."""

    def __init__(self):
        self.module = f"mine_{uuid.uuid4().hex[:8]}"
        self.file = Path(f"{self.module}.py").absolute()

    def write(self, **bodies):
        """Each keyword is a solver `toy/NAME`: the body of `solve`, after any fields and `---`."""
        lines = ["import ctypes, os, random, subprocess, time", "from dataclasses import dataclass"]
        lines += ["from pathlib import Path", "import numpy as np"]
        for name, text in bodies.items():
            fields, _, body = text.rpartition("---")
            lines += ["@dataclass(frozen=True)", f"class {name.title()}:"]
            lines += [f"    {line}" for line in fields.splitlines()]
            lines += ["    def solve(self, floor, run):"]
            lines += [f"        {line}" for line in body.splitlines()]
            self.configure(name, _target_=f"{self.module}.{name.title()}")
        self.file.write_text("\n".join(lines) + "\n")
        sys.modules.pop(self.module, None)  # A user's next command is a new process.
        shutil.rmtree("__pycache__", ignore_errors=True)

    def configure(self, name, **values):
        Path("conf/solver/toy").mkdir(parents=True, exist_ok=True)
        Path(f"conf/solver/toy/{name}.yaml").write_text(json.dumps(values))

    def program(self, name, script, *words, **values):
        """Makes `toy/NAME` an outside program in Python, which gets the solution's path first."""
        Path(f"{name}.py").write_text(f"import json, sys\n{script}\n")
        command = ["{python}", f"{name}.py", "{solution}", *words]
        target = "packbench.solvers.external.ExternalProgram"
        self.configure(name, _target_=target, command=command, **values)

    def commit(self):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for words in (["init", "-q"], ["add", "*.py", "conf"], [*identity, "commit", "-qm", "x"]):
            subprocess.run(["git", *words], check=True)
        return subprocess.check_output(["git", "rev-parse", "HEAD"], text=True)[:12]


@pytest.fixture
def project(floors, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    return UserProject()
