"""Reads the kinds of `--with` value that several problems share."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from packbench.datasets.source import parse_json
from packbench.datasets.tables.measures import (
    LENGTH,
    is_measure,
    length_in,
    parse_measure,
    typed_length,
)
from packbench.problems.errors import InputError
from packbench.problems.fields import Document

_TABLE = re.compile(r"(.+?\.(?:csv|tsv|txt|xlsx))(?:#(.*))?", re.IGNORECASE)


def parse_value(text: str) -> Any:
    """Returns a value typed on the command line: JSON if it is that, else the text itself."""
    words = {"true": True, "false": False, "null": None}
    if text.lower() in words:
        return words[text.lower()]
    try:
        return parse_json(f"0{text}" if text.startswith(".") else text)
    except InputError:
        return text


def set_length(
    key: str, document: Document, text: str, rounding: Callable[[Fraction], int] = math.ceil
) -> None:
    """Sets a field to a length such as `3`, `1/8` or `2 mm`."""
    value = parse_value(text)
    is_written_out = isinstance(value, str) and "," not in text and is_measure(text)
    document[key] = typed_length(text, document.get("unit"), rounding) if is_written_out else value


def split_list(text: str) -> list[str]:
    """Returns the entries of `a,b`, of `a;b` or of a JSON list."""
    with suppress(InputError):
        if isinstance(values := parse_json(text), list):
            return list(map(str, values))
    words = (word.strip() for word in re.split("[,;]", text.strip().strip("[]")))
    return [word.strip("\"'") if word.startswith(('"', "'")) else word for word in words]


def table_address(text: str) -> tuple[str, str | None] | None:
    """Returns the file and the sheet of `FILE[#SHEET]`, if the text names a table."""
    match = _TABLE.fullmatch(text.strip())
    return (match[1], match[2]) if match else None


def typed_sides(texts: list[str], unit: object) -> list[float]:
    """Returns the sides of a pallet or a sheet in `unit`. A unit after the last holds for all."""
    measures = [parse_measure(text.strip(), LENGTH) for text in texts]
    sides = [each._replace(unit=each.unit or measures[-1].unit) for each in measures]
    return [length_in(side, unit, math.floor) for side in sides]
