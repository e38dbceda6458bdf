"""Scores and reports plans on sheets, bounds their objective, and completes them with boxes."""

import math
import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from packbench.problems.nesting.instance import ROUNDING, Instance, Sheet
from packbench.problems.nesting.layout import Layout, SheetLayout
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.nesting.geometry.box_columns import in_columns, tightest_poses
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses

UsedSheet = tuple[int, Arrangement]
"""Is a kind of sheet, by its place in the instance, and the parts on it."""

# A sheet of boxes is chosen from no more parts than would cover it so many times.
_CHOICE = 3


class SheetStock:
    """Keeps the best plan's objective and its sheets, of which the last has the remnant."""

    def __init__(self, poses: Poses, run: Context) -> None:
        self.poses, self._run = poses, run
        self.used: list[UsedSheet] = []
        self.report_seconds = 0.0
        self._objective, self._bound = math.inf, lower_bound(poses.instance)
        run.prove(self._bound)

    @property
    def is_proven(self) -> bool:
        return self._objective <= self._bound * (1 + ROUNDING)

    def offer(self, used: Sequence[UsedSheet]) -> None:
        """Completes a plan with columns of boxes, and reports it if it is valid and better."""
        began, instance = time.perf_counter(), self.poses.instance
        left = np.array([part.quantity for part in instance.parts])
        for _, arrangement in used:
            left -= np.bincount(self.poses.part[arrangement.poses], minlength=len(left))
        spare = np.array([sheet.quantity or np.inf for sheet in instance.sheets], float)
        spare -= np.bincount([kind for kind, _ in used], minlength=len(spare))
        if (spare < 0).any() or (more := self._in_boxes(left, spare)) is None:
            return
        used = [*used, *more]
        sheets = [instance.sheets[kind] for kind, _ in used]
        lengths = [self.poses.length(each) + 2 * instance.margin for _, each in used]
        refunds = list(map(_refund, sheets, lengths))
        objective = math.fsum(sheet.cost for sheet in sheets)
        objective -= max(refunds) * (instance.goal == "remnant")
        if objective < self._objective:
            order = np.argsort(refunds, kind="stable").tolist()
            layouts = (self.poses.layout(used[at][1], sheets[at].bounds[:2]) for at in order)
            plan = tuple(map(SheetLayout, (sheets[at].id for at in order), layouts))
            self._objective, self.used = objective, [used[at] for at in order]
            self._run.report(plan, objective)
            self.report_seconds = time.perf_counter() - began

    def offer_strip(self, layout: Layout, length: float) -> None:
        """Reports a layout on a strip as wide as the best plan's only sheet, if it is better."""
        sheet = self.poses.instance.sheets[self.used[0][0]]
        if (objective := sheet.cost - _refund(sheet, length)) < self._objective:
            left, bottom, *_ = sheet.bounds
            moved = tuple(each._replace(x=each.x + left, y=each.y + bottom) for each in layout)
            self._objective = objective
            self._run.report((SheetLayout(sheet.id, moved),), objective)

    def _in_boxes(self, left: IntArray, spare: np.ndarray) -> list[UsedSheet] | None:
        """Stacks the parts' boxes on the cheapest rectangles, or returns None if they run out."""
        poses, margin = self.poses, self.poses.instance.margin
        used: list[UsedSheet] = []
        for kind, sheet in sorted(
            enumerate(poses.instance.sheets), key=lambda each: _rate(each[1])
        ):
            if not sheet.is_rectangle or not left.any():
                continue
            tightest = tightest_poses(poses, sheet.room(margin))
            order = np.flatnonzero(tightest >= 0)
            order = order[np.argsort(-poses.size[tightest[order], 0], kind="stable")]
            length, width = sheet.length - 2 * margin, sheet.width - 2 * margin
            while spare[kind] > 0 and len(order := order[left[order] > 0]):
                areas = poses.size[tightest[order]].prod(axis=1)
                counts = np.minimum(left[order], sheet.area // areas + 1).astype(np.int64)
                end = np.searchsorted(np.cumsum(areas * counts), _CHOICE * sheet.area) + 1
                chosen = np.repeat(tightest[order[:end]], counts[:end])
                arrangement = in_columns(poses, chosen, width, poses.clearance, length)
                if not (held := Counter(poses.part[arrangement.poses].tolist())):
                    break
                repeats = int(min(spare[kind], *(left[part] // n for part, n in held.items())))
                used += [(kind, arrangement)] * repeats
                left[list(held)] -= repeats * np.array(list(held.values()))
                spare[kind] -= repeats
        return None if left.any() else used


def lower_bound(instance: Instance) -> float:
    """Returns the cost of the parts' area on the cheapest sheets, or of the fewest whole ones."""
    bound, area = 0.0, instance.part_area
    for sheet in sorted(instance.sheets, key=_rate):
        covered = min(area, sheet.area * (sheet.quantity or math.inf))
        bound, area = bound + covered * _rate(sheet), area - covered
    if instance.goal == "cost":
        largest = max(sheet.area for sheet in instance.sheets)
        count = math.ceil(instance.part_area / largest * (1 - 1e-6))
        return max(bound * (1 - 1e-6), count * min(sheet.cost for sheet in instance.sheets))
    return bound


def _rate(sheet: Sheet) -> float:
    return sheet.cost / sheet.area


def _refund(sheet: Sheet, length: float) -> float:
    """Returns the worth of the sheet beyond that length."""
    return sheet.area_beyond(sheet.bounds[0] + length) * _rate(sheet)
