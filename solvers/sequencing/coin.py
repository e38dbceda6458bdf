"""Combinatorial optimisation with coincidence (COIN) is an estimation-of-distribution algorithm.

A matrix holds how likely each car is to follow each other one. Each generation samples orders
from it, rewards the pairs of the first Pareto rank and punishes those of the last. The source is
Tanontong and Chutima, "Multi-Objective Car Sequencing Problem on Mixed-Model Two-Sided Assembly
Lines with Combinatorial Optimization with Coincidence with Fuzzy Logic".

The matrix is in `population/coincidence_matrix.py`, and the scoring in `population/base.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat

from packbench.problems.errors import InputError
from packbench.problems.sequencing import Instance
from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.population.base import Generations, PopulationSearch, pareto_ranks
from packbench.solvers.sequencing.population.coincidence_matrix import CoincidenceMatrix

MAX_CARS = 2000
"""The matrix has an entry for each pair of cars, and sampling one order reads half of it."""


@dataclass(frozen=True)
class Coin(PopulationSearch):
    """Learns which car should follow which from the best and the worst of each generation."""

    step: float = 0.1
    floor: float = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "step", 0, 100)
        in_range(self, "floor", 1e-9, 0.99)

    def validate(self, instance: Instance) -> None:
        if instance.size > MAX_CARS:
            raise InputError(
                f"it has {instance.size:,} cars, and COIN's matrix takes at most {MAX_CARS:,}; "
                "use sequencing/pareto-search or sequencing/ranked-search"
            )

    def evolve(self, generations: Generations) -> None:
        matrix, steps = (
            CoincidenceMatrix(generations.encoding.size, self.floor),
            self.steps(generations),
        )
        while generations.should_continue():
            orders, values = generations.score(matrix.sample(self.population, generations.run))
            ranks = pareto_ranks(values)
            matrix.learn(orders[ranks == 0], orders[ranks == ranks.max()], next(steps))

    def steps(self, generations: Generations) -> Iterator[float]:
        """Yields the step k of each generation, once that generation has been scored."""
        return repeat(self.step)
