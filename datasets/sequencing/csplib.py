"""Reads CSPLib's problem 001: one instance in a file, or many under `# Problem NAME` headings."""

import re
from collections.abc import Iterator

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.errors import InputError, naming, shown
from packbench.problems.fields import Document

_HEADING = re.compile(r"[#%]\s*Problem\s+(\S+)", re.IGNORECASE)
_NUMBERS = re.compile(r"\d{1,9}(\s+\d{1,9})*")
# The nine oldest instances leave out the two lines of ratios, and share these.
_CLASSIC_RATIOS = [[1, 2, 1, 2, 1], [2, 3, 3, 5, 5]]

_Rows = list[tuple[int, list[int]]]


def _blocks(text: str) -> Iterator[tuple[str, _Rows]]:
    """Yields each instance's name, if any, and its rows of numbers with their line numbers."""
    name = ""
    rows: _Rows = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _HEADING.match(line):
            if rows:
                yield name, rows
            name, rows = heading[1], []
        elif _NUMBERS.fullmatch(line):
            rows.append((number, [int(word) for word in line.split()]))
        elif rows and line and not line.startswith(("#", "%")):
            raise InputError(f"line {number}: {shown(line)} is not a row of whole numbers")
    if rows:
        yield name, rows


def _recognises(source: Source) -> bool:
    """Looks for three numbers, then the ratios or a first class, as wide as those numbers say."""
    lines = (line.strip() for line in source.head.split("\n"))
    rows = [line.split() for line in lines if _NUMBERS.fullmatch(line)]
    if len(rows) < 2 or len(rows[0]) != 3:
        return False
    options, widths = int(rows[0][1]), [len(row) for row in rows[1:4]]
    classic = options == len(_CLASSIC_RATIOS[0]) and widths[0] == options + 2
    return classic or widths == [options, options, options + 2]


def _read(source: Source) -> list[Document]:
    documents = []
    for name, rows in _blocks(source.text):
        with naming(f"problem {name or source.path.stem}"):
            documents.append({"name": name or source.path.stem, **_instance(rows)})
    return documents


def _instance(rows: _Rows) -> Document:
    size, options, classes = _sized(rows[0], 3)
    if options == len(_CLASSIC_RATIOS[0]) and len(rows) > 1 and len(rows[1][1]) == options + 2:
        ratios, body = _CLASSIC_RATIOS, rows[1:]
    else:
        ratios, body = [_sized(row, options) for row in rows[1:3]], rows[3:]
    if len(body) != classes or not body:
        raise InputError(f"it announces {classes} classes of car, but lists {len(body)}")
    names = [f"option {number}" for number in range(1, options + 1)]
    cars, total = [], 0
    for row in body:
        name, quantity, *marks = _sized(row, options + 2)
        if max(marks) > 1:
            raise InputError(f"line {row[0]}: an option is marked {max(marks)}, not 0 or 1")
        has = [option for option, mark in zip(names, marks, strict=True) if mark]
        total += quantity
        if quantity:
            cars.append({"id": str(name), "quantity": quantity, "options": has})
    if total != size:
        raise InputError(f"it announces {size} cars, but its classes hold {total}")
    return {
        "objectives": ["violated_windows"],
        "ranked": True,
        "options": [
            {"id": name, "p": p, "q": q} for name, p, q in zip(names, *ratios, strict=True)
        ],
        "cars": cars,
    }


def _sized(row: tuple[int, list[int]], width: int) -> list[int]:
    line, numbers = row
    if len(numbers) != width:
        raise InputError(f"line {line} has {len(numbers)} numbers, not {width}")
    return numbers


CSPLIB = Reader("CSPLib car sequencing", recognises=_recognises, read=_read)
