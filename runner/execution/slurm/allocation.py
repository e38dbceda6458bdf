"""Starts a Ray on the nodes of the Slurm allocation that this process is in.

The head has no cores and runs beside the driver. `srun` starts this module as a program on each
node, where it runs a Ray node until it is told to end. Each job has its own ports, token and
folders, so two jobs can share a machine.
"""

import os
import re
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from packbench.problems.errors import InputError
from packbench.runner.execution.cores import usable_cores
from packbench.runner.execution.ray_cluster.local_node import LocalNode
from packbench.runner.execution.slurm.submission import in_allocation, slurm_command

_TOKEN_VARIABLE = "PACKBENCH_JOB_TOKEN"
_STOP_SECONDS = 20


class JobCluster(NamedTuple):
    address: str
    token: str
    nodes: int
    has_ended: Callable[[], bool]
    """Says whether `srun` has ended, so that no more nodes will join."""


@contextmanager
def job_cluster() -> Iterator[JobCluster]:
    if not in_allocation():
        raise InputError(
            "cluster=slurm needs an allocation here: use `packbench run` or `packbench tune`, "
            "which submit one, or call this inside sbatch or salloc"
        )
    names = slurm_command("scontrol", "show", "hostnames", os.environ["SLURM_JOB_NODELIST"]).split()
    token = secrets.token_hex(32)
    with _own_node(None, _address_towards(names[-1]), 0, token) as address:
        # `--whole` gives the step all of the job's cores, which srun does not inherit by itself.
        step = [f"--nodes={len(names)}", f"--ntasks={len(names)}", "--ntasks-per-node=1"]
        step += ["--whole", "--overlap", "--cpu-bind=none", "--export=ALL"]
        step += ["--no-kill", "--kill-on-bad-exit=0", "--wait=0"]  # A lost node ends no other.
        program = [sys.executable, "-P", "-m", __name__, address]
        with subprocess.Popen(
            ["srun", *step, *program],
            env=os.environ | {_TOKEN_VARIABLE: token},
            stdin=subprocess.PIPE,
            process_group=0,  # Ctrl-C is for the driver, which then ends the nodes in order.
        ) as srun:
            try:
                yield JobCluster(address, token, len(names), lambda: srun.poll() is not None)
            finally:
                with suppress(subprocess.TimeoutExpired):
                    srun.communicate(timeout=_STOP_SECONDS)
                srun.terminate()


@contextmanager
def _own_node(head: str | None, ip: str | None, cpus: int, token: str) -> Iterator[str]:
    """Runs a node, and yields the cluster's address."""
    with tempfile.TemporaryDirectory(prefix="packbench-") as folder:
        node, token_file = LocalNode(Path(folder, "node.json")), Path(folder, "token")
        token_file.write_text(token)
        try:
            yield node.start(head, ip, 0, cpus, token_file)
        finally:
            node.stop()


def _address_towards(node: str) -> str:
    """Returns this machine's address on the network by which Slurm reaches the node."""
    found = re.search(r"NodeAddr=(\S+)", slurm_command("scontrol", "show", "node", node))
    family, kind, _, _, target = socket.getaddrinfo(
        found[1] if found else node, 9, socket.AF_INET, socket.SOCK_DGRAM
    )[0]
    with socket.socket(family, kind) as link:
        link.connect(target)  # This only chooses the route, and sends nothing.
        return str(link.getsockname()[0])


def _serve(head: str) -> None:
    """Runs this machine's node until the driver closes our standard input, or Slurm ends us."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    cpus = min(int(os.environ.get("SLURM_CPUS_ON_NODE") or usable_cores()), usable_cores())
    try:
        with (
            suppress(KeyboardInterrupt),
            _own_node(head, None, cpus, os.environ.pop(_TOKEN_VARIABLE)),
        ):
            sys.stdin.read()
    except InputError as error:
        sys.exit(f"packbench: node {os.environ.get('SLURMD_NODENAME')}: {error}")


if __name__ == "__main__":
    _serve(sys.argv[1])
