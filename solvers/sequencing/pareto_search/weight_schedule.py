"""The walks of the Pareto search, each planned when it is due, from the archive as it is then."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.rng import new_seed
from packbench.solvers.sequencing.archive import Archive
from packbench.solvers.sequencing.local_search.worker import Leg

# Weight vectors in a pass, beside one for each objective. Fewer make longer walks.
_DIRECTIONS = 16
# Walks double in length from this many moves a car, to this many for each pair of cars.
_FIRST_MOVES, _MAX_MOVES = 50, 20
# Below this, setting out costs more than the walk.
_MIN_MOVES = 2000
# Temperatures are in steps of the weightiest objective. A walk needs time to recover from heat,
# so it starts at up to `_HEAT` times the root of its moves for each pair of cars.
_HEAT, _COLD = 0.12, 0.035
# No objective weighs less than this share of the weightiest, so that the ends are not dominated.
_MIN_PULL = 0.05
# The moves that search one point's neighbours, for each car and for each pair of cars.
_MIN_NEIGHBOURS, _MAX_NEIGHBOURS = 20, 3


def endless_walks(
    archive: Archive, steps: FloatArray, polish: float, rng: np.random.Generator
) -> Iterator[Leg]:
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
    archive: Archive, steps: FloatArray, direction: FloatArray, moves: int, rng: np.random.Generator
) -> Leg:
    """From the best point in this direction, with objectives scaled by the front's ranges."""
    pulls = direction * steps / np.maximum(np.ptp(archive.values, axis=0), steps)
    pulls = np.maximum(pulls / pulls.max(), _MIN_PULL)
    weights = pulls / steps
    start = archive.orders[(archive.values @ weights).argmin()]
    hot = _HEAT * np.sqrt(np.clip(moves / len(start) ** 2, 1, 100)) / 3 ** rng.random()
    return Leg(start, moves, weights, new_seed(rng), (hot, _COLD * np.sqrt(pulls.min())))


def _polishing(
    archive: Archive,
    steps: FloatArray,
    moves: float,
    visits: Counter[bytes],
    rng: np.random.Generator,
) -> Iterator[Leg]:
    """Pareto local search: the neighbours of the points that have been visited least."""
    size = archive.orders.shape[1]
    while moves > 0:
        orders, keys = archive.orders, [point.tobytes() for point in archive.values]
        fair = min(_MAX_NEIGHBOURS * size**2, int(moves / len(keys)))
        each = max(fair, _MIN_NEIGHBOURS * size, _MIN_MOVES // 2)
        turns = np.argsort(rng.random(len(keys)) + [visits[key] for key in keys])
        for index in turns[: 1 + min(int(moves // each), len(keys) // 4)]:
            visits[keys[index]] += 1
            moves -= each
            yield Leg(orders[index], each, 1 / steps, new_seed(rng), explore=True)
