"""Gives every Ray that we start the same settings, a folder of its own and a clean end.

A plain Ray probes cloud metadata addresses and a public DNS address, and reports usage. The
settings here stop all three.
"""

import os
import re
import secrets
import site
import socket
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from packbench.problems.errors import InputError
from packbench.runner.execution.cores import THREAD_COUNTS

SETTINGS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # `ray start` posts once even with the statistics off. Port 1 of this machine refuses it.
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:1/",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    # Despite its name, this stops Ray on Linux too from finding its address through a public one.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    # By default workers run at nice 15, and get a tenth of a core beside any busy process.
    "RAY_worker_niceness": "0",
    **dict.fromkeys(THREAD_COUNTS, "1"),
}
# Ray's socket names begin with its temporary folder, and must fit in 107 bytes.
_MAX_TEMP_ROOT_LENGTH = 20
_CONNECT_SECONDS = 10
_EXIT_SECONDS = 3
_LINES_PER_LOG = 8
_STACK_FRAME = re.compile(r"\[0x[0-9a-f]+\]|@ +0x[0-9a-f]+|\*\*\* StackTrace|^\s*$")


def private_home(scratch: Path) -> dict[str, str]:
    """Returns variables that give Ray's daemons a HOME of their own. Workers get the user's back.

    The empty file in it is what stops the cloud probe. The token is a local Ray's.
    """
    home = scratch / "home"
    (home / ".ray").mkdir(0o700, parents=True)
    (home / ".ray" / "auth_token").touch(0o600)
    (home / ".ray" / "auth_token").write_text(secrets.token_hex(32))
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    return {
        "HOME": str(home),
        "PACKBENCH_USER_HOME": os.path.expanduser("~"),
        # Python would otherwise look for what `pip install --user` installed in the new HOME.
        "PYTHONUSERBASE": site.getuserbase(),
    }


def short_temp_folder() -> Path:
    short = len(tempfile.gettempdir()) <= _MAX_TEMP_ROOT_LENGTH
    return Path(tempfile.mkdtemp(prefix="pb-", dir=None if short else "/tmp"))


def start_failure(scratch: Path, error: object) -> InputError:
    """Returns the error of a Ray that did not start. Its logs hold the cause, and are deleted."""
    lines = [f"Ray did not start: {str(error).strip()}"]
    for log in sorted((scratch / "session_latest" / "logs").glob("*")):
        with suppress(OSError):
            text = log.read_text(errors="replace").strip()
            if log.suffix == ".err" or "Traceback" in text:
                # A daemon that aborts prints its C++ stack after the cause.
                said = [line for line in text.splitlines() if not _STACK_FRAME.search(line)]
                ending = [f"  {line}" for line in dict.fromkeys(said)][-_LINES_PER_LOG:]
                lines += [f"{log.name}:", *ending] if ending else []
    return InputError("\n".join(lines))


def address_towards(head: str) -> str:
    """Returns this machine's address as the head sees it. Ray would try a wrong one for minutes."""
    host, _, port = head.rpartition(":")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS) as link:
            return str(link.getsockname()[0])
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(f"no Ray head answers at HOST:PORT {head} ({error})") from None


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def end_processes(processes: list[psutil.Process], patience: float) -> None:
    """Waits for these processes of ours, then kills what is left of them."""
    for seconds in (patience, _EXIT_SECONDS):
        deadline = time.monotonic() + seconds
        while any(map(is_alive, processes)) and time.monotonic() < deadline:
            time.sleep(0.02)
        for process in filter(is_alive, processes):
            with suppress(psutil.Error):
                process.kill()
