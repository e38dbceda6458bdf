"""The keys that say how a sweep runs, as opposed to what it runs."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from packbench.problems.errors import InputError, shown, unknown
from packbench.problems.fields import Fields
from packbench.runner.results.outcome import Status


@dataclass(frozen=True)
class Cluster:
    address: str | None = None
    """None for a local Ray of our own."""
    cpus: int | None = None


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
    pictures: bool
    report: bool


def listed(value: Any) -> list[Any]:
    """One value or a list of them, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def read_options(config: Fields) -> Options:
    name = config.text("name")
    if not name.strip() or name.startswith("/") or ".." in PurePosixPath(name).parts:
        raise InputError(f"name {shown(name)} cannot name a result folder; to move that, use --out")
    tracking = Fields(config.get("tracking"), ("kind", "uri"), "tracking")
    rerun = tuple(listed(config.get("rerun", [])))
    for status in rerun:
        if status not in list(Status):
            raise unknown("status in rerun", status, list(map(str, Status)))
    return Options(
        name=name,
        cluster=_cluster(Fields(config.get("cluster"), ("kind", "cpus", "address"), "cluster")),
        tracked=tracking.choice("kind", ("mlflow", "none")) == "mlflow",
        tracking_uri=tracking.text("uri", "") or None,
        plugins=tuple(map(str, listed(config.get("plugins", [])))),
        memory_mb=config.number("memory_mb", above=0) if config.has("memory_mb") else None,
        retries=config.whole("retries", 0, at_least=0),
        rerun=rerun,
        pictures=config.flag("pictures"),
        report=config.flag("report"),
    )


def _cluster(fields: Fields) -> Cluster:
    cpus = fields.whole("cpus", at_least=1) if fields.has("cpus") else None
    if fields.choice("kind", ("local", "existing")) == "local":
        if fields.has("address"):
            raise fields.error("an address needs cluster=existing")
        return Cluster(None, cpus)
    address = fields.text("address")
    if "://" in address or address == "local":
        raise fields.error(f"the address must be the head's HOST:PORT, not {shown(address)}")
    return Cluster(address, cpus)
