"""Applies `--with stock=...`, `kerf=` and `trim=`, in any unit of length."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from functools import partial

from packbench.datasets.contract import FileShorthand, Shorthand
from packbench.datasets.cutting.piece_table import material_key, read_stock
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.shorthands import set_length, split_list, table_address
from packbench.datasets.source import parse_json, second_source
from packbench.datasets.tables.measures import LENGTH, Measure, converted, is_measure, typed_length
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Document, Fields, as_exact

# No length starts with 0 and another digit: that is the tail of 6,000.
_STOCK = re.compile(r"(?!0\d)([\d.][^x×*@]*?) ?(?:[x×*] ?(\d+))? ?(?:@ ?([\d.]+))?", re.IGNORECASE)


def _set_stock(
    document: Document, text: str, fields: Mapping[str, str], notes: ReadingNotes
) -> None:
    """Takes lengths such as `6000@21.5,4000x3@15`, a JSON list, or `FILE[#SHEET]`."""
    pieces = [each for each in document.get("pieces") or () if isinstance(each, dict)]
    materials = {str(each.get("material", "")) for each in pieces}
    if "{" in text:
        value = parse_json(text)
        document["stock"] = value if isinstance(value, list) else [value]
    elif address := table_address(text):
        source = second_source(address[0], fields, address[1], "stock_columns")
        stock, unit = read_stock(source, {material_key(each): each for each in materials})
        notes.include(source.notes, address[0])
        wanted = document.setdefault("unit", unit) if unit else ""
        for bar in stock:
            measure = Measure(as_exact(bar["length"]), unit)
            bar["length"] = converted(measure, wanted, LENGTH, math.floor)
        document["stock"] = stock
    else:
        document["stock"] = _listed(text, document.get("unit"))
    entries = list(Fields(document, None).entries("stock", "stock", None))
    # A price beside another bar's default, its length, is a slip.
    if len({entry.has("cost") for entry in entries}) > 1:
        raise InputError("give a cost for every stock, or for none")
    is_plain = len(materials) == 1 and not any(entry.has("material") for entry in entries)
    if is_plain and "columns" in notes.details:  # A table's one material changes nothing.
        document["pieces"] = [{k: v for k, v in p.items() if k != "material"} for p in pieces]


def _listed(text: str, unit: object) -> list[Document]:
    stock = []
    seen: Counter[str] = Counter()
    for word in split_list(text):
        if not ((match := _STOCK.fullmatch(word)) and is_measure(match[1])):
            raise InputError(
                f"{shown(word)} is no stock; write LENGTH[xQUANTITY][@COST], "
                "as in 6000,4000x3, or name a CSV or xlsx file"
            )
        length = typed_length(match[1], unit, math.floor)
        figures = zip(("quantity", "cost"), match.groups()[1:], strict=True)
        entry = {key: parse_number(figure) for key, figure in figures if figure}
        seen[name := str(length) if re.fullmatch(r"[\d.]+", match[1]) else match[1]] += 1
        name = name if seen[name] == 1 else f"{name} ({seen[name]})"
        stock.append({"id": name, "length": length, **entry})
    return stock


SHORTHANDS: dict[str, Shorthand] = {key: partial(set_length, key) for key in ("kerf", "trim")}
FILE_SHORTHANDS: dict[str, FileShorthand] = {"stock": _set_stock}
