"""Improves a sequence of pieces, which next fit decodes into bars, by swaps at a falling lag.

The method is from Jaidumrong, "Setup Type of Forward Heuristics on One Dimensional Cutting Stock
Problem". This file builds the first sequence and the plans, and `kernels.py` makes the swaps.
"""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

import numpy as np

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.problems.errors import InputError
from packbench.solvers.bin_packing.model import BinPacking, BinPlan, Pattern, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.cutting.forward.kernels import (
    BARS,
    LAG,
    PieceSequence,
    next_fit,
    swap_forward,
)
from packbench.solvers.cutting.model import CuttingModel, refuse_extensions
from packbench.solvers.kernels.arrays import IntArray

MAX_PIECES = 5000

# This many pieces are decoded between two looks at the clock.
_BATCH = 5_000_000


class Start(StrEnum):
    DESCENDING = "descending"
    ASCENDING = "ascending"
    SWITCHING = "switching"
    RANDOM = "random"


@dataclass(frozen=True)
class ForwardHeuristic:
    """Runs the forward heuristic. A swap is one evaluation."""

    problem: ClassVar[str] = "cutting"

    start: Start = Start.DESCENDING

    def validate(self, instance: Instance) -> None:
        refuse_extensions(instance)
        if (pieces := sum(piece.quantity for piece in instance.pieces.values())) > MAX_PIECES:
            raise InputError(
                f"cutting/forward takes up to {MAX_PIECES:,} pieces, not {pieces:,}; "
                "use cutting/exact"
            )

    def warm_up(self) -> None:
        one = np.zeros(1, np.int64)
        sequence = PieceSequence(one, one, np.zeros((1, 1), np.bool_), 1, 0)
        swap_forward(sequence, np.array([0, 0, *next_fit(sequence)]), 1)

    def solve(self, instance: Instance, run: Context) -> CuttingPlan | None:
        model = CuttingModel(instance, run)
        packing = model.packing
        items = first_sequence(packing.demand, self.start, run.rng)
        n, sizes = len(items), np.array(packing.sizes)[items]
        swapped = np.zeros((n, n), np.bool_)
        sequence = PieceSequence(np.arange(n), sizes, swapped, _capacity(packing), model.kerf)
        cursor, reported = np.array([n - 1, n - 1, *next_fit(sequence)]), None
        while True:
            if (z := cursor[BARS:].tolist()) != reported:
                reported = z
                if plan := _decoded(packing, items[sequence.pieces], sequence.capacity):
                    model.report(plan)
            if not cursor[LAG] or not run.has_budget():
                break
            run.spend(swap_forward(sequence, cursor, run.evaluations_left(_BATCH // n)))
        if run.best is None:
            raise InputError("cutting/forward found no plan within the stock; use cutting/exact")
        return model.best()


def first_sequence(demand: tuple[int, ...], start: Start, rng: np.random.Generator) -> IntArray:
    """Returns the item of each piece in cutting order. Items are numbered from the longest."""
    groups = np.arange(len(demand))
    if start is Start.ASCENDING:
        groups = groups[::-1]
    elif start is Start.SWITCHING:
        groups = rng.permutation(groups)
    items = np.repeat(groups, np.array(demand)[groups])
    return rng.permutation(items) if start is Start.RANDOM else items


def _capacity(packing: BinPacking) -> int:
    """Returns that of the longest stock that never runs out, if every piece fits it."""
    unlimited = max((kind.capacity for kind in packing.kinds if kind.limit is None), default=0)
    return unlimited if unlimited >= packing.sizes[0] else packing.largest_capacity


def _decoded(packing: BinPacking, items: IntArray, capacity: int) -> BinPlan | None:
    """Decodes by next fit. Each load, heaviest first, takes the cheapest bar that holds it."""
    loads: list[Counter[int]] = []
    room = 0
    for item in items.tolist():
        if packing.sizes[item] > room:
            loads.append(Counter())
            room = capacity
        loads[-1][item] += 1
        room -= packing.sizes[item]
    plan, left = BinPlan(), [kind.limit for kind in packing.kinds]
    by_cost = sorted(range(len(left)), key=lambda kind: packing.kinds[kind].cost)
    for contents in sorted(map(contents_of, loads), key=packing.load, reverse=True):
        load = packing.load(contents)
        fitting = (k for k in by_cost if left[k] != 0 and packing.kinds[k].capacity >= load)
        if (kind := next(fitting, None)) is None:
            return None
        if limit := left[kind]:
            left[kind] = limit - 1
        plan[Pattern(kind, contents)] += 1
    return plan
