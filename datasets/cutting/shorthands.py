"""`--with stock=...`."""

import re
from collections import Counter
from collections.abc import Mapping

from packbench.datasets.contract import FileShorthand
from packbench.datasets.cutting.piece_table import read_stock
from packbench.datasets.notes import ReadingNotes
from packbench.datasets.source import parse_json, second_source
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Document, Fields

# No length starts with 0 and another digit: that is the tail of 6,000.
_STOCK = re.compile(r"(?!0\d)([\d.]+)(?:[x×*](\d+))?(?:@([\d.]+))?", re.IGNORECASE)
_TABLE_SUFFIX = re.compile(r"\.(?:csv|tsv|txt|xlsx)(?=#|$)", re.IGNORECASE)


def _set_stock(
    document: Document, text: str, fields: Mapping[str, str], notes: ReadingNotes
) -> None:
    """Lengths such as `6000@21.5,4000x3@15`, a JSON list, or `FILE[#SHEET]`."""
    text = text.strip()
    if "{" in text:
        value = parse_json(text)
        document["stock"] = value if isinstance(value, list) else [value]
    elif suffix := _TABLE_SUFFIX.search(text):
        path, sheet = text[: suffix.end()], text[suffix.end() + 1 :]
        document["stock"], unit = read_stock(second_source(path, fields, sheet))
        if unit and document.setdefault("unit", unit) != unit:
            raise InputError(f"the stock is in {unit}, but the pieces in {document['unit']}")
    else:
        document["stock"] = _listed(text)
    entries = Fields(document, None).entries("stock", "stock", None)
    # A price beside another bar's default, its length, is a slip.
    if len({entry.has("cost") for entry in entries}) > 1:
        raise InputError("give a cost for every stock, or for none")


def _listed(text: str) -> list[Document]:
    stock = []
    seen: Counter[str] = Counter()
    for word in re.split("[,;]", text.strip("[]")):
        if not (match := _STOCK.fullmatch(re.sub(r" ?([xX×*@]) ?", r"\1", word.strip(" \"'")))):
            raise InputError(
                f"{shown(word)} is no stock; write LENGTH[xQUANTITY][@COST] in the pieces' unit, "
                "as in 6000,4000x3, or name a CSV or xlsx file"
            )
        figures = zip(("length", "quantity", "cost"), match.groups(), strict=True)
        entry = {key: parse_number(figure) for key, figure in figures if figure}
        seen[name := str(entry["length"])] += 1
        stock.append({"id": name if seen[name] == 1 else f"{name} ({seen[name]})", **entry})
    return stock


FILE_SHORTHANDS: dict[str, FileShorthand] = {"stock": _set_stock}
