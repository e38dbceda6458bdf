"""Writes a plan as a table, with one row for each position of each sequence."""

from collections.abc import Iterator

from packbench.problems.fields import as_plain
from packbench.problems.sequencing.instance import Instance
from packbench.problems.sequencing.objectives import objective_values
from packbench.problems.sequencing.plan import Plan
from packbench.problems.spreadsheet import csv_bytes


def plan_csv(instance: Instance, plan: Plan) -> bytes:
    options = [option.label for option in instance.options]
    header = ("point", "position", "id", "colour", "model", *options, *instance.objectives)
    return csv_bytes(header, _rows(instance, plan))


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[object, ...]]:
    for number, point in enumerate(plan, 1):
        day = [instance.by_id[name] for name in point.sequence]
        values = [as_plain(value) for value in objective_values(instance, day)]
        for position, car in enumerate(day, 1):
            marks = (int(option.id in car.options) for option in instance.options)
            yield (number, position, car.id, car.colour, car.model, *marks, *values)
