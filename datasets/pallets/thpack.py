"""Reads the OR-Library's container loading files, thpack1.txt to thpack9.txt, and BR1.txt to
BR15.txt.

A file does not say whether to load every box or to fill one container. With `--with goal=fill`
there is one container, and otherwise any number.
"""

import re
from collections.abc import Iterator

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.datasets.tables.numerals import parse_number
from packbench.problems.errors import InputError, naming
from packbench.problems.fields import Document
from packbench.problems.pallets.instance import DIMENSIONS

# The numbers on the first five lines: the count of problems, a problem's number (and seed), its
# container, its count of box types, and the first type.
_OPENINGS = {(1, first, 3, 1, box) for first in (1, 2) for box in (7, 8)}


def _recognises(source: Source) -> bool:
    lines = [line.split() for line in source.head.splitlines() if line.strip()][:5]
    numeric = all(re.fullmatch(r"[\d.]+", word) for line in lines for word in line)
    return numeric and tuple(map(len, lines)) in _OPENINGS


class _Lines:
    def __init__(self, text: str) -> None:
        numbered = enumerate(text.splitlines(), 1)
        self.rest: Iterator[tuple[int, str]] = (pair for pair in numbered if pair[1].strip())
        self.number = 0

    def take(self, what: str, *lengths: int) -> list[float]:
        self.number, line = next(self.rest, (0, ""))
        if not line:
            raise InputError(f"the file ends where {what} should be")
        with naming(f"line {self.number}"):
            if len(words := line.split()) not in lengths:
                raise InputError(f"{what} takes {lengths[0]} numbers, not {len(words)}")
            return [parse_number(word) for word in words]

    def count(self, what: str) -> int:
        (count,) = self.take(what, 1)
        if not isinstance(count, int) or count < 1:
            raise InputError(f"line {self.number}: {what} must be a whole number above 0")
        return count


def _read(source: Source) -> list[Document]:
    lines = _Lines(source.text)
    documents = []
    supply = {"quantity": 1} if source.options.get("goal", "").strip().lower() == "fill" else {}
    for _ in range(lines.count("the count of problems")):
        number = lines.take("a problem's number and seed", 2, 1)[0]
        size = dict(zip(DIMENSIONS, lines.take("a container", 3), strict=True))
        boxes = [_box(lines) for _ in range(lines.count("the count of box types"))]
        documents.append(
            {
                "name": f"{source.path.stem}-{number}",
                "pallets": [{"id": "container", **size, "cost": 1, **supply}],
                "boxes": boxes,
                "support": 0,
            }
        )
    if extra := next(lines.rest, None):
        raise InputError(f"line {extra[0]}: the file goes on after its {len(documents)} problems")
    return documents


def _box(lines: _Lines) -> Document:
    numbers = lines.take("a box type", 8, 7)
    if len(numbers) == 7:  # Three lines of thpack9.txt lack their second flag.
        numbers.insert(4, 1)
    sides, flags = numbers[1:7:2], numbers[2:7:2]
    if not set(flags) <= {0, 1}:
        raise InputError(f"line {lines.number}: each side of a box is followed by a flag, 0 or 1")
    return {
        "id": str(numbers[0]),
        **dict(zip(DIMENSIONS, sides, strict=True)),
        "quantity": numbers[7],
        "vertical": [name for name, flag in zip(DIMENSIONS, flags, strict=True) if flag],
    }


THPACK = Reader(label="OR-Library containers (thpack)", recognises=_recognises, read=_read)
