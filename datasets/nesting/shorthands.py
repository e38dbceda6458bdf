"""Applies the `--with` fields that give the stock, or that apply to the parts."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from packbench.datasets.contract import FileShorthand, Shorthand
from packbench.datasets.nesting.drawings import offcuts_in
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.shorthands import parse_value, set_length, split_list, typed_sides
from packbench.datasets.source import Source, parse_json
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, naming, shown, unknown
from packbench.problems.fields import Document, Fields
from packbench.problems.nesting.instance import PART_KEYS
from packbench.problems.nesting.units import find_unit

_SUPPLY = r"(?:\s*[x×*]\s*(?P<quantity>\d+))?(?:\s*@\s*(?P<cost>[\d.]+))?"
_SHEET = re.compile(rf"([\d.][^x×*@]*)[x×*]\s*([\d.][^x×*@]*?){_SUPPLY}", re.IGNORECASE)
_OFFCUT = re.compile(rf"(.+\.(?:svg|dxf)){_SUPPLY}", re.IGNORECASE)


def _set_sheets(
    document: Document, text: str, fields: Mapping[str, str], notes: ReadingNotes
) -> None:
    """Takes sizes and drawings of offcuts, such as `2440x1220,1200x800x2@15,rest.dxf`, or JSON."""
    if "strip_width" not in fields:
        document.pop("strip_width", None)
    if text.lstrip("[ ").startswith("{"):
        value = parse_json(text)
        document["sheets"] = value if isinstance(value, list) else [value]
        return
    sheets = [
        each for word in dict.fromkeys(split_list(text)) for each in _sheets(word, document, notes)
    ]
    if len({"cost" in sheet for sheet in sheets}) > 1:
        notes.warnings.append(
            "only some sheets have a price, and the others cost their area; give each its @COST"
        )
    document["sheets"] = sheets


def _sheets(word: str, document: Document, notes: ReadingNotes) -> list[Document]:
    if match := _OFFCUT.fullmatch(word):
        path, unit = Path(match[1]).expanduser(), find_unit(str(document.get("unit") or ""))
        with naming(path):
            shapes = offcuts_in(source := Source(path, {"unit": unit.name} if unit else {}))
        notes.include(source.notes, match[1])
        names = [path.stem + f"-{n}" * (len(shapes) > 1) for n in range(1, len(shapes) + 1)]
        sheets = [
            {"id": name, **shape, "quantity": 1} for name, shape in zip(names, shapes, strict=True)
        ]
    elif match := _SHEET.fullmatch(word):
        length, width = typed_sides([match[1], match[2]], document.get("unit"))
        sheets = [{"id": word, "length": length, "width": width}]
    else:
        raise InputError(
            f"{shown(word)} is no sheet; write LENGTHxWIDTH[xQUANTITY][@COST], as in "
            "1200x800x2@15, or name an SVG or DXF drawing of an offcut"
        )
    supply = {key: parse_number(value) for key, value in match.groupdict().items() if value}
    return [sheet | supply for sheet in sheets]


def _set_strip_width(
    document: Document, text: str, fields: Mapping[str, str], _: ReadingNotes
) -> None:
    if "sheets" not in fields and document.pop("sheets", None):
        document.pop("goal", None)
    set_length("strip_width", document, text, math.floor)


def _set_rotations(document: Document, text: str) -> None:
    """`0,180` is for every part, and `lid:0,90` for one. A name holds until the next name."""
    names, wanted = [part.text("id") for part in _parts(document)], dict[str, list[str]]()
    current = ""
    for entry in re.split("[,;]", text.strip("[] ")):
        name, colon, value = map(str.strip, entry.rpartition(":"))
        if colon and name not in names:
            raise unknown("part", name, names)
        is_whole = value.lower() == "free" or wanted.get(current) == ["free"]
        current = name if colon else "" if is_whole else current
        wanted.setdefault(current, []).extend(re.split(r"[\s/|]+", value.lower().strip("[]() ")))
    angles = {
        name: "free" if words == ["free"] else list(map(parse_number, words))
        for name, words in wanted.items()
    }
    _set_per_part(document, "rotations", angles)


def _set_mirror(document: Document, text: str) -> None:
    """`true` is for every part, and `lid:true` for one."""
    names, wanted = [part.text("id") for part in _parts(document)], {}
    for entry in text.split(","):
        name, _, value = map(str.strip, entry.rpartition(":"))
        if name and name not in names:
            raise unknown("part", name, names)
        wanted[name] = Fields({"mirror": parse_value(value)}, None).flag("mirror", False)
    _set_per_part(document, "mirror", wanted)


def _set_per_part(document: Document, key: str, values: Mapping[str, object]) -> None:
    document["parts"] = [
        part.values
        if (value := values.get(part.text("id"), values.get(""))) is None
        else {**part.values, key: value}
        for part in _parts(document)
    ]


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


SHORTHANDS: dict[str, Shorthand] = {
    "rotations": _set_rotations,
    "mirror": _set_mirror,
    "quantity": _set_quantity,
    **{key: partial(set_length, key) for key in ("spacing", "margin")},
}
FILE_SHORTHANDS: dict[str, FileShorthand] = {"sheets": _set_sheets, "strip_width": _set_strip_width}
