"""Runs tabu search over the order in which parts are placed.

After "Non-Convex Nesting Algorithm Using Tabu Search and Multi-Phase Placement".
"""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from packbench.solvers.contract import Context
from packbench.solvers.nesting.order_search.base import Orders, OrderSearch, Swap, swapped
from packbench.solvers.parameters import in_range


@dataclass(frozen=True)
class TabuSearch(OrderSearch):
    """Moves to the best of some random swaps, even if it is worse, and then forbids that swap."""

    neighbours: int = 20
    tenure: int = 50

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "neighbours", 1, 1000)
        in_range(self, "tenure", 0, 10_000)

    def search(self, orders: Orders, run: Context) -> None:
        order = orders.random()
        orders.lengths([order])
        # With few parts the tenure shrinks, so that some swap is always allowed.
        tabu: deque[Swap] = deque(maxlen=min(self.tenure, max(0, orders.swap_count - 1)))
        while orders.can_improve():
            swaps = draw_swaps(orders, tabu, self.neighbours)
            neighbours = [swapped(order, swap) for swap in swaps]
            lengths = orders.lengths(neighbours)
            best = lengths.index(min(lengths))
            order = neighbours[best]
            tabu.append(swaps[best])


def draw_swaps(orders: Orders, tabu: Collection[Swap], count: int) -> list[Swap]:
    """Returns `count` different swaps of unlike parts that are not tabu, or all that there are."""
    count, forbidden = min(count, orders.swap_count - len(tabu)), set(tabu)
    swaps: dict[Swap, None] = {}
    while len(swaps) < count:
        draws = orders.random_swaps(count + len(tabu))
        swaps |= dict.fromkeys(swap for swap in draws if swap not in forbidden)
    return list(swaps)[:count]
