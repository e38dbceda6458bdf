"""Solves a task with one of PackingSolver's modules: onedimensional, box or irregular."""

import importlib
import json
import os
import sys
import time
from typing import Any


def build(peer: Any, task: dict[str, Any]) -> Any:
    builder, irregular = peer.InstanceBuilder(), task["module"] == "irregular"
    builder.set_objective(getattr(peer.Objective, task["objective"]))
    if irregular:
        builder.set_item_item_minimum_spacing(task["spacing"])
        builder.set_leftover_mode(peer.LeftoverMode.Left)
    for shape, options in task["bins"]:
        if not irregular:
            builder.add_bin_type(*shape, **options)
            continue
        outline, *defects = map(peer.build_shape, shape)
        index = builder.add_bin_type(outline, item_bin_minimum_spacing=task["margin"], **options)
        for defect in defects:
            added = builder.add_defect(index, -1, peer.ShapeWithHoles(defect))
            builder.set_item_defect_minimum_spacing(index, added, task["margin"])
    for shape, options in task["items"]:
        if irregular:
            outline, *holes = map(peer.build_shape, shape)
            shape = [peer.ShapeWithHoles(outline, holes)]
            options["allowed_rotations"] = list(map(tuple, options["allowed_rotations"]))
        if "rotations" in options:
            options["rotations"] = [getattr(peer.Rotation, name) for name in options["rotations"]]
        builder.add_item_type(*shape, **options)
    return builder.build()


def position(item: Any, module: str) -> list[Any]:
    if module == "irregular":
        return [item.angle, item.bl_corner.x, item.bl_corner.y, item.mirror]
    return [item.x, item.y, item.z, item.rotation.name] if module == "box" else []


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        task = json.load(file)
    os.sched_setaffinity(0, task["cores"])
    module = task["module"]
    peer = importlib.import_module(f"packingsolver.{module}")

    def write(output: Any) -> None:
        solution = output.solution
        if task["objective"] != "Knapsack" and not solution.full():
            return
        bins = [
            {
                "type": each.bin_type_id,
                "copies": each.copies,
                "items": [[item.item_type_id, *position(item, module)] for item in each.items],
            }
            for each in map(solution.bin, range(solution.number_of_different_bins()))
        ]
        with open(task["output"], "a", encoding="utf-8") as file:
            print(json.dumps({"bins": bins, "min_bins": output.bin_packing_bound}), file=file)

    instance, parameters = build(peer, task), peer.OptimizeParameters()
    parameters.verbosity_level, parameters.new_solution_callback = 0, write
    if task["algorithm"] != "automatic":
        setattr(parameters, f"use_{task['algorithm']}", True)
    parameters.time_limit = max(task["deadline"] - time.time(), 0.01)
    write(peer.optimize(instance, parameters))


if __name__ == "__main__":
    main()
