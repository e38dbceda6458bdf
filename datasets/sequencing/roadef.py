"""Reads the days of the ROADEF 2005 challenge, each a folder of four tables with semicolons.

The cars of the latest date are the day's, and all earlier ones are the previous cars.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.problems.errors import InputError, naming, shown, unknown
from packbench.problems.fields import Document
from packbench.problems.sequencing import Objective

_VEHICLES = "vehicles.txt"
_FIXED_COLUMNS = 4
_OBJECTIVES = {
    "high_priority": Objective.HIGH_PRIORITY_EXCESS,
    "low_priority": Objective.LOW_PRIORITY_EXCESS,
    "paint_color": Objective.COLOUR_CHANGES,
}


def _days(source: Source) -> list[Path]:
    """Returns the folder itself, the folder of a vehicles.txt, or the days inside a folder."""
    if source.path.name == _VEHICLES:
        return [source.path.parent] if source.head.lower().startswith("date;") else []
    try:
        folders = [source.path, *sorted(source.path.iterdir())] if source.path.is_dir() else []
        return [folder for folder in folders if (folder / _VEHICLES).is_file()]
    except OSError:
        return []


def _read(source: Source) -> list[Document]:
    return [_read_day(folder, source.options) for folder in _days(source)]


def _read_day(folder: Path, options: Mapping[str, str]) -> Document:
    document: Document = {"name": folder.resolve().name, "ranked": True, "paint_batch_rule": "hard"}
    for name, read in (
        ("optimization_objectives.txt", _objectives),
        ("paint_batch_limit.txt", _paint_limit),
        ("ratios.txt", _options),
        (_VEHICLES, _cars),
    ):
        with naming(f"{document['name']}/{name}"):
            document |= read(Source(folder / name, options))
    return document


def _objectives(source: Source) -> Document:
    ranked = []
    for line, (rank, name, *_) in _rows(source, 2):
        starts = [start for start in _OBJECTIVES if name.lower().startswith(start)]
        if not starts:
            raise InputError(f"line {line}: {unknown('objective', name, _OBJECTIVES)}")
        ranked.append((_whole(rank, line), _OBJECTIVES[starts[0]].value))
    return {"objectives": [name for _, name in sorted(ranked)]}


def _paint_limit(source: Source) -> Document:
    line, cells = next(_rows(source, 1))
    return {"paint_batch_limit": _whole(cells[0], line)}


def _options(source: Source) -> Document:
    options = []
    for line, (ratio, high, name, *_) in _rows(source, 3):
        p, _slash, q = ratio.partition("/")
        priority = "high" if _mark(high, line) else "low"
        options.append(
            {"id": name, "p": _whole(p, line), "q": _whole(q, line), "priority": priority}
        )
    return {"options": options}


def _cars(source: Source) -> Document:
    names = _cells(source.text.lstrip().partition("\n")[0])[_FIXED_COLUMNS:]
    cars = []
    for line, (date, rank, name, colour, *marks) in _rows(source, _FIXED_COLUMNS + len(names)):
        if len(marks) > len(names):
            raise InputError(f"line {line} has more cells than the header")
        options = [option for option, mark in zip(names, marks, strict=True) if _mark(mark, line)]
        day = tuple(_whole(part, line) for part in date.split())
        cars.append((day, _whole(rank, line), {"id": name, "colour": colour, "options": options}))
    cars.sort(key=lambda entry: entry[:2])
    today = cars[-1][0]
    return {
        "previous_cars": [car for day, _, car in cars if day != today],
        "cars": _with_unique_ids([car for day, _, car in cars if day == today]),
    }


def _with_unique_ids(cars: list[Document]) -> list[Document]:
    """Numbers each later use of an identifier, since Renault's files repeat some."""
    uses: Counter[str] = Counter()
    for car in cars:
        uses[name := car["id"]] += 1
        if uses[name] > 1:
            car["id"] = f"{name} ({uses[name]})"
    return cars


def _rows(source: Source, width: int) -> Iterator[tuple[int, list[str]]]:
    """Yields the rows below the header with their line numbers, and refuses a table of none."""
    lines = enumerate(map(_cells, source.text.split("\n")), 1)
    rows = [(line, cells) for line, cells in lines if any(cells)][1:]
    if not rows:
        raise InputError("there are no rows below the header")
    for line, cells in rows:
        if len(cells) < width:
            raise InputError(f"line {line} has {len(cells)} cells, not {width}")
        yield line, cells


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in line.strip("\x1a \t").rstrip(";").split(";")]


def _whole(text: str, line: int) -> int:
    if not (text.isdecimal() and len(text) < 16):
        raise InputError(f"line {line}: {shown(text)} is not a whole number")
    return int(text)


def _mark(text: str, line: int) -> bool:
    if text not in ("0", "1"):
        raise InputError(f"line {line}: {shown(text)} is neither 0 nor 1")
    return text == "1"


ROADEF = Reader("ROADEF 2005 folder", recognises=lambda source: bool(_days(source)), read=_read)
