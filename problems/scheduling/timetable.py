"""Writes a schedule as a table, with a row for each group on each machine."""

from functools import partial

from packbench.problems.notation import as_cell
from packbench.problems.scheduling.instance import Instance
from packbench.problems.scheduling.schedule import Schedule, batches
from packbench.problems.spreadsheet import csv_bytes


def timetable(instance: Instance, schedule: Schedule) -> bytes:
    cell = partial(as_cell, notation=instance.notation)
    unit = f" ({instance.unit})" if instance.unit else ""
    header = (
        *("machine", "group", f"time{unit}", "quantity"),
        *([f"setup{unit}"] if instance.setups else []),
        *(f"start{unit}", f"end{unit}"),
    )
    rows = (
        (
            *(machine, group.id, cell(group.time), number),
            *([cell(setup)] if instance.setups else []),
            *(cell(start), cell(end)),
        )
        for machine, jobs in enumerate(schedule, 1)
        for group, number, start, end, setup in batches(instance, jobs)
    )
    return csv_bytes(header, rows)
