"""The cells of a delimited text file or a workbook."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Sequence[Cell]]
    separator: str = ""
    sheet: str = ""


def grids_of(source: Source, *, preview: bool) -> Iterator[Grid]:
    """One grid per sheet, or per separator that the text may use. A preview has the first rows."""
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
                yield Grid(_collected(rows, preview), separator=separator)
            except csv.Error as error:
                raise InputError(f"line {rows.line_num}: {error}") from None


def _sheets(source: Source, preview: bool) -> list[Grid]:
    import openpyxl

    wanted = source.options.get("sheet")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
                raise InputError(f"it unpacks to more than {limits.MAX_FILE_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # They concern styles, not values.
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            if wanted and wanted not in book.sheetnames:
                raise unknown("sheet", wanted, book.sheetnames)
            grids = []
            for sheet in book.worksheets:
                if sheet.title == wanted or (not wanted and sheet.sheet_state == "visible"):
                    sheet.reset_dimensions()  # Some programs state a wrong size.
                    rows = _collected(sheet.iter_rows(values_only=True), preview)
                    grids.append(Grid(rows, sheet=sheet.title))
            return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl raises a dozen kinds of error for a damaged file.
        raise InputError(f"it is not a readable xlsx workbook ({error})") from None


def _collected(rows: Iterable[Sequence[object]], preview: bool) -> list[list[Cell]]:
    most = _PREVIEW_ROWS if preview else limits.MAX_ITEMS + 1
    cells = [[_cell(value) for value in row[:_MAX_COLUMNS]] for row in islice(rows, most)]
    if len(cells) > limits.MAX_ITEMS:
        raise InputError(f"it has more than the limit of {limits.MAX_ITEMS:,} rows")
    return cells


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest of a formula's result is noise.
        number = float(f"{value:.15g}")
        return int(number) if number.is_integer() else number
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value).strip().strip("\u200b\ufeff")
