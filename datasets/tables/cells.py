"""Reads the cells of a delimited text file or a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from itertools import islice

from packbench.datasets.source import Source
from packbench.problems import limits
from packbench.problems.errors import InputError, unknown

Cell = str | int | float

_SEPARATORS = ",;\t|"
_PREVIEW_ROWS = 50
_MAX_COLUMNS = 1024
_ZIP_START = b"PK\x03\x04"
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"


_SIZE_HEADER = re.compile(r"dim|size|meas|l\w* ?[x×*] ?[wb]", re.IGNORECASE)
_YES = frozenset(("yes", "y", "true", "1", "1.0", "x", "on", "ja", "wahr", "oui", "si", "✓", "✔"))
_NO = frozenset(("no", "n", "false", "0", "0.0", "off", "nein", "falsch", "non"))
# This finds the address of a formula that has no saved result. One of type "str" may be empty.
_UNSAVED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="(\w+)"[^>]*>\s*'
    rb"<f[^>]*(?:/>|>[^<]*</f>)\s*(?:<v ?/>|<v></v>)?\s*</c>"
)


class UnsavedFormula(str):
    """Is the text of a formula whose result the workbook does not hold."""


@dataclass(frozen=True)
class CellGrid:
    rows: Sequence[Sequence[Cell]]
    separator: str = ""
    sheet: str = ""


def cell_at(row: Sequence[Cell], position: int) -> Cell:
    return row[position] if 0 <= position < len(row) else ""


def as_flag(cell: Cell) -> bool | None:
    """Returns what a cell such as "yes", "x" or "0" says, or None if it is no such word."""
    word = str(cell).casefold()
    return word in _YES if word in _YES or word in _NO else None


def grids_of(source: Source, *, preview: bool) -> list[CellGrid]:
    """Returns a grid per sheet, or per separator that the text may use. A preview has few rows."""
    if (key := ("grids", preview)) not in source.cache:
        source.cache[key] = list(map(source.cache.get("adapt", copy), _grids(source, preview)))
    return list(source.cache[key])


def split_sizes(source: Source, names: Sequence[str]) -> Source:
    """Returns a view of the file in which cells like "60x40x30 cm" are also columns of their own.

    The new columns get these names, unless the header has such columns already.
    """
    view = copy(source)
    view.cache = source.cache.setdefault(("sizes", tuple(names)), {})
    view.cache["adapt"] = partial(_with_sides, names=names)
    return view


def _with_sides(grid: CellGrid, names: Sequence[str]) -> CellGrid:
    def sides(cell: Cell) -> list[str]:
        parts = re.split(r"(?<=[\d\s\"'mn])[x×*X]", str(cell))
        is_size = len(parts) == len(names) and all(part.strip()[:1].isdigit() for part in parts)
        unit = re.sub(r".*[\d\s]", "", parts[-1]) if is_size else ""
        bare = [part.strip() for part in parts] * is_size
        return [part + unit * part[-1].isdigit() for part in bare]

    for top, header in enumerate(grid.rows[:_PREVIEW_ROWS]):
        if any(
            names[1] in str(cell).lower() and not _SIZE_HEADER.search(str(cell)) for cell in header
        ):
            break
        for position, title in enumerate(map(str, header)):
            below = [cell_at(row, position) for row in grid.rows[top + 1 : top + 4]]
            if _SIZE_HEADER.search(title) and any(map(sides, below)):
                unit = "".join(
                    re.findall(r"(?i)(?<![a-z])(?:mm|cm|m|in|inch|inches)(?![a-z])", title)[-1:]
                )
                added: list[list[str]] = [[]] * top + [[f"{name} {unit}" for name in names]]
                added += [sides(cell_at(row, position)) for row in grid.rows[top + 1 :]]
                rows = [
                    [*row, *[""] * (len(header) - len(row)), *more] if more else row
                    for row, more in zip(grid.rows, added, strict=True)
                ]
                return replace(grid, rows=rows)
    return grid


def _grids(source: Source, preview: bool) -> Iterator[CellGrid]:
    if source.path.is_dir():
        return
    if source.data.startswith(_OLD_EXCEL_START):
        raise InputError("it is an old or password-protected workbook; save it as xlsx or CSV")
    if source.data.startswith(_ZIP_START):
        yield from _sheets(source, preview)
    elif not source.head.startswith(("{", "<")):
        text = source.head if preview else source.text
        for separator in [each for each in _SEPARATORS if each in source.head] or [","]:
            rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            try:
                yield CellGrid(_collected(rows, preview), separator=separator)
            except csv.Error as error:
                raise InputError(f"line {rows.line_num}: {error}") from None


def _sheets(source: Source, preview: bool) -> list[CellGrid]:
    import openpyxl

    wanted = source.options.get("sheet")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
                raise InputError(f"it unpacks to more than {limits.MAX_FILE_BYTES // 10**6} MB")
            sheets = [name for name in archive.namelist() if "worksheets/" in name]
            unsaved = {
                each.decode() for name in sheets for each in _UNSAVED.findall(archive.read(name))
            }
        with warnings.catch_warnings(action="ignore"):  # They concern styles, not values.
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            if wanted and wanted not in book.sheetnames:
                raise unknown("sheet", wanted, book.sheetnames)
            grids = []
            for sheet in book.worksheets:
                if sheet.title == wanted or (not wanted and sheet.sheet_state == "visible"):
                    sheet.reset_dimensions()  # Some programs state a wrong size.
                    rows = _collected(sheet.iter_rows(values_only=True), preview)
                    if unsaved:
                        _mark_formulas(source, sheet.title, rows, unsaved)
                    grids.append(CellGrid(rows, sheet=sheet.title))
            return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl raises a dozen kinds of error for a damaged file.
        raise InputError(f"it is not a readable xlsx workbook ({error})") from None


def _mark_formulas(source: Source, title: str, rows: list[list[Cell]], unsaved: set[str]) -> None:
    import openpyxl

    sheet = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True)[title]
    sheet.reset_dimensions()
    for values, cells in zip(rows, sheet.iter_rows(), strict=False):
        for position, cell in enumerate(cells[: len(values)]):
            if cell.data_type == "f" and cell.coordinate in unsaved and values[position] == "":
                values[position] = UnsavedFormula(getattr(cell.value, "text", cell.value))


def _collected(rows: Iterable[Sequence[object]], preview: bool) -> list[list[Cell]]:
    most = _PREVIEW_ROWS if preview else limits.MAX_ITEMS + 1
    cells = [[_cell(value) for value in row[:_MAX_COLUMNS]] for row in islice(rows, most)]
    if len(cells) > limits.MAX_ITEMS:
        raise InputError(f"it has more than the limit of {limits.MAX_ITEMS:,} rows")
    return cells


def _cell(value: object) -> Cell:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest of a formula's result is noise.
        number = float(f"{value:.15g}")
        return int(number) if number.is_integer() else number
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value).strip().strip("\u200b\ufeff")
