"""Job groups from CSV, TSV or xlsx."""

from dataclasses import replace

from packbench.datasets.contract import Reader
from packbench.datasets.source import Source
from packbench.datasets.tables.table import (
    ID,
    QUANTITY,
    TABLE_EXTENSIONS,
    TABLE_OPTIONS,
    Column,
    has_table,
    read_table,
)
from packbench.problems.fields import Document, Fields

_TIME_UNITS = ("seconds", "minutes", "hours", "days")
_TIME = Column(
    "time",
    (
        *("processing time", "duration", "process time", "run time", "cycle time", "job time"),
        *("unit time", "time per job", *_TIME_UNITS, "p", "t"),
    ),
)
_JOBS = replace(QUANTITY, synonyms=(*QUANTITY.synonyms, "jobs", "units", "q"))
_GROUP = replace(ID, synonyms=(*ID.synonyms, "group", "job", "task", "order", "product"))
_COLUMNS = (_TIME, _JOBS, _GROUP)


def _read(source: Source) -> list[Document]:
    table = read_table(source, _COLUMNS)
    groups = []
    for name, row in table.named_rows(_GROUP):
        cells = {"time": row.value(_TIME), "quantity": row.value(_JOBS, 1)}
        fields = Fields(cells, None, f"row {row.number} (group {name[:80]!r})")
        time, quantity = fields.number("time", at_least=0), fields.whole("quantity", at_least=0)
        groups.append({"id": name, "time": time, "quantity": quantity})
    header = table.headers[table.positions[_TIME]].lower()
    unit = table.unit(_TIME) or (header if header in _TIME_UNITS else "")
    return [{"groups": groups} | ({"unit": unit} if unit else {})]


GROUP_TABLE = Reader(
    label="a table of job groups",
    recognises=lambda source: has_table(source, _COLUMNS),
    read=_read,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs={"machines": "8"},
)
