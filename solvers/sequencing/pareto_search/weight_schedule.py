"""Plans each annealing run of the Pareto search when it is due, from the archive as it is then."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.rng import new_seed
from packbench.solvers.sequencing.archive import ParetoArchive
from packbench.solvers.sequencing.local_search.worker import AnnealingRun

# A pass has this many weight vectors, beside one for each objective. Fewer allow longer runs.
_DIRECTIONS = 16
# Runs double in length from this many moves a car, to this many for each pair of cars.
_FIRST_MOVES, _MAX_MOVES = 50, 20
# Below this, setting up costs more than the run.
_MIN_MOVES = 2000
# Temperatures are in steps of the objective with most weight. Longer runs start hotter: at up to
# `_START_TEMPERATURE` times the square root of their moves for each pair of cars.
_START_TEMPERATURE, _END_TEMPERATURE = 0.12, 0.035
# No objective weighs less than this share of the weightiest, so that the ends are not dominated.
_MIN_WEIGHT = 0.05
# The search around a point makes at least this many moves a car, and at most this many a pair.
_MIN_NEIGHBOURS, _MAX_NEIGHBOURS = 20, 3


def annealing_runs(
    archive: ParetoArchive, steps: FloatArray, polish: float, rng: np.random.Generator
) -> Iterator[AnnealingRun]:
    size, count = archive.orders.shape[1], len(steps)
    moves, visits = max(_FIRST_MOVES * size, _MIN_MOVES), Counter[bytes]()
    while True:
        directions = (*np.eye(count), *rng.dirichlet(np.ones(count), _DIRECTIONS))
        for direction in directions:
            yield _annealing(archive, steps, direction, moves, rng)
        yield from _polishing(
            archive, steps, len(directions) * moves * polish / (1 - polish), visits, rng
        )
        moves = min(2 * moves, max(_MAX_MOVES * size**2, moves))


def _annealing(
    archive: ParetoArchive,
    steps: FloatArray,
    direction: FloatArray,
    moves: int,
    rng: np.random.Generator,
) -> AnnealingRun:
    """Starts from the best point in this direction, with objectives scaled by their ranges."""
    shares = direction * steps / np.maximum(np.ptp(archive.values, axis=0), steps)
    shares = np.maximum(shares / shares.max(), _MIN_WEIGHT)
    weights = shares / steps
    start = archive.orders[(archive.values @ weights).argmin()]
    temperature = (
        _START_TEMPERATURE * np.sqrt(np.clip(moves / len(start) ** 2, 1, 100)) / 3 ** rng.random()
    )
    return AnnealingRun(
        start,
        moves,
        weights,
        new_seed(rng),
        (temperature, _END_TEMPERATURE * np.sqrt(shares.min())),
    )


def _polishing(
    archive: ParetoArchive,
    steps: FloatArray,
    moves: float,
    visits: Counter[bytes],
    rng: np.random.Generator,
) -> Iterator[AnnealingRun]:
    """Yields Pareto local searches around the points that have been visited least."""
    size = archive.orders.shape[1]
    while moves > 0:
        orders, keys = archive.orders, [point.tobytes() for point in archive.values]
        fair = min(_MAX_NEIGHBOURS * size**2, int(moves / len(keys)))
        each = max(fair, _MIN_NEIGHBOURS * size, _MIN_MOVES // 2)
        queue = np.argsort(rng.random(len(keys)) + [visits[key] for key in keys])
        for index in queue[: 1 + min(int(moves // each), len(keys) // 4)]:
            visits[keys[index]] += 1
            moves -= each
            yield AnnealingRun(orders[index], each, 1 / steps, new_seed(rng), explore=True)
