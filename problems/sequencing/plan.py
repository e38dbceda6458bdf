"""A sequencing plan holds one order of the cars for each point of the front."""

from typing import NamedTuple

from packbench.problems.errors import shown
from packbench.problems.fields import Document, Fields, as_number, as_plain


class Point(NamedTuple):
    sequence: tuple[str, ...]
    objectives: tuple[float, ...] | None = None
    """The plan's maker states these, in the instance's order. The check computes its own."""


Plan = tuple[Point, ...]


def read_plan(fields: Fields) -> Plan:
    return tuple(map(_read_point, fields.entries("front", "point", Point._fields)))


def write_plan(plan: Plan) -> Document:
    front = []
    for sequence, objectives in plan:
        stated = {} if objectives is None else {"objectives": list(map(as_plain, objectives))}
        front.append({**stated, "sequence": list(sequence)})
    return {"front": front}


def _read_point(entry: Fields) -> Point:
    names = entry.array("sequence")
    for name in names:
        if type(name) not in (str, int):
            raise entry.error(f"sequence must hold the ids of cars, not {shown(name)}")
    objectives = None
    if entry.has("objectives"):
        what = f"{entry.place}: each objective"
        objectives = tuple(as_number(value, what) for value in entry.array("objectives"))
    return Point(tuple(map(str, names)), objectives)
