"""Defines a pallet plan: what each pallet holds and, in stacked mode, where."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from packbench.problems.fields import Document, Fields, as_number

PLAN_KEYS = ("pallets", "left_behind")
# The last two, like `left_behind`, follow from the plan. They are written, but never read.
_LOAD_KEYS = ("pallet", "placements", "boxes", "height", "centre_of_gravity")


class Placement(NamedTuple):
    """A box's corner nearest the origin, and its extents along x, y and z."""

    box: str
    x: float
    y: float
    z: float
    size: tuple[float, ...]


@dataclass(frozen=True)
class Load:
    """One pallet. It has `placements` in stacked mode, and `boxes` in volume mode."""

    pallet: str
    placements: tuple[Placement, ...] | None = None
    """The boxes, in loading order."""
    boxes: Mapping[str, int] | None = None

    @property
    def key(self) -> Hashable:
        """Returns a value that is the same for equal loads."""
        return self.pallet, self.placements, frozenset((self.boxes or {}).items())

    @property
    def counts(self) -> Mapping[str, int]:
        return self.boxes or Counter(placement.box for placement in self.placements or ())


Plan = tuple[Load, ...]


def read_plan(fields: Fields) -> Plan:
    return tuple(map(_read_load, fields.entries("pallets", "pallet", _LOAD_KEYS)))


def _read_load(entry: Fields) -> Load:
    if entry.has("boxes") == entry.has("placements"):
        raise entry.error("give either placements (stacked mode) or boxes (volume mode)")
    if entry.has("boxes"):
        return Load(entry.text("pallet"), boxes=entry.counts("boxes"))
    placements = entry.entries("placements", "placement", Placement._fields)
    return Load(entry.text("pallet"), tuple(map(_read_placement, placements)))


def _read_placement(entry: Fields) -> Placement:
    if len(sides := entry.array("size")) != 3:
        raise entry.error("size must be [dx, dy, dz]")
    size = tuple(as_number(side, f"{entry.place}: size") for side in sides)
    x, y, z = map(entry.number, "xyz")
    return Placement(entry.text("box"), x, y, z, size)


def write_plan(plan: Plan) -> Document:
    return {"pallets": [_write_load(load) for load in plan]}


def _write_load(load: Load) -> Document:
    if load.placements is None:
        return {"pallet": load.pallet, "boxes": dict(load.boxes or {})}
    placements = [{**each._asdict(), "size": list(each.size)} for each in load.placements]
    return {"pallet": load.pallet, "placements": placements}
