"""A nesting plan says where each part lies, on the strip or on each sheet."""

from itertools import starmap
from typing import Any, NamedTuple, Self, cast

from packbench.problems.fields import Document, Fields

PLAN_KEYS = ("placements", "sheets")


class _Position(NamedTuple):
    part: str
    rotation: float
    x: float
    y: float


class Placement(_Position):
    """The part is mirrored in x if so marked, turned anticlockwise about its origin, and moved.

    It is the tuple (part, rotation, x, y). Only a mirrored one has a fifth entry, so that code
    which unpacks four values works on all others, and cannot overlook a mirror image.
    """

    __slots__ = ()

    def __new__(
        cls, part: str, rotation: float, x: float, y: float, mirrored: bool = False
    ) -> Self:
        return tuple.__new__(cls, (part, rotation, x, y) + (True,) * bool(mirrored))

    @property
    def mirrored(self) -> bool:
        return len(self) > len(self._fields)

    def _asdict(self) -> dict[str, Any]:
        return dict(zip((*self._fields, "mirrored"), self, strict=False))

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    def __repr__(self) -> str:
        values = (f"{name}={value!r}" for name, value in self._asdict().items())
        return f"Placement({', '.join(values)})"


Layout = tuple[Placement, ...]
"""The parts on the strip, or on one sheet."""


class SheetLayout(NamedTuple):
    """One sheet that is used. Its parts are placed in the sheet's own coordinates."""

    sheet: str
    placements: Layout


SheetPlan = tuple[SheetLayout, ...]
Plan = Layout | SheetPlan
"""An instance with a strip has a `Layout`, and one with sheets has a `SheetPlan`."""


def is_on_sheets(plan: Plan) -> bool:
    return any(isinstance(entry, SheetLayout) for entry in plan)


def read_plan(fields: Fields) -> Plan:
    if not fields.has("sheets"):
        return _read_layout(fields)
    if fields.has("placements"):
        raise fields.error("a plan has placements on a strip or it has sheets, but not both")
    return tuple(
        SheetLayout(entry.text("sheet"), _read_layout(entry))
        for entry in fields.entries("sheets", "sheet", SheetLayout._fields)
    )


def write_plan(plan: Plan) -> Document:
    if not is_on_sheets(plan):
        return _write_layout(cast(Layout, plan))
    sheets = cast(SheetPlan, plan)
    return {"sheets": [{"sheet": sheet, **_write_layout(layout)} for sheet, layout in sheets]}


def _read_layout(fields: Fields) -> Layout:
    return tuple(
        Placement(
            entry.text("part"),
            entry.number("rotation", 0),
            entry.number("x"),
            entry.number("y"),
            entry.flag("mirrored", False),
        )
        for entry in fields.entries("placements", "placement", (*Placement._fields, "mirrored"))
    )


def _write_layout(layout: Layout) -> Document:
    return {
        "placements": [
            Placement(p.part, float(p.rotation), float(p.x), float(p.y), p.mirrored)._asdict()
            for p in starmap(Placement, layout)
        ]
    }
