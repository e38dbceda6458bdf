"""Writes a plan as a table for the saw, with a row for each piece of each pattern."""

from functools import partial

from packbench.problems.cutting.instance import Instance
from packbench.problems.cutting.plan import CuttingPlan
from packbench.problems.notation import as_cell
from packbench.problems.spreadsheet import csv_bytes


def cut_list(instance: Instance, plan: CuttingPlan) -> bytes:
    cell = partial(as_cell, notation=instance.notation)
    unit = f" ({instance.unit})" if instance.unit else ""
    header = (
        *("pattern", "bars"),
        *(["material"] if instance.has_materials else []),
        *("stock", f"stock length{unit}"),
        *([f"trim at each end{unit}"] if instance.trim else []),
        f"offcut{unit}",
        *("piece", f"length{unit}", "per bar", "quantity"),
    )
    rows = []
    for number, bars in enumerate(plan, 1):
        length, offcut = instance.stock[bars.stock].length, instance.offcut(bars.stock, bars.pieces)
        pattern = (
            *(number, bars.count),
            *([bars.material(instance)] if instance.has_materials else []),
            *(bars.stock, cell(length)),
            *([cell(instance.trim)] if instance.trim else []),
            cell(offcut),
        )
        rows += [
            (*pattern, piece.id, cell(piece.length), each, each * bars.count)
            for piece, each in bars.in_cutting_order(instance)
        ]
    return csv_bytes(header, rows)
