"""Runs PackingSolver, Florian Fontan's open solver for bars, containers and sheets.

It needs Python 3.12 or later, so it may run under another interpreter than packbench does. It
takes no seed.
"""

import math
import os
import sys
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import Any, ClassVar, Literal

from packbench.problems import cutting, nesting, pallets
from packbench.problems.errors import InputError
from packbench.problems.registry import find_problem
from packbench.solvers.contract import Context
from packbench.solvers.peers.process import INSTALL, has_module, solutions

PYTHON_VARIABLE = "PACKBENCH_PACKINGSOLVER_PYTHON"

Task = dict[str, Any]
"""`programs/run_packingsolver.py` builds the peer's instance from this."""
Bin = dict[str, Any]
"""A bin of the peer's solution has the keys `type`, `copies` and `items`."""

# It multiplies three lengths in 64-bit integers.
_MAX_VOLUME = 2**62


@dataclass(frozen=True)
class _PackingSolver:
    problem: ClassVar[str]
    peer: ClassVar[bool] = True

    algorithm: Literal[
        "automatic", "column_generation", "sequential_value_correction", "tree_search"
    ] = "automatic"
    """By default it chooses several algorithms, which then share the run's cores."""
    python: str | None = None
    """This interpreter must have the peer. The default is that in `PYTHON_VARIABLE`, or ours."""

    def validate(self, instance: Any) -> None:
        if not has_module(self._interpreter(), "packingsolver"):
            raise InputError(
                f"packingsolver is not installed in {self._interpreter()}. On Python 3.12 or "
                f"later, run in packbench's folder: {INSTALL}. Or run `python3.12 -m venv DIR && "
                f"DIR/bin/pip install packingsolver`, and set solver.python or {PYTHON_VARIABLE} "
                "to DIR/bin/python"
            )
        self.task(instance)

    def warm_up(self) -> None:
        has_module(self._interpreter(), "packingsolver")

    def solve(self, instance: Any, run: Context) -> Any:
        task: Task = {**self.task(instance), "algorithm": self.algorithm}
        plan = None
        for solution in solutions(self._interpreter(), "run_packingsolver.py", task, run):
            plan = self.plan(instance, solution["bins"])
            verdict = find_problem(self.problem).check(instance, plan)
            if not verdict.feasible:
                print(f"a plan of PackingSolver fails the check: {verdict.violations[0]}")
                continue
            if task["objective"] == "BinPacking":
                run.prove(solution["min_bins"] * task["bins"][0][1]["cost"])
            run.report(plan, verdict.objective or 0)
        # If no plan passed, the last one makes the run invalid.
        return run.best.plan if run.best else plan

    def task(self, instance: Any) -> Task:
        """Translates the instance, or raises `InputError` for a rule that the peer cannot keep."""
        raise NotImplementedError

    def plan(self, instance: Any, bins: list[Bin]) -> Any:
        raise NotImplementedError

    def _interpreter(self) -> str:
        return os.path.expanduser(self.python or os.environ.get(PYTHON_VARIABLE) or sys.executable)


def _objective(kinds_of_bin: int, goal: str) -> str:
    name = "BinPacking" if kinds_of_bin == 1 else "VariableSizedBinPacking"
    return f"{name}WithLeftovers" if goal == "remnant" else name


@dataclass(frozen=True)
class BarPackingSolver(_PackingSolver):
    """Runs the peer PackingSolver on bars of one material."""

    problem: ClassVar[str] = "cutting"

    def task(self, instance: cutting.Instance) -> Task:
        if instance.has_materials:
            raise InputError("PackingSolver is given one material only")

        def with_kerf(length: Fraction) -> list[int]:
            return [int((length + instance.kerf) * instance.scale)]

        count = sum(piece.quantity for piece in instance.pieces.values())
        by_cost = instance.goal == "cost"
        return {
            "module": "onedimensional",
            "objective": _objective(len(instance.available), instance.goal),
            "bins": [
                (
                    with_kerf(stock.length - 2 * instance.trim),
                    {
                        "copies": stock.quantity or count,
                        "cost": float(stock.cost if by_cost else stock.length),
                    },
                )
                for stock in instance.available
            ],
            "items": [
                (with_kerf(piece.length), {"copies": piece.quantity})
                for piece in instance.pieces.values()
            ],
        }

    def plan(self, instance: cutting.Instance, bins: list[Bin]) -> cutting.CuttingPlan:
        stock, pieces = instance.available, list(instance.pieces)
        return tuple(
            cutting.Bars(
                stock[bar["type"]].id, bar["copies"], Counter(pieces[i] for (i,) in bar["items"])
            )
            for bar in bins
            if bar["items"]
        )


@dataclass(frozen=True)
class BoxPackingSolver(_PackingSolver):
    """Runs the peer PackingSolver on stacked loads without a support rule or load limits."""

    problem: ClassVar[str] = "pallets"

    def task(self, instance: pallets.Instance) -> Task:
        if instance.mode != "stacked":
            raise InputError("PackingSolver places boxes, so it does not take volume mode")
        if instance.support:
            raise InputError("PackingSolver keeps no support rule; compare with --with support=0")
        if instance.has_load_limits:
            raise InputError("PackingSolver keeps neither stackable nor max_load as we define them")
        scale, count = _scale(instance), sum(box.quantity for box in instance.boxes)
        if max(pallet.volume for pallet in instance.pallets) * scale**3 * count > _MAX_VOLUME:
            raise InputError("the lengths have too many digits for PackingSolver's whole numbers")
        fill = instance.goal == "fill"
        return {
            "module": "box",
            "objective": "Knapsack" if fill else _objective(len(instance.pallets), "cost"),
            "bins": [
                (
                    [int(side * scale) for side in pallet.size],
                    {
                        "copies": pallet.quantity or count,
                        "cost": float(pallet.cost),
                        "maximum_weight": pallet.max_weight and float(pallet.max_weight),
                    },
                )
                for pallet in instance.pallets
            ],
            "items": [
                (
                    [int(side * scale) for side in box.size],
                    {
                        "copies": box.quantity,
                        "weight": float(box.weight),
                        "profit": float(box.value) if fill else None,
                        "rotations": _rotations(box),
                    },
                )
                for box in instance.boxes
            ],
        }

    def plan(self, instance: pallets.Instance, bins: list[Bin]) -> pallets.Plan:
        scale, loads = _scale(instance), []
        for each in bins:
            placements = []
            for index, x, y, z, axes in sorted(each["items"], key=lambda item: item[3]):
                box = instance.boxes[index]
                size = tuple(float(box.size["XYZ".index(axis)]) for axis in axes)
                placements.append(pallets.Placement(box.id, x / scale, y / scale, z / scale, size))
            if placements:
                load = pallets.Load(instance.pallets[each["type"]].id, tuple(placements))
                loads += [load] * each["copies"]
        return tuple(loads)


def _scale(instance: pallets.Instance) -> int:
    sizes = [*(box.size for box in instance.boxes), *(pallet.size for pallet in instance.pallets)]
    return math.lcm(*(side.denominator for size in sizes for side in size))


def _rotations(box: pallets.Box) -> list[str]:
    """Returns the allowed rotations, each named for the box's axes that lie along x, y and z."""
    upright = {"X": "length", "Y": "width", "Z": "height"}
    return ["".join(axes) for axes in permutations("XYZ") if upright[axes[2]] in box.vertical]


@dataclass(frozen=True)
class IrregularPackingSolver(_PackingSolver):
    """Runs the peer PackingSolver on irregular parts, on a strip or on sheets."""

    problem: ClassVar[str] = "nesting"

    def task(self, instance: nesting.Instance) -> Task:
        count = sum(part.quantity for part in instance.parts)
        bins = [
            (_rings(sheet), {"copies": sheet.quantity or count, "cost": sheet.cost})
            for sheet in instance.sheets
        ]
        objective = _objective(len(bins), instance.goal) if bins else "OpenDimensionX"
        if not bins:
            # The strip is long enough for all the parts in one row, however they are turned.
            length, width = 2 * instance.margin, instance.strip_width
            for part in instance.parts:
                diagonal = math.dist(part.outline.min(axis=0), part.outline.max(axis=0))
                length += part.quantity * (diagonal + instance.spacing)
            bins = [([[(0, 0), (length, 0), (length, width), (0, width)]], {"copies": 1})]
        return {
            "module": "irregular",
            "objective": objective,
            "spacing": instance.spacing,
            "margin": instance.margin,
            "bins": bins,
            "items": [
                (_rings(part), {"copies": part.quantity, "allowed_rotations": _angle_ranges(part)})
                for part in instance.parts
            ],
        }

    def plan(self, instance: nesting.Instance, bins: list[Bin]) -> Any:
        def layout(each: Bin) -> nesting.Layout:
            return tuple(
                nesting.Placement(instance.parts[index].id, *position)
                for index, *position in each["items"]
            )

        if not instance.sheets:
            return layout(bins[0])
        return tuple(
            nesting.SheetLayout(instance.sheets[each["type"]].id, layout(each))
            for each in bins
            for _ in range(each["copies"])
            if each["items"]
        )


def _rings(shape: nesting.Part | nesting.Sheet) -> list[Any]:
    """Returns the outline and then the holes, all anticlockwise."""
    return [shape.outline.tolist(), *(hole[::-1].tolist() for hole in shape.holes)]


def _angle_ranges(part: nesting.Part) -> list[tuple[float, float, bool]]:
    ranges = [(angle, angle) for angle in part.rotations] if part.rotations else [(0.0, 360.0)]
    return [(low, high, mirrored) for mirrored in part.sides for low, high in ranges]
