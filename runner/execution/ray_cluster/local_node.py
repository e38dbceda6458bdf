"""Starts and stops this machine's node of a lasting cluster, with token authentication."""

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from packbench.problems.errors import InputError
from packbench.runner.execution.ray_cluster import private_ray, ray_start

START_SECONDS = 180
_STOP_SECONDS = 5
_READY = "Ray runtime started"
# A node gives its agents a fixed time to start, which a busy machine or a slow shared disk misses.
# The next try finds their files in the cache.
_SLOW_AGENT, _RETRIES = "Timed out waiting for file", 2
_OPTIONS = (
    *("--num-gpus=0", '--resources={"TPU": 0}'),
    # Ray's default ports are fixed, so two nodes on one machine would collide.
    *("--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0"),
)


@dataclass(frozen=True)
class LocalNode:
    """`state` is a file on this machine's own disk that remembers the process we started."""

    state: Path

    def start(self, head: str | None, ip: str | None, port: int, cpus: int, token: Path) -> str:
        """Starts a worker of `head`, or a head without one, and returns the cluster's address.

        A head with port 0 takes any free port.
        """
        if self._process():
            raise InputError(f"{self.state}: a node is running already; stop it first")
        _require_token(token, create=head is None)
        if not ip:
            ip = (
                private_ray.address_towards(head)
                if head
                else socket.gethostbyname(socket.gethostname())
            )
        for _ in range(_RETRIES):
            try:
                return self._launch(head, ip, port, cpus, token)
            except InputError as error:
                if _SLOW_AGENT not in str(error):
                    raise
        return self._launch(head, ip, port, cpus, token)

    def _launch(self, head: str | None, ip: str, port: int, cpus: int, token: Path) -> str:
        scratch = private_ray.short_temp_folder()
        role = [f"--address={head}"] if head else ["--head", f"--port={port}"]
        role += [] if head else ["--include-dashboard=false", "--disable-usage-stats"]
        command = [sys.executable, "-P", "-m", ray_start.__name__, ip, "--block", *role]
        command += [f"--num-cpus={cpus}", f"--temp-dir={scratch}", *_OPTIONS]
        environment = {**os.environ, **private_ray.SETTINGS, **private_ray.private_home(scratch)}
        environment.pop("RAY_AUTH_TOKEN", None)
        environment |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN_PATH": str(token.absolute())}
        log = scratch / "start.log"
        with log.open("wb") as output:
            process = psutil.Popen(
                command,
                env=environment | {"PYTHONUNBUFFERED": "1"},
                cwd=scratch,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        self.state.parent.mkdir(parents=True, exist_ok=True)
        facts = {"pid": process.pid, "born": process.create_time(), "scratch": str(scratch)}
        self.state.write_text(json.dumps(facts))
        try:
            _wait_for_text(process, log, log, _READY)
            # A head writes its address only after it says that it has started.
            return head or _wait_for_text(process, log, scratch / "ray_current_cluster", ":")
        except BaseException:
            self.stop()
            raise

    def wait(self) -> None:
        """Waits until the node ends or we are told to end, and leaves nothing of it."""
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with suppress(KeyboardInterrupt):
                if process := self._process():
                    process.wait()
        finally:
            self.stop()

    def stop(self) -> bool:
        """Ends the process that we started, and its descendants. Returns whether it ran."""
        if process := self._process():
            with suppress(psutil.NoSuchProcess):
                ours = [process, *process.children(recursive=True)]
                process.terminate()
                private_ray.end_processes(ours, _STOP_SECONDS)
        with suppress(FileNotFoundError):
            shutil.rmtree(json.loads(self.state.read_text())["scratch"], ignore_errors=True)
            self.state.unlink()
        return process is not None

    def _process(self) -> psutil.Process | None:
        with suppress(FileNotFoundError, psutil.NoSuchProcess):
            facts = json.loads(self.state.read_text())
            process = psutil.Process(facts["pid"])
            # The system may have given the number to another process since.
            if abs(process.create_time() - facts["born"]) < 2 and private_ray.is_alive(process):
                return process
        return None


def _require_token(token: Path, *, create: bool) -> None:
    if token.is_file():
        return
    if not create:
        raise InputError(f"{token}: no such file; copy the head's token there, or use --token")
    token.parent.mkdir(0o700, parents=True, exist_ok=True)
    token.touch(0o600)
    token.write_text(secrets.token_hex(32))


def _wait_for_text(process: psutil.Popen, log: Path, file: Path, text: str) -> str:
    """Waits until the starting node has written the text to a file, and returns that file."""
    deadline = time.monotonic() + START_SECONDS
    while not (file.exists() and text in (content := file.read_text(errors="replace"))):
        if process.poll() is not None or time.monotonic() > deadline:
            last_lines = log.read_text(errors="replace").splitlines()[-8:]
            raise private_ray.start_failure(log.parent, "\n".join(last_lines))
        time.sleep(0.1)
    return content.strip()
