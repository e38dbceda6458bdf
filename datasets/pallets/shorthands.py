"""Applies `--with` fields that give the pallets, or apply to every pallet or box."""

import math
import re
from collections.abc import Mapping
from typing import Any

from packbench.datasets.contract import FileShorthand, Shorthand
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.pallets.box_table import read_pallets, vertical_dimensions
from packbench.datasets.shorthands import split_list, table_address, typed_sides
from packbench.datasets.source import parse_json, second_source
from packbench.datasets.tables.measures import LENGTH, WEIGHT, Measure, converted, parse_measure
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Document, Fields, as_exact
from packbench.problems.pallets.instance import DIMENSIONS

_SIDE = r"([\d.][^x×*:@]*)"
_PALLET = re.compile(
    rf"{_SIDE}[x×*]{_SIDE}[x×*]{_SIDE}(?:[x×*](\d+))?(?::([^@]+))?(?:@([\d.]+))?", re.IGNORECASE
)


def _set_pallets(
    document: Document, text: str, fields: Mapping[str, str], notes: ReadingNotes
) -> None:
    """Takes sizes such as `1200x800x1800:750@12,800x600x1500x2`, JSON, or `FILE[#SHEET]`."""
    if address := table_address(text):
        source = second_source(address[0], fields, address[1], "pallet_columns")
        pallets, unit, weight_unit = read_pallets(source)
        notes.include(source.notes, address[0])
        wanted = document.setdefault("unit", unit) if unit else ""
        for pallet in pallets:
            for key in DIMENSIONS:
                side = Measure(as_exact(pallet[key]), unit)
                pallet[key] = converted(side, wanted, LENGTH, math.floor)
            if "max_weight" in pallet:
                limit = Measure(as_exact(pallet["max_weight"]), weight_unit)
                pallet["max_weight"] = _weight_limit(limit, notes)
        document["pallets"] = pallets
    elif "{" in text:
        value = parse_json(text)
        document["pallets"] = value if isinstance(value, list) else [value]
    else:
        words = (re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", word) for word in split_list(text))
        document["pallets"] = [_pallet(word, document, notes) for word in dict.fromkeys(words)]
    _refuse_partial_costs(document)
    if "max_weight" in fields:  # Either of the two may be written first.
        with naming("max_weight"):
            _set_max_weight(document, fields["max_weight"], fields, notes)


def _pallet(word: str, document: Document, notes: ReadingNotes) -> Document:
    if not (match := _PALLET.fullmatch(word)):
        raise InputError(
            f"{shown(word)} is no pallet; write LENGTHxWIDTHxHEIGHT[xQUANTITY][:MAX_WEIGHT]"
            "[@COST], as in 1200x800x1800:750, or name a CSV or xlsx file"
        )
    *sides, quantity, limit, cost = match.groups()
    sizes = typed_sides(sides, document.get("unit"))
    pallet: Document = {"id": word, **dict(zip(DIMENSIONS, sizes, strict=True))}
    if limit:
        pallet["max_weight"] = _weight_limit(parse_measure(limit, WEIGHT), notes)
    figures = {"cost": cost, "quantity": quantity}
    return pallet | {key: parse_number(figure) for key, figure in figures.items() if figure}


def _weight_limit(limit: Measure, notes: ReadingNotes) -> float:
    """Returns a limit in the unit of the boxes' weights. Unknown ones count as kg, or as lb."""
    unit = notes.details.get("weight_unit", "")
    warning = ""
    if limit.unit and not unit:
        unit = limit.unit if limit.unit.startswith(("lb", "pound")) else "kg"
        warning = f"the boxes' weights state no unit, and are taken as {unit}" * (
            unit != limit.unit or unit != "kg"
        )
    elif not limit.unit and unit and not unit.startswith(("k", "lb", "pound")):
        warning = f"the weight limit is taken as {unit}, like the boxes; else write it as 750kg"
    if warning and warning not in notes.warnings:
        notes.warnings.append(warning)
    return converted(limit, unit, WEIGHT, math.floor)


def _refuse_partial_costs(document: Document) -> None:
    """A price beside another pallet's default, its floor area, is a slip."""
    pallets = Fields(document, None).entries("pallets", "pallet", None)
    if len({pallet.has("cost") for pallet in pallets}) > 1:
        raise InputError("give a cost for every pallet, or for none")


def _set_max_weight(
    document: Document, text: str, fields: Mapping[str, str], notes: ReadingNotes
) -> None:
    limit = _weight_limit(parse_measure(text, WEIGHT), notes)
    if document.get("pallets") is not None:
        _set_on_each(document, "pallets", max_weight=limit)


def _set_vertical(document: Document, text: str) -> None:
    _set_on_each(document, "boxes", vertical=vertical_dimensions(text))


def _set_on_each(document: Document, key: str, **values: Any) -> None:
    document[key] = [
        {**each.values, **values} for each in Fields(document, None).entries(key, key, None)
    ]


SHORTHANDS: dict[str, Shorthand] = {"vertical": _set_vertical}
FILE_SHORTHANDS: dict[str, FileShorthand] = {"pallets": _set_pallets, "max_weight": _set_max_weight}
