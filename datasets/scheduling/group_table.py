"""Reads job groups from CSV, TSV or xlsx."""

from dataclasses import replace

from packbench.datasets.contract import Reader
from packbench.datasets.notes import ReadingNotes, amount, counted, entries_of
from packbench.datasets.source import Source
from packbench.datasets.tables.headers import ID, NOT_PER_ITEM, QUANTITY, Column
from packbench.datasets.tables.locating import has_table
from packbench.datasets.tables.measures import TIME
from packbench.datasets.tables.report import describe
from packbench.datasets.tables.table import TABLE_EXTENSIONS, TABLE_OPTIONS, Row, named, read_table
from packbench.problems.fields import Document, Fields

_NOT_A_DURATION = "release, due, start, end, finish, arrival, ready, deadline, completion, lead"
_TIME = Column(
    "time",
    "processing time, duration, process time, run time, cycle time, job time, unit time, "
    "time per job, seconds, minutes, hours, days, dauer, duree",
    "processing, process time, proc time, cycle, run time, runtime, duration, burst, time, pj, pt",
    f"{NOT_PER_ITEM}, {_NOT_A_DURATION}, setup, set up, changeover, wait, waiting, idle, stamp",
    "p, t, p j, p i, min, mins, hrs, sec, ms",
    dimension=TIME,
)
_SETUP = Column(
    "setup",
    "setup time, changeover, rustzeit",
    "setup, set up, changeover, change over",
    f"{NOT_PER_ITEM}, cost, family, type, group, id",
    required=False,
    dimension=TIME,
)
_JOBS = replace(
    QUANTITY,
    synonyms=f"{QUANTITY.synonyms}, jobs",
    weak=f"units, q, batch size, lot size, {QUANTITY.weak}",
)
_GROUP = replace(
    ID,
    synonyms=f"{ID.synonyms}, group, job, task, order, product",
    words=f"{ID.words}, job no, job number, task no, job, task",
)
_COLUMNS = (_TIME, _JOBS, _GROUP, _SETUP)
_RULES = (
    f"{_NOT_A_DURATION}, machine, machines, resource, eligible, successor, successors, dependency, "
    "dependencies, family, setup, changeover, speed, shift, operation, sequence, r, d, rj, dj"
)


def _read(source: Source) -> list[Document]:
    table = read_table(source, _COLUMNS)
    documents = [
        {
            **header,
            "groups": [_group(*pair) for pair in named(rows, _GROUP)],
            **table.header_fields(TIME),
        }
        for header, rows in table.groups()
    ]
    describe(table, _RULES)
    return documents


def _group(name: str, row: Row) -> Document:
    cells = {"time": row.value(_TIME), "quantity": row.value(_JOBS, 1)}
    cells["setup"] = 0 if row.text(_SETUP) in ("", "-") else row.value(_SETUP)
    fields = Fields(cells, None, f"row {row.number} (group {name[:80]!r})")
    time, quantity = fields.number("time", at_least=0), fields.whole("quantity", at_least=0)
    setup = fields.number("setup", at_least=0)
    return {"id": name, "time": time, "quantity": quantity} | ({"setup": setup} if setup else {})


def review(document: Document, notes: ReadingNotes) -> None:
    """Adds the totals of a list of jobs to its notes."""
    groups = entries_of(document, "groups")
    count = sum(group.get("quantity", 1) for group in groups)
    time = sum(group["time"] * group.get("quantity", 1) for group in groups)
    notes.details["totals"] = {"jobs": count, "time": time}
    if "reader" in notes.details:
        total = amount(time, document.get("unit"))
        notes.lines.append(
            f"{counted(count, 'job')} in {counted(len(groups), 'group')}, {total} in all"
        )


GROUP_TABLE = Reader(
    label="a table of job groups",
    recognises=lambda source: has_table(source, _COLUMNS),
    read=_read,
    extensions=TABLE_EXTENSIONS,
    options=TABLE_OPTIONS,
    needs={"machines": "8"},
)
