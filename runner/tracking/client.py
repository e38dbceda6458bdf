"""Opens an MLflow client that sends no telemetry and gives up quickly."""

import fcntl
import logging
import os
import random
import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from packbench.problems.internals import private_name
from packbench.runner.tracking.location import SWITCHES, database_of, follow_move

# By default MLflow retries a dead server for minutes. We have the record, and can try later.
_PATIENCE = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "30"}

os.environ.update(SWITCHES)
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
for _name, _value in _PATIENCE.items():
    os.environ.setdefault(_name, _value)

from mlflow import MlflowClient  # noqa: E402
from mlflow.entities import Dataset, DatasetInput, Metric, Param, RunTag, ViewType  # noqa: E402
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository  # noqa: E402
from mlflow.utils import rest_utils  # noqa: E402

__all__ = [
    "Dataset",
    "DatasetInput",
    "Metric",
    "Param",
    "RunTag",
    "ViewType",
    "get_artifact_repository",
    "open_client",
    "patiently",
]

# A server that answers so is alive, and asks us to slow down.
_BUSY_STATUSES = (429, 502, 503, 504)
_BUSY_MESSAGE = re.compile(r"too many (429|502|503|504) ")
_FIRST_PAUSE_SECONDS, _MAX_PAUSE_SECONDS, _MAX_WAIT_SECONDS = 0.2, 15.0, 180.0


_last = threading.local()
_send = private_name("mlflow.utils.rest_utils:_get_http_response_with_retries")


def _send_and_note_status(*arguments: Any, **options: Any) -> Any:
    """MLflow's errors drop the HTTP status, which tells a rate limit from a fault."""
    response = _send(*arguments, **options)
    _last.status = response.status_code
    return response


rest_utils._get_http_response_with_retries = _send_and_note_status


def patiently(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Makes a call to MLflow, and repeats it after growing pauses while the server is busy."""
    pause, deadline = _FIRST_PAUSE_SECONDS, time.monotonic() + _MAX_WAIT_SECONDS
    while True:
        _last.status = None
        try:
            return call(*arguments, **options)
        except Exception as error:  # MLflow and the HTTP libraries each have their own.
            is_busy = _last.status in _BUSY_STATUSES or _BUSY_MESSAGE.search(str(error))
            if not is_busy or time.monotonic() > deadline:
                raise
        # The pauses vary, so that threads that were refused together do not return together.
        time.sleep(pause * random.SystemRandom().uniform(0.5, 1))
        pause = min(2 * pause, _MAX_PAUSE_SECONDS)


def open_client(uri: str) -> Any:
    for name in ("mlflow", "alembic"):
        logging.getLogger(name).setLevel(logging.WARNING)
    if (database := database_of(uri)) is None:
        return MlflowClient(uri)
    database.parent.mkdir(parents=True, exist_ok=True)
    # Two commands that create the schema at once would both fail.
    with database.with_name(f".{database.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not database.exists():
            _create(database)
        follow_move(database)
        return MlflowClient(uri)


def _create(database: Path) -> None:
    """Makes the store under another name first, since a half-made schema would never open."""
    from mlflow.store.db.utils import _initialize_tables
    from sqlalchemy import URL, create_engine, event

    partial = database.with_name(f".{database.name}.partial")
    partial.unlink(missing_ok=True)
    engine = create_engine(URL.create("sqlite", database=str(partial)))
    event.listen(engine, "connect", lambda link, _: link.execute("PRAGMA synchronous=OFF"))
    _initialize_tables(engine)
    engine.dispose()
    partial.replace(database)
