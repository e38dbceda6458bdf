"""Defines the keys that say how a sweep runs, as opposed to what it runs."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from packbench.problems.errors import InputError, shown, unknown
from packbench.problems.fields import Fields
from packbench.runner.console.redaction import remember_secrets
from packbench.runner.planning.cluster_options import Cluster, read_cluster
from packbench.runner.results.outcome import Status

STALE, OTHER_VERSIONS = "stale", "other_versions"


@dataclass(frozen=True)
class Options:
    name: str
    cluster: Cluster
    tracked: bool
    tracking_uri: str | None
    plugins: tuple[str, ...]
    memory_mb: float | None
    retries: int
    rerun: tuple[str, ...]
    """The statuses that run again, and `STALE` or `OTHER_VERSIONS` for runs of other code."""
    pictures: str
    """Which solutions are drawn: "all", "best" or "none"."""
    report: bool
    tracking_detail: str = "runs"
    """What MLflow gets: "runs" for every run, or "summary" for the settings' summaries only."""


def listed(value: Any) -> list[Any]:
    """Returns one value, or a list of them, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def read_options(config: Fields) -> Options:
    name = config.text("name")
    if not name.strip() or name.startswith("/") or ".." in PurePosixPath(name).parts:
        raise InputError(f"name {shown(name)} cannot name a result folder; to move that, use --out")
    tracking = Fields(config.get("tracking"), ("kind", "uri", "detail"), "tracking")
    remember_secrets(tracking.text("uri", ""))
    rerun = tuple(listed(config.get("rerun", [])))
    for status in rerun:
        if status not in (known := [*map(str, Status), STALE, OTHER_VERSIONS]):
            raise unknown("status in rerun", status, known)
    return Options(
        name=name,
        cluster=read_cluster(config.get("cluster")),
        tracked=tracking.choice("kind", ("mlflow", "none")) == "mlflow",
        tracking_uri=tracking.text("uri", "") or None,
        plugins=tuple(map(str, listed(config.get("plugins", [])))),
        memory_mb=config.number("memory_mb", above=0) if config.has("memory_mb") else None,
        retries=config.whole("retries", 0, at_least=0),
        rerun=rerun,
        pictures=_pictures(config),
        report=config.flag("report"),
        tracking_detail=tracking.choice("detail", ("runs", "summary"), "runs"),
    )


def _pictures(config: Fields) -> str:
    value = config.get("pictures")
    if isinstance(value, bool):
        return "all" if value else "none"
    if str(value).lower() != "best":
        raise config.error(f"pictures must be true, false or best, not {shown(value)}")
    return "best"
