"""Reads the jigsaws of Terashima-Marín and co-authors.

A file is a list of whole numbers: the count of pieces, the sheet's two sides, and then each piece's
count of vertices and its coordinates. Pieces do not turn, and the goal is the fewest sheets.
"""

import re

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.errors import InputError
from packbench.problems.fields import Document

_WHOLE = re.compile(r"-?\d{1,15}")


def _recognises(source: Source) -> bool:
    words = source.head.split()[:11]
    if len(words) < 10 or not all(map(_WHOLE.fullmatch, words)):
        return False
    # Other layouts have a number or two on each line. Here a piece has all of its own on one.
    rows = [line.split() for line in source.head.splitlines() if line.strip()]
    vertices, first = int(words[3]), [len(row) for row in rows[:3]]
    return vertices >= 3 and (first == [1, 2, 1 + 2 * vertices] or first[0] > 3 + 2 * vertices)


def _read(source: Source) -> list[Document]:
    words = source.text.split()
    for word in words:
        if not _WHOLE.fullmatch(word):
            raise InputError(f"{word[:20]!r} is not a whole number")
    count, length, width, *values = map(int, words)
    parts: list[Document] = []
    start = 0
    while start < len(values):
        end = start + 1 + 2 * max(values[start], 0)
        if end > len(values):
            raise InputError(f"piece {len(parts) + 1} lacks some of its {values[start]} vertices")
        outline = [values[at : at + 2] for at in range(start + 1, end, 2)]
        parts.append({"id": str(len(parts) + 1), "outline": outline})
        start = end
    if len(parts) != count:
        raise InputError(f"it announces {count} pieces, but lists {len(parts)}")
    sheet = {"id": "sheet", "length": length, "width": width, "cost": 1}
    return [{"goal": "cost", "sheets": [sheet], "parts": parts}]


TERASHIMA = Reader(label="Terashima's jigsaw layout", recognises=_recognises, read=_read)
