"""Writes a plan for people: as a loading list, and as a solution file with each load's figures."""

from collections.abc import Iterator

from packbench.problems.fields import Document, as_plain
from packbench.problems.pallets.instance import Instance
from packbench.problems.pallets.load_figures import left_behind, plan_figures
from packbench.problems.pallets.plan import Plan, write_plan
from packbench.problems.spreadsheet import csv_bytes

LEFT_BEHIND = "left behind"


def write_annotated_plan(instance: Instance, plan: Plan) -> Document:
    """Adds each stacked load's height and centre of gravity, and the boxes that stay behind."""
    entries = []
    for entry, load in zip(write_plan(plan)["pallets"], plan_figures(instance, plan), strict=True):
        if load.height is not None and load.centre_of_gravity:
            centre = [as_plain(each) for each in load.centre_of_gravity]
            figures = {"height": as_plain(load.height), "centre_of_gravity": centre}
            entry = {"pallet": entry["pallet"], **figures, **entry}
        entries.append(entry)
    behind = {"left_behind": left_behind(instance, plan)} if instance.goal == "fill" else {}
    return {**behind, "pallets": entries}


def loading_list(instance: Instance, plan: Plan) -> bytes:
    """Returns CSV with a row for each box in loading order, and for each box that stays behind.

    In volume mode there is a row for each pallet and box type.
    """
    weights = {box.id: box.weight for box in instance.boxes}

    def rows() -> Iterator[tuple[object, ...]]:
        for number, load in enumerate(plan, 1):
            for name, count in (load.boxes or {}).items():
                yield number, load.pallet, name, count, as_plain(count * weights[name])
            for step, (name, x, y, z, size) in enumerate(load.placements or (), 1):
                yield number, load.pallet, step, name, x, y, z, *size, as_plain(weights[name])
        for name, count in left_behind(instance, plan).items() if instance.goal == "fill" else ():
            if instance.mode == "stacked":
                yield from [(LEFT_BEHIND, "", "", name, *[""] * 6, as_plain(weights[name]))] * count
            else:
                yield LEFT_BEHIND, "", name, count, as_plain(count * weights[name])

    stacked = ("step", "box", "x", "y", "z", "dx", "dy", "dz")
    middle = stacked if instance.mode == "stacked" else ("box", "quantity")
    return csv_bytes(("load", "pallet", *middle, "weight"), rows())
