"""`--with` fields that apply to the parts."""

from collections.abc import Iterator

from packbench.datasets.contract import Shorthand
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, shown, unknown
from packbench.problems.fields import Document, Fields
from packbench.problems.nesting.instance import PART_KEYS


def _set_rotations(document: Document, text: str) -> None:
    rotations: str | list[float] = "free"
    if text.strip().lower() != "free":
        rotations = [parse_number(angle) for angle in text.strip("[] ").split(",")]
    document["parts"] = [{**part.values, "rotations": rotations} for part in _parts(document)]


def _set_quantity(document: Document, text: str) -> None:
    """`4` is for every part, and `lid:2` for one. It counts for each time that a part is drawn."""
    names = [part.text("id") for part in _parts(document)]
    wanted = {}
    for entry in text.split(","):
        name, _, number = map(str.strip, entry.rpartition(":"))
        if name and name not in names:
            raise unknown("part", name, names)
        if name in wanted:
            raise InputError(f"{shown(name) if name else 'every part'} is given two quantities")
        wanted[name] = Fields({"quantity": parse_number(number)}, None).whole("quantity")
    document["parts"] = [
        part.values
        if (count := wanted.get(part.text("id"), wanted.get(""))) is None
        else {**part.values, "quantity": count * _times_drawn(part)}
        for part in _parts(document)
    ]


def _times_drawn(part: Fields) -> int:
    return part.whole("quantity", 1) if part.has("drawing") else 1


def _parts(document: Document) -> Iterator[Fields]:
    return Fields(document, None).entries("parts", "part", ("id", *PART_KEYS))


SHORTHANDS: dict[str, Shorthand] = {"rotations": _set_rotations, "quantity": _set_quantity}
