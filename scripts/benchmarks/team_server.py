"""Starts `mlflow server` on a PostgreSQL of its own, on loopback, for tests and the benchmark."""

import importlib.util
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from packbench.runner.tracking.location import SWITCHES
from packbench.runner.tracking.server import HOST, OFFLINE
from packbench.solvers.process_guard import guarded

PASSWORD = "team-s3cret"


def postgresql_programs() -> Path | None:
    """Returns the folder of `initdb` and `postgres`, or None. Debian keeps it off the PATH."""
    found = next(Path("/usr/lib/postgresql").glob("*/bin/initdb"), None) or shutil.which("initdb")
    return Path(found).resolve().parent if found else None


def what_is_missing() -> str | None:
    if not postgresql_programs():
        return "PostgreSQL is not installed"
    return None if importlib.util.find_spec("psycopg2") else "psycopg2 is not installed"


def free_port() -> int:
    with socket.create_server((HOST, 0)) as listener:
        return listener.getsockname()[1]


def _wait(process: Any, is_ready: Callable[[], bool], log: Path) -> None:
    deadline = time.monotonic() + 300
    while not is_ready():
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"a server did not start:\n{log.read_text()}")
        time.sleep(0.1)


@contextmanager
def team_server(workers: int = 1) -> Iterator[SimpleNamespace]:
    """Yields the server's `uri` and `port`, and the URI of its `database`."""
    import psycopg2

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="packbench-pg-")))
        log, programs, database_port = folder / "log", postgresql_programs(), free_port()
        assert programs, what_is_missing()
        output: dict[str, Any] = {
            "stdout": stack.enter_context(log.open("w")),
            "stderr": subprocess.STDOUT,
        }
        # PostgreSQL refuses to run as root.
        user: list[str] = []
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
            user = ["setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups"]
        (folder / "password").write_text(PASSWORD)
        setup = ["-D", "data", "-U", "team", "--pwfile=password", "-A", "md5", "-E", "UTF8", "-N"]
        subprocess.run([*user, programs / "initdb", *setup], cwd=folder, check=True, **output)
        serve = ["-D", "data", "-h", HOST, "-p", str(database_port), "-k", ""]
        command = [*user, str(programs / "postgres"), *serve]
        postgres = stack.enter_context(guarded(command, cwd=folder, **output))
        database = f"postgresql://team:{PASSWORD}@{HOST}:{database_port}/postgres"

        def accepts() -> bool:
            try:
                psycopg2.connect(database).close()
            except psycopg2.OperationalError:
                return False
            return True

        _wait(postgres, accepts, log)
        database = database.replace("postgresql:", "postgresql+psycopg2:")
        command = [sys.executable, "-P", "-m", "mlflow", "server", "--backend-store-uri", database]
        command += ["--host", HOST, "--port", str(port := free_port()), "--workers", str(workers)]
        command += ["--artifacts-destination", str(folder / "artifacts")]
        command += ["--uvicorn-opts", "--no-access-log"]
        env = os.environ | SWITCHES | OFFLINE
        server = stack.enter_context(guarded(command, cwd=folder, env=env, **output))
        uri = f"http://{HOST}:{port}"

        def answers() -> bool:
            try:
                socket.create_connection((HOST, port)).close()
            except OSError:
                return False
            return True

        _wait(server, answers, log)
        yield SimpleNamespace(uri=uri, port=port, database=database, process=server)
