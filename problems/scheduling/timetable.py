"""Writes a schedule as a table, with a row for each group on each machine."""

from packbench.problems.fields import as_plain
from packbench.problems.scheduling.instance import Instance
from packbench.problems.scheduling.schedule import Schedule, batches
from packbench.problems.spreadsheet import csv_bytes


def timetable(instance: Instance, schedule: Schedule) -> bytes:
    unit = f" ({instance.unit})" if instance.unit else ""
    header = (
        *("machine", "group", f"time{unit}", "quantity"),
        *([f"setup{unit}"] if instance.setups else []),
        *(f"start{unit}", f"end{unit}"),
    )
    rows = (
        (
            *(machine, group.id, as_plain(group.time), number),
            *([as_plain(setup)] if instance.setups else []),
            *(as_plain(start), as_plain(end)),
        )
        for machine, jobs in enumerate(schedule, 1)
        for group, number, start, end, setup in batches(instance, jobs)
    )
    return csv_bytes(header, rows)
