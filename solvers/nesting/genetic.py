"""Runs a genetic algorithm over the order in which parts are placed."""

from dataclasses import dataclass

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.nesting.order_search.base import Order, Orders, OrderSearch, swapped
from packbench.solvers.parameters import in_range


@dataclass(frozen=True)
class GeneticAlgorithm(OrderSearch):
    """Binary tournaments, order crossover and swaps. The best of parents and children survive."""

    population: int = 20
    crossover_rate: float = 0.7
    mutation_rate: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "population", 2, 1000)
        in_range(self, "crossover_rate", 0, 1)
        in_range(self, "mutation_rate", 0, 1)

    def search(self, orders: Orders, run: Context) -> None:
        members = [orders.random() for _ in range(self.population if orders.swap_count else 1)]
        lengths = orders.lengths(members)
        while orders.can_improve():
            children = [self._child(members, lengths, orders, run.rng) for _ in members]
            # Children come first, so that they win ties and the population can cross a plateau.
            members, lengths = children + members, orders.lengths(children) + lengths
            survivors = np.argsort(lengths, kind="stable")[: self.population]
            members, lengths = [members[i] for i in survivors], [lengths[i] for i in survivors]

    def _child(
        self, members: list[Order], lengths: list[float], orders: Orders, rng: np.random.Generator
    ) -> Order:
        mother, father = (
            members[min(rivals, key=lengths.__getitem__)]
            for rivals in rng.integers(len(members), size=(2, 2)).tolist()
        )
        child = mother
        if rng.random() < self.crossover_rate:
            child = order_crossover(mother, father, *sorted(rng.integers(len(mother) + 1, size=2)))
        # A plain copy would waste its evaluation.
        if rng.random() < self.mutation_rate or np.array_equal(child, mother):
            child = swapped(child, *orders.random_swaps(1))
        return child


def order_crossover(mother: Order, father: Order, start: int, stop: int) -> Order:
    """Returns the mother, with her parts from `start` to `stop` in the father's order."""
    middle = father[np.isin(father, mother[start:stop])]
    return np.concatenate((mother[:start], middle, mother[stop:]))
