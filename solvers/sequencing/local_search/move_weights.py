"""Sets how often a search draws each type of move."""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, CARS
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.local_search.move_sampling import (
    ANYWHERE,
    EXCHANGE,
    NEAR,
    REVERSAL,
    SAME_COLOUR,
    SAME_OPTIONS,
    SHIFT,
    SWAP,
    MoveDistribution,
)

MoveWeights = dict[tuple[int, int, bool], int]
"""This maps a move's shape, its partner and whether it snaps to colour borders to its weight."""

RATIO_WEIGHTS: MoveWeights = {
    (SWAP, SAME_OPTIONS, False): 4,
    (SWAP, NEAR, False): 4,
    (SWAP, ANYWHERE, False): 3,
    (REVERSAL, SAME_OPTIONS, False): 1,
    (REVERSAL, NEAR, False): 1,
    (REVERSAL, ANYWHERE, False): 5,
    (SHIFT, NEAR, False): 1,
    (SHIFT, ANYWHERE, False): 1,
    (EXCHANGE, ANYWHERE, False): 1,
}
COLOUR_WEIGHTS: MoveWeights = {
    (SWAP, SAME_COLOUR, False): 5,
    (SWAP, SAME_OPTIONS, False): 8,
    (SWAP, NEAR, False): 2,
    (SWAP, ANYWHERE, True): 2,
    (REVERSAL, SAME_COLOUR, False): 3,
    (REVERSAL, SAME_COLOUR, True): 3,
    (REVERSAL, NEAR, False): 1,
    (REVERSAL, ANYWHERE, True): 3,
    (SHIFT, SAME_COLOUR, False): 2,
    (SHIFT, SAME_COLOUR, True): 1,
    (SHIFT, NEAR, False): 1,
    (SHIFT, ANYWHERE, True): 1,
    (EXCHANGE, SAME_COLOUR, False): 2,
    (EXCHANGE, ANYWHERE, True): 1,
}

# A move displaces at most this many cars, so that its cost does not grow with the day.
_SPAN = 1000
# The limit is lower where a reversed stretch has to be scored car by car.
_DIRECTED_SPAN = 100


def move_distribution(encoding: DayEncoding, weights: FloatArray) -> MoveDistribution:
    """Returns the moves for a search on the objectives that have a weight."""
    arrays, size = encoding.arrays, encoding.size
    coloured = arrays.paint.objective != ABSENT and weights[arrays.paint.objective] > 0
    shares = COLOUR_WEIGHTS if coloured else RATIO_WEIGHTS
    colour = arrays.paint.colour[:size] * coloured
    weighted = weights[arrays.rules.objective] > 0
    options = (arrays.stations.model[:size], *encoding.options[weighted][::-1])
    similar_cars, car_class, class_start = [], [], []
    for keys in (np.vstack((*options, colour)), np.vstack((colour, *options))):
        cars = np.lexsort(keys)
        opens = np.append(True, (keys[:, cars[1:]] != keys[:, cars[:-1]]).any(axis=0))
        similar_cars.append(cars)
        car_class.append((opens.cumsum() - 1)[cars.argsort()])
        class_start.append(np.append(np.flatnonzero(opens), size))
    directed = arrays.stations.objective != ABSENT or CARS in arrays.rules.kind
    return MoveDistribution(
        np.repeat(np.array(list(shares), dtype=np.int8), list(shares.values()), axis=0),
        np.array(similar_cars, dtype=np.uint32),
        np.array(car_class, dtype=np.uint32),
        np.array(class_start, dtype=np.uint32),
        _SPAN,
        _DIRECTED_SPAN if directed else _SPAN,
    )
