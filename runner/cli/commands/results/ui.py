"""`packbench ui` serves the results in MLflow."""

import argparse

from packbench.runner.console.redaction import redacted
from packbench.runner.tracking.location import DEFAULT_PORT, tracking_uri


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=DEFAULT_PORT)
    parser.add_argument(
        "--uri", help="the MLflow store; default: MLFLOW_TRACKING_URI, else results/mlflow.db"
    )


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.tracking.server import serve

    uri = tracking_uri(arguments.uri)
    if uri.startswith(("http://", "https://")):
        print(f"That MLflow server has its own UI: open {redacted(uri)}")
        return 0
    return 1 if serve(uri, arguments.port) else 0
