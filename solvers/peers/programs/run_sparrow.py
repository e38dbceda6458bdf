"""Solves a strip packing task with sparrow, through its Python package spyrrow."""

import json
import os
import sys
import threading
import time
from typing import Any

import spyrrow

_POLL_SECONDS = 0.05


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        task = json.load(file)
    os.sched_setaffinity(0, task["cores"])
    items = [
        spyrrow.Item(str(index), list(map(tuple, outline)), quantity, rotations)
        for index, (outline, quantity, rotations) in enumerate(task["items"])
    ]
    config = spyrrow.StripPackingConfig(
        early_termination=False,
        min_items_separation=task["spacing"] or None,
        # It takes whole seconds. If that is too long, it is ended and its last layout counts.
        total_computation_time=max(1, round(task["deadline"] - time.time())),
        num_workers=task["threads"],
        seed=task["seed"],
    )
    queue, done = spyrrow.ProgressQueue(), threading.Event()
    feasible = (spyrrow.ReportType.ExplFeas, spyrrow.ReportType.CmprFeas)

    def write(solution: Any) -> None:
        placed = [(int(at.id), at.rotation, *at.translation) for at in solution.placed_items]
        with open(task["output"], "a", encoding="utf-8") as output:
            print(json.dumps(placed), file=output)

    def follow() -> None:
        while not done.wait(_POLL_SECONDS):
            if found := [solution for kind, solution in queue.drain() if kind in feasible]:
                write(found[-1])

    follower = threading.Thread(target=follow, daemon=True)
    follower.start()
    final = spyrrow.StripPackingInstance("", task["width"], items).solve(config, queue)
    done.set()
    follower.join()
    write(final)


if __name__ == "__main__":
    main()
