"""Runs simulated annealing over the order in which parts are placed."""

from dataclasses import dataclass

from packbench.solvers.contract import Context
from packbench.solvers.nesting.order_search.base import Orders, OrderSearch, swapped
from packbench.solvers.parameters import in_range


@dataclass(frozen=True)
class Annealing(OrderSearch):
    """Takes a swap that adds the share d to the length with probability exp(-d / temperature).

    The temperature falls geometrically over the budget. It is one chain, so it uses one worker.
    """

    start_temperature: float = 0.01
    end_temperature: float = 0.001

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "start_temperature", 1e-9, 1)
        in_range(self, "end_temperature", 1e-9, self.start_temperature)

    def search(self, orders: Orders, run: Context) -> None:
        order = orders.random()
        [length] = orders.lengths([order])
        cooling = self.end_temperature / self.start_temperature
        while orders.can_improve():
            temperature = self.start_temperature * cooling ** run.progress()
            neighbour = swapped(order, *orders.random_swaps(1))
            [new_length] = orders.lengths([neighbour])
            if new_length <= length * (1 + run.rng.exponential(temperature)):
                order, length = neighbour, new_length
