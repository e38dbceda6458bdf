"""Defines the paper's chromosomes and their decoder."""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.pallets.model import LoadPattern, PalletOrder
from packbench.solvers.pallets.next_fit import next_fit

# 1 - 0.3 is a little above 0.7 in floating point, which must not round 7 of 10 up to 8.
_ROUNDING = 1e-9


class Chromosomes(NamedTuple):
    """Holds one chromosome in each row of its arrays."""

    ordinals: IntArray
    """Each gene is a position, from 0, in the list of box types not yet taken."""
    fractions: FloatArray
    """One per box type, which splits it into two lots."""
    pallets: IntArray

    def rows(self, chosen: IntArray | slice) -> "Chromosomes":
        return Chromosomes(self.ordinals[chosen], self.fractions[chosen], self.pallets[chosen])


def joined(*groups: Chromosomes) -> Chromosomes:
    ordinals, fractions, pallets = map(np.concatenate, zip(*groups, strict=True))
    return Chromosomes(ordinals, fractions, pallets)


@no_alloc_kernel
def decode_order(ordinals: IntArray, sequence: IntArray) -> None:
    """Writes the box types in the order that the genes take them."""
    for place in range(len(ordinals)):
        sequence[place] = place
    for place in range(len(ordinals)):
        taken = sequence[place + ordinals[place]]
        for later in range(place + ordinals[place], place, -1):
            sequence[later] = sequence[later - 1]
        sequence[place] = taken


@no_alloc_kernel
def larger_lot(quantity: int, fraction: float) -> int:
    return int(np.ceil(quantity * max(fraction, 1 - fraction) - _ROUNDING))


@no_alloc_kernel
def _pallet_for(types: IntArray, box: int, lot: int, limits: IntArray) -> tuple[int, int]:
    """Returns the cheapest pallet type that takes the lot or, if none does, the most of it."""
    chosen, most = 0, 0
    for row in range(len(limits)):
        count = min(lot, limits[row, 0] // types[box, 0])
        if types[box, 1] > 0:
            count = min(count, limits[row, 1] // types[box, 1])
        if count > most:
            chosen, most = row, count
    return chosen, most


@no_alloc_kernel
def decode(
    genes: Chromosomes, types: IntArray, limits: IntArray, prices: FloatArray, work: tuple
) -> int:
    """Costs every chromosome, and returns how many rows of `lots` describe the last one.

    `types` has rows of volume, weight and quantity. `limits` has rows of volume and weight for
    the pallet types, cheapest first. `work` is the `costs` and `lots` (rows of listed pallet, box
    type and count) to write, the listed `pallets` (type, room, used) and the types' `sequence`.
    """
    costs, lots, pallets, sequence = work
    made = 0
    for row in range(len(genes.ordinals)):
        listed, made, cost = genes.pallets.shape[1], 0, 0.0
        for place in range(listed):
            kind = genes.pallets[row, place]
            pallets[place, 0], pallets[place, 3] = kind, 0
            pallets[place, 1], pallets[place, 2] = limits[kind, 0], limits[kind, 1]
        decode_order(genes.ordinals[row], sequence)
        for box in sequence:
            larger = larger_lot(types[box, 2], genes.fractions[row, box])
            for whole in (larger, types[box, 2] - larger):
                left = whole
                while left > 0:
                    lot, place = left, 0
                    while place < listed and (
                        lot * types[box, 0] > pallets[place, 1]
                        or lot * types[box, 1] > pallets[place, 2]
                    ):
                        place += 1
                    if place == listed:
                        kind, lot = _pallet_for(types, box, left, limits)
                        pallets[place, 0], pallets[place, 3] = kind, 0
                        pallets[place, 1], pallets[place, 2] = limits[kind, 0], limits[kind, 1]
                        listed += 1
                    if not pallets[place, 3]:
                        cost += prices[pallets[place, 0]]
                    pallets[place, 1] -= lot * types[box, 0]
                    pallets[place, 2] -= lot * types[box, 1]
                    pallets[place, 3] = 1
                    lots[made, 0], lots[made, 1], lots[made, 2] = place, box, lot
                    made += 1
                    left -= lot
        costs[row] = cost
    return made


def parts_of_types(order: PalletOrder) -> IntArray:
    """Returns how many even parts keep each type within two of the smallest pallets."""
    most = np.maximum(1, order.max_counts(smallest_pallet(order), order.quantities))
    return -(-order.quantities // (2 * most))


def smallest_pallet(order: PalletOrder) -> int:
    return int(np.lexsort((order.costs, order.capacities[0]))[0])


class ChromosomeDecoder:
    """Costs chromosomes. Its box types are the order's, with the oversized ones split."""

    def __init__(self, order: PalletOrder) -> None:
        self.order = order
        parts = parts_of_types(order)
        self.boxes = np.repeat(np.arange(len(parts)), parts)
        place = np.arange(len(self.boxes)) - np.repeat(np.cumsum(parts) - parts, parts)
        each, extra = np.divmod(order.quantities[self.boxes], parts[self.boxes])
        self._types = np.column_stack((*order.sizes[:, self.boxes], each + (place < extra)))
        self.pallet_types = np.argsort(order.costs, kind="stable")
        """What the genes of the third part stand for."""
        self._limits = np.ascontiguousarray(order.capacities.T[self.pallet_types])
        self._prices = order.costs[self.pallet_types]
        smallest = smallest_pallet(order)
        homes = np.where(order.fits[smallest], smallest, order.fits.argmax(axis=0))
        self.listed = len(next_fit(order, order.quantities, homes))

    def random(self, count: int, rng: np.random.Generator) -> Chromosomes:
        types = len(self.boxes)
        return Chromosomes(
            rng.integers(np.arange(types, 0, -1), size=(count, types)),
            rng.random((count, types)),
            rng.integers(len(self.pallet_types), size=(count, self.listed)),
        )

    def __call__(self, genes: Chromosomes) -> FloatArray:
        return self._decoded(genes)[0]

    def patterns(self, genes: Chromosomes) -> list[LoadPattern]:
        """Returns the loads of the last chromosome."""
        _, lots, pallets = self._decoded(genes)
        lots = lots[np.argsort(lots[:, 0], kind="stable")]
        patterns = []
        for held in np.split(lots, np.flatnonzero(np.diff(lots[:, 0])) + 1):
            counts = np.bincount(self.boxes[held[:, 1]], held[:, 2]).astype(np.int64)
            patterns.append(LoadPattern.of(int(self.pallet_types[pallets[held[0, 0], 0]]), counts))
        return patterns

    def _decoded(self, genes: Chromosomes) -> tuple[FloatArray, IntArray, IntArray]:
        # A type's two lots are each divided at most once, as two small pallets hold it all.
        max_lots = 4 * len(self.boxes)
        costs, lots = np.empty(len(genes.ordinals)), np.empty((max_lots, 3), np.int64)
        pallets = np.empty((genes.pallets.shape[1] + max_lots, 4), np.int64)
        work = costs, lots, pallets, np.empty(len(self.boxes), np.int64)
        made = decode(genes, self._types, self._limits, self._prices, work)
        return costs, lots[:made], pallets
