"""Applies `--with` fields that a table of cars cannot hold."""

import re
from pathlib import Path

from packbench.datasets.contract import Shorthand
from packbench.datasets.source import Source, parse_json
from packbench.problems.errors import InputError
from packbench.problems.fields import Document, Fields


def _set_objectives(document: Document, text: str) -> None:
    document["objectives"] = re.findall(r"[^\s,;\[\]\"']+", text)


def _set_line(document: Document, text: str) -> None:
    document["line"] = _json(text)


def _set_previous_cars(document: Document, text: str) -> None:
    """A number says how many of the first cars listed belong to the day before."""
    if not (text.isdecimal() and len(text) < 16):
        document["previous_cars"] = _json(text)
        return
    fields, count = Fields(document, None), int(text)
    cars = fields.array("cars")
    if count >= len(cars):
        raise InputError(f"only {len(cars)} cars are listed, so none would be left for the day")
    document["previous_cars"] = [*fields.array("previous_cars", []), *cars[:count]]
    document["cars"] = cars[count:]


def _json(text: str) -> object:
    """Reads JSON itself, or the file that the text names."""
    inline = text.lstrip().startswith(("{", "[")) or text == "null"
    return parse_json(text) if inline else Source(Path(text)).json


SHORTHANDS: dict[str, Shorthand] = {
    "objectives": _set_objectives,
    "line": _set_line,
    "previous_cars": _set_previous_cars,
}
