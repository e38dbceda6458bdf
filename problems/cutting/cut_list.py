"""Writes a plan as a table for the saw, with a row for each piece of each pattern."""

from packbench.problems.cutting.instance import Instance
from packbench.problems.cutting.plan import CuttingPlan
from packbench.problems.fields import as_plain
from packbench.problems.spreadsheet import csv_bytes


def cut_list(instance: Instance, plan: CuttingPlan) -> bytes:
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
            *(bars.stock, as_plain(length)),
            *([as_plain(instance.trim)] if instance.trim else []),
            as_plain(offcut),
        )
        rows += [
            (*pattern, piece.id, as_plain(piece.length), each, each * bars.count)
            for piece, each in bars.in_cutting_order(instance)
        ]
    return csv_bytes(header, rows)
