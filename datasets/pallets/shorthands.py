"""`--with` fields that give the pallets, or apply to every pallet or box."""

import re
from collections.abc import Mapping
from typing import Any

from packbench.datasets.contract import FileShorthand, Shorthand
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.pallets.box_table import read_pallets, vertical_dimensions
from packbench.datasets.source import parse_json, second_source
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Document, Fields
from packbench.problems.pallets.instance import DIMENSIONS

_PALLET = re.compile(
    r"([\d.]+)[x×*]([\d.]+)[x×*]([\d.]+)(?::([\d.]+)(?:kg)?)?(?:@([\d.]+))?", re.IGNORECASE
)
_TABLE = re.compile(r"(.+\.(?:csv|tsv|txt|xlsx))(?:#(.+))?", re.IGNORECASE)


def _set_pallets(
    document: Document, text: str, fields: Mapping[str, str], notes: ReadingNotes
) -> None:
    """Sizes such as `1200x800x1800:750@12,800x600x1500`, a JSON list, or `FILE[#SHEET]`."""
    text = text.strip()
    if table := _TABLE.fullmatch(text):
        document["pallets"], unit = read_pallets(second_source(table[1], fields, table[2]))
        if unit and document.setdefault("unit", unit) != unit:
            raise InputError(f"the pallets are in {unit}, but the boxes in {document['unit']}")
    elif "{" in text:
        value = parse_json(text)
        document["pallets"] = value if isinstance(value, list) else [value]
    else:
        words = re.split("[,;]", re.sub(r"""[\s\[\]"']""", "", text))
        document["pallets"] = [_pallet(word) for word in dict.fromkeys(words)]
    _refuse_partial_costs(document)
    if "max_weight" in fields:  # Whichever of the two is written first.
        with naming("max_weight"):
            _set_max_weight(document, fields["max_weight"])


def _pallet(word: str) -> Document:
    if not (match := _PALLET.fullmatch(word)):
        raise InputError(
            f"{shown(word)} is no pallet; write LENGTHxWIDTHxHEIGHT[:MAX_WEIGHT][@COST], "
            "as in 1200x800x1800:750, or name a CSV or xlsx file"
        )
    figures = zip((*DIMENSIONS, "max_weight", "cost"), match.groups(), strict=True)
    return {"id": word} | {key: parse_number(figure) for key, figure in figures if figure}


def _refuse_partial_costs(document: Document) -> None:
    """A price beside another pallet's default, its floor area, is a slip."""
    pallets = Fields(document, None).entries("pallets", "pallet", None)
    if len({pallet.has("cost") for pallet in pallets}) > 1:
        raise InputError("give a cost for every pallet, or for none")


def _set_max_weight(document: Document, text: str) -> None:
    limit = parse_number(text)
    if document.get("pallets") is not None:
        _set_on_each(document, "pallets", max_weight=limit)


def _set_vertical(document: Document, text: str) -> None:
    _set_on_each(document, "boxes", vertical=vertical_dimensions(text))


def _set_on_each(document: Document, key: str, **values: Any) -> None:
    document[key] = [
        {**each.values, **values} for each in Fields(document, None).entries(key, key, None)
    ]


SHORTHANDS: dict[str, Shorthand] = {"max_weight": _set_max_weight, "vertical": _set_vertical}
FILE_SHORTHANDS: dict[str, FileShorthand] = {"pallets": _set_pallets}
