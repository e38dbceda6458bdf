"""Runs NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) on orders of cars.

Tournaments choose the parents, and the best of parents and children survive. This module has the
selection, and `operators.py` has the crossover and the mutation.
"""

from dataclasses import dataclass

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.nsga2.operators import breed
from packbench.solvers.sequencing.population.base import Generations, PopulationSearch, pareto_ranks


@dataclass(frozen=True)
class Nsga2(PopulationSearch):
    """Parents and children compete for a place by Pareto rank, then by crowding distance."""

    generations: int | None = None
    crossover: float = 0.9
    mutation: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "crossover", 0, 1)
        in_range(self, "mutation", 0, 1)

    def evolve(self, generations: Generations) -> None:
        rng, cars = generations.run.rng, np.arange(generations.encoding.size, dtype=np.uint32)
        orders, values = generations.score(
            rng.permuted(np.tile(cars, (self.population, 1)), axis=1)
        )
        while generations.should_continue():
            survivors = fittest_first(values)[: self.population]
            orders, values = orders[survivors], values[survivors]
            # With the fittest first, the lower of two places wins a tournament.
            mothers, fathers = orders[
                rng.integers(len(orders), size=(2, 2, len(orders))).min(axis=0)
            ]
            children, scores = generations.score(
                breed(mothers, fathers, self.crossover, self.mutation, rng)
            )
            orders, values = np.concatenate((children, orders)), np.concatenate((scores, values))


def fittest_first(values: FloatArray) -> IntArray:
    """Sorts by rank, then by crowding distance. Copies of an earlier point come last."""
    by_value = np.lexsort(values.T)
    copy = np.append(False, (values[by_value[1:]] == values[by_value[:-1]]).all(axis=1))
    distinct = by_value[~copy]
    ranks = pareto_ranks(values[distinct])
    fittest = distinct[np.lexsort((-crowding(values[distinct], ranks), ranks))]
    return np.concatenate((fittest, by_value[copy]))


def crowding(values: FloatArray, ranks: IntArray) -> FloatArray:
    """Returns the sum of the scaled gaps between each point's neighbours in its own rank.

    The points at the ends of a rank get infinity.
    """
    distances, sizes = np.zeros(len(values)), np.bincount(ranks)
    lasts = sizes.cumsum() - 1
    firsts = lasts - sizes + 1
    for column in values.T:
        order = np.lexsort((column, ranks))
        rising, gaps = column[order], np.zeros(len(column))
        gaps[1:-1] = rising[2:] - rising[:-2]
        gaps /= np.repeat(np.maximum(rising[lasts] - rising[firsts], 1), sizes)
        gaps[firsts] = gaps[lasts] = np.inf
        distances[order] += gaps
    return distances
