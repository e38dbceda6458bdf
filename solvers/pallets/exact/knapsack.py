"""Fills one pallet by volume and weight alone: branch and bound for a knapsack of two limits."""

import numpy as np

from packbench.problems.pallets import Load
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.pallets.model import LoadPattern, PalletOrder
from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest, FillResult
from packbench.solvers.pallets.next_fit import next_fit

NODES_PER_EVALUATION = 200
# One search stays within some tens of milliseconds.
_MAX_NODES = 3_000_000
# The two limits are also merged into one, in whichever of these proportions bounds best.
_BLENDS = np.linspace(0, 1, 9)[:, None]
_TOLERANCE = 1e-10


@no_alloc_kernel
def search(
    items: IntArray, room: IntArray, figures: FloatArray, counts: IntArray, max_nodes: int
) -> int:
    """Searches depth first, taking the most of each type first. Returns the nodes used.

    `items` has rows of volume, weight and quantity. `figures` has rows of value and blended size,
    then the best value per size and the total value from this type on. The first row of `counts`
    is scratch, and the second gets the best load.
    """
    types, taken = len(items), counts[0]
    volume, weight, blend = room[0], room[1], 1.0
    value, best, level, nodes = 0.0, 0.0, 0, 0
    while True:
        while level < types:
            remaining = min(blend * figures[level, 2], figures[level, 3])
            if value + remaining <= best * (1 + _TOLERANCE):
                break
            count = min(items[level, 2], volume // items[level, 0])
            if items[level, 1] > 0:
                count = min(count, weight // items[level, 1])
            taken[level] = count
            volume, weight = volume - count * items[level, 0], weight - count * items[level, 1]
            value, blend = value + count * figures[level, 0], blend - count * figures[level, 1]
            level += 1
            nodes += 1
        if value > best * (1 + _TOLERANCE):
            best = value
            for each in range(types):
                counts[1, each] = taken[each] if each < level else 0
        while level > 0 and taken[level - 1] == 0:
            level -= 1
        nodes += 1
        if level == 0:
            return min(nodes, max_nodes - 1)
        if nodes >= max_nodes:
            return max_nodes
        last = level - 1
        dropped = taken[last] if level == types else 1
        taken[last] -= dropped
        volume, weight = volume + dropped * items[last, 0], weight + dropped * items[last, 1]
        value, blend = value - dropped * figures[last, 0], blend + dropped * figures[last, 1]


class TwoLimitKnapsack:
    def __init__(self, order: PalletOrder) -> None:
        self.order = order
        self.fits = order.fits

    def __call__(self, request: FillRequest) -> FillResult:
        sizes, room = self.order.sizes[:, request.boxes], self.order.capacities[:, request.pallet]
        values, shares = request.values, sizes / np.maximum(1, room[:, None])
        blends = np.maximum((1 - _BLENDS) * shares[0] + _BLENDS * shares[1], 1e-30)
        upper_bounds = _fractional_values(values, blends, request.counts)
        blend = blends[upper_bounds.argmin()]

        # Among types of about the same value per size, large ones first.
        noise = np.random.default_rng(request.seed).uniform(0.99, 1, len(values))
        ranked = np.argsort(-values / blend**0.98 * noise)
        values, blend, supply = values[ranked], blend[ranked], request.counts[ranked]
        rates = np.maximum.accumulate((values / blend)[::-1])[::-1]
        totals = np.cumsum((values * supply)[::-1])[::-1]
        counts = np.zeros((2, len(values)), np.int64)
        evaluations = min(request.effort, request.max_evaluations)
        max_nodes = min(_MAX_NODES, evaluations * NODES_PER_EVALUATION)
        items = np.column_stack((*sizes[:, ranked], supply))
        figures = np.column_stack((values, blend, rates, totals))
        nodes = search(items, room.copy(), figures, counts, max_nodes)

        best = counts[1, np.argsort(ranked)]
        pattern = LoadPattern(request.pallet, request.boxes[best > 0], best[best > 0])
        upper_bound = float(counts[1] @ values if nodes < max_nodes else upper_bounds.min())
        return FillResult(
            [pattern], -(-nodes // NODES_PER_EVALUATION), upper_bound * (1 + 2 * _TOLERANCE)
        )

    def quick_loads(self, counts: IntArray) -> list[LoadPattern]:
        return next_fit(self.order, counts)

    def without(self, pattern: LoadPattern, surplus: IntArray) -> LoadPattern:
        left = np.maximum(0, pattern.counts - surplus[pattern.boxes])
        surplus[pattern.boxes] -= pattern.counts - left
        return LoadPattern(pattern.pallet, pattern.boxes[left > 0], left[left > 0])

    def load(self, pattern: LoadPattern) -> Load:
        return self.order.volume_load(pattern)


def _fractional_values(values: FloatArray, blends: FloatArray, counts: IntArray) -> FloatArray:
    """Dantzig's bound under each blend: the best value if one box could be cut."""
    ranked = np.argsort(-values / blends, axis=1)
    sizes = np.take_along_axis(blends * counts, ranked, axis=1)
    before = np.cumsum(sizes, axis=1) - sizes
    bounds: FloatArray = (np.clip((1 - before) / sizes, 0, 1) * (values * counts)[ranked]).sum(
        axis=1
    )
    return bounds
