"""Serves the MLflow UI on this machine."""

import os
import socket
import sys
from contextlib import suppress

from packbench.problems.errors import InputError
from packbench.runner.console.terminal import printable
from packbench.runner.tracking.location import SWITCHES, artifact_root, database_of, follow_move
from packbench.runner.tracking.views import link
from packbench.solvers.process_guard import guarded

HOST = "127.0.0.1"
_MAX_LINKS = 10
OFFLINE = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_MODEL_CATALOG_URI": ""}


def serve(uri: str, port: int) -> int:
    """Serves the store until Ctrl-C, and returns the server's exit status."""
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--backend-store-uri", uri]
    command += ["--host", HOST, "--port", str(port), "--workers", "1"]
    command += ["--uvicorn-opts", "--no-access-log"]
    if database := database_of(uri):
        if not database.is_file():
            raise InputError(f"{database}: no such store yet; a tracked `packbench run` makes it")
        follow_move(database)
        command += ["--artifacts-destination", str(artifact_root(database))]
    try:
        socket.create_server((HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot use port {port} ({error}); choose one with --port") from None
    print(f"The MLflow UI is starting at http://{HOST}:{port}; Ctrl-C ends it.", flush=True)
    with guarded(command, env=os.environ | SWITCHES | OFFLINE) as server:
        try:
            _print_links(uri, f"http://{HOST}:{port}")
            return server.wait()
        except KeyboardInterrupt:
            return 0


def _print_links(uri: str, server: str) -> None:
    from packbench.runner.tracking.client import open_client

    with suppress(Exception):  # The server says what is wrong with a store.
        for each in open_client(uri).search_experiments(max_results=_MAX_LINKS):
            if each.name != "Default":
                print(f"{printable(each.name)}: {link(server, each.experiment_id)}", flush=True)
