"""A real Slurm with two nodes, inside a network namespace with no way out."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

import packbench
from packbench.runner.results.folder import ResultFolder

SWEEP = ["run", "experiment=toy", "solver=toy/descend", "solver.pause=0.3", "tracking=none"]
SWEEP += ["report=false", "cluster=slurm", "cluster.nodes=2", "cluster.cpus_per_node=1"]
CONFIG = """ClusterName=test
SlurmctldHost={host}(10.77.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdSpoolDir={folder}/%n
SlurmdPidFile={folder}/%n.pid
SlurmdLogFile={folder}/%n.log
NodeName=n1 NodeHostname={host} NodeAddr=10.77.0.1 Port=17001 CPUs=2
NodeName=n2 NodeHostname={host} NodeAddr=10.77.0.1 Port=17002 CPUs=2
PartitionName=main Nodes=n1,n2 Default=YES State=UP
"""


@pytest.fixture
def slurm(network, monkeypatch, until):
    """Returns a function that runs a command of Slurm. Its `host` runs any other command there."""
    for program in ("munged", "slurmctld", "slurmd", "sbatch"):
        if not shutil.which(program):
            pytest.skip(f"Slurm is absent: there is no {program} on PATH")
    (host,), daemons = network(1), []

    def command(*words):
        return subprocess.run([*host, *words], capture_output=True, text=True).stdout.split()

    with tempfile.TemporaryDirectory(dir="/tmp") as name, open(f"{name}/log", "w") as log:
        folder, name_of_host = Path(name), socket.gethostname().partition(".")[0]
        (folder / "key").write_bytes(os.urandom(64))
        (folder / "slurm.conf").write_text(CONFIG.format(host=name_of_host, folder=folder))
        # A network namespace has no control groups mounted, so Slurm must not look for them.
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        monkeypatch.delenv("SLURM_JOB_ID", raising=False)
        munged = ["munged", "-F", "-f", f"--socket={name}/munge.socket", f"--key-file={name}/key"]
        munged += [f"--pid-file={name}/munged.pid", f"--seed-file={name}/seed"]
        try:
            for words in (
                munged,
                ["slurmctld", "-D"],
                *(["slurmd", "-DN", n] for n in ("n1", "n2")),
            ):
                daemons.append(subprocess.Popen([*host, *words], stdout=log, stderr=log))
                until((folder / "munge.socket").exists)
            states = ("sinfo", "--noheader", "--Node", "--format=%t")
            until(lambda: command(*states) == ["idle"] * 2 or any(d.poll() for d in daemons), 40)
            assert command(*states) == ["idle"] * 2, (folder / "log").read_text()
            command.host = host
            yield command
            command("scancel", "--partition=main")
            until(lambda: not command("squeue", "--noheader"))
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


@pytest.mark.usefixtures("floors")
def test_sweeps_on_two_nodes(slurm, shell, until):
    def submit(out, *words):
        status, text, err = shell.run(*SWEEP, *words, "--out", out, "--json", within=slurm.host)
        assert status == 0, err
        return json.loads(text)

    def ended(job):
        return not slurm("squeue", "--noheader", "--format=%i", f"--jobs={job['job']}")

    def rows(out):
        return ResultFolder(out).runs.read(["run_id"]).num_rows if Path(out, "runs").exists() else 0

    def stop_midway(job, *how):
        before = rows(job["out"])
        until(lambda: ended(job) or rows(job["out"]) > before + 1, 300)
        assert not ended(job), Path(job["log"]).read_text()
        slurm("scancel", *how, job["job"])
        until(lambda: ended(job))

    # Two jobs share both nodes. One ends by itself, and the other is cancelled in the middle.
    long = ["my results #1", "replications=30", "cluster.time=00:20:00", "cluster.partition=main"]
    whole, cancelled = submit("whole", "replications=6"), submit(*long)
    status, _, err = shell.run(*SWEEP, "--out", long[0], within=slurm.host)
    assert (status, f"job {cancelled['job']} is queued or running" in err) == (2, True), err
    stop_midway(cancelled)
    until(lambda: ended(whole), 300)
    assert list(packbench.results("whole")["status"]) == ["ok"] * 12, Path(whole["log"]).read_text()
    assert "2 nodes with 2 cores" in Path(whole["log"]).read_text()
    until(lambda: not shell.processes(), 20)

    # This is the signal that the script asks Slurm for near the time limit.
    stop_midway(warned := submit(*long), "--batch", "--signal=TERM")
    assert "the same command" in Path(warned["log"]).read_text()
    until(lambda: not shell.processes(), 20)
    kept = packbench.results(long[0]).set_index("run_id")["finished"]
    assert 3 < len(kept) < 60

    resumed = submit(*long)
    until(lambda: ended(resumed), 300)
    runs = packbench.results(long[0]).set_index("run_id")
    assert list(runs["status"]) == ["ok"] * 60, Path(resumed["log"]).read_text()
    assert list(runs.loc[kept.index, "finished"]) == list(kept)
    until(lambda: not shell.processes(), 20)

    status, _, err = shell.run(*SWEEP, "cluster.partition=none", within=slurm.host)
    assert (status, "invalid partition" in err.lower()) == (2, True), err


@pytest.mark.usefixtures("floors")
def test_a_dry_run_prints_the_script_without_a_secret(cli, monkeypatch):
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    words = [word for word in SWEEP if word != "tracking=none"]
    words += ["cluster.time=1-02:00:00", "cluster.account=lab", "cluster.options=['--mem=4G']"]
    status, out, err = cli(*words, "tracking.uri=http://me:hunter2@127.0.0.1:1", "--dry-run")
    assert status == 0, err
    for option in ("nodes=2", "cpus-per-task=1", "time=26:00:00", "account=lab", "mem=4G"):
        assert f"#SBATCH --{option}\n" in out
    assert "#SBATCH --signal=B:TERM@120\n" in out
    assert "-m packbench run experiment=toy" in out
    assert "hunter2" not in out
    assert "--dry-run" not in out
    assert not Path("results").exists()


@pytest.mark.usefixtures("floors")
@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("cluster.time=7200", "time must be like"),
        ("cluster.options=[mem]", "--NAME=VALUE"),
        ("workers=2", "cpus_per_node=1"),
        ("solver.pause=soon", "pause"),
        ("seed=1", "sbatch, which is not on PATH"),
    ],
)
def test_bad_input_is_refused_before_anything_is_submitted(cli, monkeypatch, word, cause):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    key = word.partition("=")[0]
    status, _, err = cli(*(each for each in SWEEP if not each.startswith(f"{key}=")), word)
    assert (status, cause in err) == (2, True), err
