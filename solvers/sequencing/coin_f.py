"""COIN-F, Tanontong and Chutima's method, is COIN (see `coin.py`) with a fuzzy step.

Once a period, a controller sets the step from two inputs. PC is how far the generation's own first
Pareto rank has moved, and NC is how many generations did not improve the archive. The paper's
membership functions are lost, so their corners are our reading of its worked example.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from packbench.problems.errors import InputError
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.coin import Coin
from packbench.solvers.sequencing.population.base import Generations

LOW, MEDIUM, HIGH = range(3)
RULES = ((MEDIUM, HIGH, HIGH), (MEDIUM, MEDIUM, MEDIUM), (LOW, LOW, MEDIUM))
"""This gives the level of the step, with a row for each level of PC and a column for NC."""

Corners = tuple[float, float, float, float]
"""Low falls from the first to the second; high rises from the third to the fourth."""

# Distances are taken for this many pairs of points at a time, to bound the memory.
_PAIRS_IN_BATCH = 1_000_000


@dataclass(frozen=True)
class CoinF(Coin):
    """Takes small steps while the front advances, and large ones when it stalls."""

    period: int = 5
    levels: tuple[float, float, float] = (0.1, 0.2, 0.3)
    progress_corners: Corners = (0.0, 0.28, 0.42, 0.7)
    stall_corners: Corners = (0.0, 0.4, 0.6, 1.0)
    """These are shares of the period."""

    def __post_init__(self) -> None:
        super().__post_init__()
        in_range(self, "period", 1)
        if not all(0 <= level <= 100 for level in self.levels):
            raise InputError(f"levels must be between 0 and 100, not {list(self.levels)}")
        for name in ("progress_corners", "stall_corners"):
            a, b, c, d = corners = getattr(self, name)
            if not a < b <= c < d:
                raise InputError(f"{name} must rise, as a < b <= c < d, not {list(corners)}")

    def steps(self, generations: Generations) -> Iterator[float]:
        step = self.step
        while True:
            earlier, stalls = generations.first_rank(), 0
            for _ in range(self.period):
                yield step
                stalls += not generations.improved
            step = self.controlled_step(progress(generations.first_rank(), earlier), stalls)

    def controlled_step(self, advance: float, stalls: int) -> float:
        """Returns k: the mean of the levels, each weighted by its rules' root sum of squares."""
        squares = [0.0, 0.0, 0.0]
        for rules, one in zip(RULES, memberships(advance, self.progress_corners), strict=True):
            others = memberships(stalls / self.period, self.stall_corners)
            for level, other in zip(rules, others, strict=True):
                squares[level] += min(one, other) ** 2
        strengths = list(map(math.sqrt, squares))
        return float(np.dot(strengths, self.levels)) / sum(strengths)


def memberships(value: float, corners: Corners) -> tuple[float, float, float]:
    a, b, c, d = corners
    low, high = min(max((b - value) / (b - a), 0), 1), min(max((value - c) / (d - c), 0), 1)
    return low, 1 - low - high, high


def progress(front: FloatArray, earlier: FloatArray) -> float:
    """Returns PC: the mean distance to the nearest earlier point, in scaled objectives."""
    ranges = np.maximum(np.ptp(np.concatenate((front, earlier)), axis=0), 1)
    front, earlier = front / ranges, earlier / ranges
    batches = np.array_split(front, 1 + len(front) * len(earlier) // _PAIRS_IN_BATCH)
    nearest = [((each[:, np.newaxis] - earlier) ** 2).sum(axis=2).min(axis=1) for each in batches]
    return float(np.sqrt(np.concatenate(nearest)).mean())
