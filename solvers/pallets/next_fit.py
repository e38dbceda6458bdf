"""Loads by next fit on volume and weight, which is a rule of thumb and takes no search."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from packbench.problems.pallets import Instance, Plan
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.pallets.model import (
    LoadPattern,
    PalletOrder,
    refuse_extensions,
    require_mode,
)


@dataclass(frozen=True)
class NextFit:
    """Fills pallets of the best-value size one after another, type by type (volume mode)."""

    problem: ClassVar[str] = "pallets"

    def validate(self, instance: Instance) -> None:
        require_mode(instance, "volume")
        refuse_extensions(instance)

    def solve(self, instance: Instance, run: Context) -> Plan:
        order = PalletOrder(instance)
        patterns = next_fit(order, order.quantities)
        run.spend()
        run.report(plan := tuple(map(order.volume_load, patterns)), order.cost(patterns))
        return plan


def next_fit(
    order: PalletOrder, counts: IntArray, pallets: IntArray | None = None
) -> list[LoadPattern]:
    """Goes type by type, and closes a pallet when the next box does not fit.

    `pallets` gives each box type's pallet type: by default the best buy that takes it.
    """
    if pallets is None:
        held = order.capacities / np.maximum(1, order.sizes @ counts.astype(float))[:, None]
        scarce = held[0] if not order.sizes[1].any() else held.min(axis=0)
        rates = order.costs / np.maximum(scarce, 1e-200)
        pallets = np.where(order.fits, rates[:, None], np.inf).argmin(axis=0)
    patterns = []
    for pallet in np.unique(pallets).tolist():
        boxes = np.flatnonzero((pallets == pallet) & (counts > 0))
        empty = room = order.capacities[:, pallet].tolist()
        lots: dict[int, int] = {}
        for box, size in zip(boxes.tolist(), order.sizes.T[boxes].tolist(), strict=True):
            left = int(counts[box])
            while left:
                if count := min(left, _most(room, size)):
                    lots[box], left = count, left - count
                    room = [free - count * each for free, each in zip(room, size, strict=True)]
                if left:
                    patterns.append(_pattern(pallet, lots))
                    full = _most(empty, size)
                    repeats = (left - 1) // full
                    patterns += [_pattern(pallet, {box: full})] * repeats
                    room, lots, left = empty, {}, left - repeats * full
        if lots:
            patterns.append(_pattern(pallet, lots))
    return patterns


def _most(room: list[int], size: list[int]) -> int:
    return min(free // each for free, each in zip(room, size, strict=True) if each)


def _pattern(pallet: int, lots: dict[int, int]) -> LoadPattern:
    return LoadPattern(
        pallet, np.array(list(lots), np.int64), np.array(list(lots.values()), np.int64)
    )
