"""`packbench ui`."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5000)
    parser.add_argument(
        "--uri", help="the MLflow store; default: MLFLOW_TRACKING_URI, else results/mlflow.db"
    )


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.tracking.location import tracking_uri, without_password
    from packbench.runner.tracking.server import serve

    uri = tracking_uri(arguments.uri)
    if uri.startswith(("http://", "https://")):
        print(f"That MLflow server has its own UI: open {without_password(uri)}")
        return 0
    return 1 if serve(uri, arguments.port) else 0
