"""Says where the MLflow store is."""

import os
import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

DEFAULT_DATABASE = "results/mlflow.db"
DEFAULT_PORT = 5000
_SQLITE = "sqlite:///"

SWITCHES = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_DISABLE_AGENT_HINT": "1"}
"""To be set before MLflow is imported or started."""


def tracking_uri(chosen: str | None = None) -> str:
    uri = chosen or os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}{DEFAULT_DATABASE}"
    database = database_of(uri)
    return database_uri(database) if database else uri


def database_uri(path: Path) -> str:
    return _SQLITE + re.sub(r"[%?#]", lambda sign: quote(sign[0]), str(path.absolute()))


def database_of(uri: str) -> Path | None:
    """Returns the file of an SQLite store."""
    plain = uri.startswith(_SQLITE) and "?" not in uri
    return Path(unquote(uri.removeprefix(_SQLITE))) if plain else None


def artifact_root(database: Path) -> Path:
    return database.absolute().parent / "mlflow-artifacts"


def follow_move(database: Path) -> None:
    """Points a store at the artifacts beside it. MLflow keeps their paths as absolute ones."""
    root = artifact_root(database)
    with suppress(sqlite3.Error), closing(sqlite3.connect(database, timeout=60)) as link, link:
        query = "SELECT experiment_id, artifact_location FROM experiments"
        for number, old in link.execute(query).fetchall():
            ours = re.fullmatch(rf"file://.*/{root.name}/([0-9a-f]{{32}})", old or "")
            if not ours or (new := (root / ours[1]).as_uri()) == old:
                continue
            # If only the database has moved, the artifacts are still where they were.
            if (root / ours[1]).exists() or not Path(unquote(urlsplit(old).path)).exists():
                link.execute(
                    "UPDATE runs SET artifact_uri = ? || substr(artifact_uri, ?) "
                    "WHERE experiment_id = ? AND substr(artifact_uri, 1, ?) = ?",
                    (new, len(old) + 1, number, len(old), old),
                )
                link.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                    (new, number),
                )
