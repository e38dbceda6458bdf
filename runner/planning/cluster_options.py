"""The `cluster` keys, which say where a sweep runs."""

from dataclasses import dataclass

from packbench.problems.errors import shown
from packbench.problems.fields import Fields


@dataclass(frozen=True)
class Cluster:
    address: str | None = None
    """The head of a running cluster, or None for a local Ray of our own."""
    cpus: int | None = None


def read_cluster(mapping: object) -> Cluster:
    fields = Fields(mapping, ("kind", "cpus", "address"), "cluster")
    cpus = fields.whole("cpus", at_least=1) if fields.has("cpus") else None
    if fields.choice("kind", ("local", "existing")) == "local":
        if fields.has("address"):
            raise fields.error("an address needs cluster=existing")
        return Cluster(None, cpus)
    address = fields.text("address")
    if "://" in address or address == "local":
        raise fields.error(f"the address must be the head's HOST:PORT, not {shown(address)}")
    return Cluster(address, cpus)
