"""Reads the `cluster` keys, which say where a sweep runs."""

import re
from dataclasses import dataclass

from packbench.problems.errors import shown
from packbench.problems.fields import Fields

_COMMON_KEYS = ("kind", "cpus", "address")
_SLURM_KEYS = ("nodes", "cpus_per_node", "time", "partition", "account", "options")


@dataclass(frozen=True)
class SlurmOptions:
    """Holds what a Slurm job asks for. None leaves a choice to Slurm."""

    nodes: int = 1
    cpus_per_node: int | None = None
    seconds: int | None = None
    partition: str | None = None
    account: str | None = None
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cluster:
    address: str | None = None
    """This is the head of a running cluster, or None for a Ray of our own."""
    cpus: int | None = None
    slurm: SlurmOptions | None = None

    @property
    def is_local(self) -> bool:
        """Returns whether all runs stay on this machine."""
        return self.address is None and self.slurm is None


def read_cluster(mapping: object) -> Cluster:
    kind = Fields(mapping, None, "cluster").choice("kind", ("local", "existing", "slurm"))
    fields = Fields(mapping, _COMMON_KEYS + (_SLURM_KEYS if kind == "slurm" else ()), "cluster")
    cpus = _count(fields, "cpus")
    if kind != "existing":
        if fields.has("address"):
            raise fields.error("an address needs cluster=existing")
        return Cluster(None, cpus, _read_slurm(fields) if kind == "slurm" else None)
    address = fields.text("address")
    if "://" in address or address == "local":
        raise fields.error(f"the address must be the head's HOST:PORT, not {shown(address)}")
    return Cluster(address, cpus)


def _count(fields: Fields, key: str) -> int | None:
    return fields.whole(key, at_least=1) if fields.has(key) else None


def _read_slurm(fields: Fields) -> SlurmOptions:
    given = fields.get("options", [])
    options = tuple(map(str, given if isinstance(given, list) else [given]))
    for option in options:
        if not re.fullmatch(r"--\w[\w-]*(=.*)?", option) or not option.isprintable():
            raise fields.error(f"each option must be --NAME or --NAME=VALUE, not {shown(option)}")
    partition, account = (
        str(fields.get(key)) if fields.has(key) else None for key in ("partition", "account")
    )
    if not f"{partition}{account}".isprintable():
        raise fields.error("a partition or an account cannot hold control characters")
    return SlurmOptions(
        _count(fields, "nodes") or 1,
        _count(fields, "cpus_per_node"),
        _seconds(fields) if fields.has("time") else None,
        partition,
        account,
        options,
    )


def _seconds(fields: Fields) -> int:
    """Takes only Slurm's full forms: YAML reads 2:00:00 as 7200, which Slurm takes for minutes."""
    time = fields.get("time")
    if match := re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", str(time)):
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
        if total := ((24 * days + hours) * 60 + minutes) * 60 + seconds:
            return total
    raise fields.error(
        f'time must be like "02:00:00" or "1-12:00:00", in quotes in a file, not {shown(time)}'
    )
