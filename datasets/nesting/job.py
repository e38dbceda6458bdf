"""Joins the parts of several files into one job, and sums a job up for its notes."""

import re
from collections import Counter
from collections.abc import Sequence

from packbench.datasets.notes import ReadingNotes, counted, entries_of, listed
from packbench.problems.errors import InputError, shown
from packbench.problems.fields import Document, Fields

_UNNAMED = re.compile(r"part-\d+")


def unused_name(name: str, taken: Counter[str]) -> str:
    """Returns lid, lid-2 and lid-3 in turn, or part-1 and part-2 for shapes with no name."""
    while True:
        taken[name] += 1
        unique = name if name and taken[name] == 1 else f"{name or 'part'}-{taken[name]}"
        if unique == name or not taken[unique]:
            taken[unique] = max(taken[unique], 1)
            return unique


def join(documents: Sequence[Document], notes: ReadingNotes) -> Document:
    """Returns one job. A part with no name of its own is named after its file."""
    job: Document = {}
    parts, taken = [], Counter[str]()
    for document in documents:
        for key, value in document.items():
            if key not in ("name", "parts") and job.setdefault(key, value) != value:
                raise InputError(f"they differ in {key}: {shown(job[key])} and {shown(value)}")
        for part in Fields(document, None).entries("parts", "part", None):
            name = document["name"] if _UNNAMED.fullmatch(part.text("id")) else part.text("id")
            parts.append({**part.values, "id": unused_name(str(name), taken)})
    return job | {"parts": parts}


def review(document: Document, notes: ReadingNotes) -> None:
    """Adds the numbers of parts, holes and marks to the notes, with the parts' sizes."""
    parts = [part for part in entries_of(document, "parts") if part.get("quantity", 1)]
    totals: Counter[str] = Counter()
    sizes = []
    for part in parts:
        count, drawing = part.get("quantity", 1), part.get("drawing", {})
        totals.update(parts=count, holes=count * len(part.get("holes", ())))
        totals.update({key: count * len(drawing.get(key) or ()) for key in ("marks", "texts")})
        length, width = (max(axis) - min(axis) for axis in zip(*part["outline"], strict=True))
        sizes.append(f"{part['id']} {length:.5g} × {width:.5g}")
    notes.details["totals"] = dict(totals)
    if "reader" in notes.details or "files" in notes.details:
        extras = [
            counted(totals[key], key[:-1]) for key in ("holes", "marks", "texts") if totals[key]
        ]
        summary = f"{counted(totals['parts'], 'part')} of {counted(len(parts), 'shape')}"
        notes.lines.append(summary + f", with {listed(extras)}" * bool(extras))
        unit = f" in {document['unit']}" if document.get("unit") else ""
        notes.lines.append(f"sizes{unit}: {listed(sizes, 6)}")
