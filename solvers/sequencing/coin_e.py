"""Runs COIN-E, the rival in the COIN-F paper (see `coin.py`).

The paper says only that it samples from tables in the ratio 70:10:10:10. In our reading, one
matrix learns from the Pareto rank, and one from each objective.
"""

from dataclasses import dataclass

import numpy as np

from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.coin import Coin
from packbench.solvers.sequencing.population.base import Generations, pareto_ranks
from packbench.solvers.sequencing.population.coincidence_matrix import CoincidenceMatrix


@dataclass(frozen=True)
class CoinE(Coin):
    """Samples from one matrix that learns from the Pareto rank, and one for each objective."""

    pareto_share: float = 0.7

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "pareto_share", 0, 1)

    def evolve(self, generations: Generations) -> None:
        encoding, run = generations.encoding, generations.run
        counts = self.counts(len(encoding.units))
        matrices = [CoincidenceMatrix(encoding.size, self.floor) for _ in counts]
        while generations.should_continue():
            samples = [
                each.sample(count, run) for each, count in zip(matrices, counts, strict=True)
            ]
            orders, values = generations.score(np.concatenate(samples))
            for matrix, merit in zip(matrices, (pareto_ranks(values), *values.T), strict=True):
                matrix.learn(orders[merit == merit.min()], orders[merit == merit.max()], self.step)

    def counts(self, objectives: int) -> list[int]:
        """Returns how many orders each matrix samples: 70, 10, 10 and 10 in the paper."""
        ends = np.linspace(self.pareto_share, 1, objectives + 1) * self.population
        return np.diff(ends.round().astype(int), prepend=0).tolist()
