"""Which moves a search draws, and how often."""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, CARS
from packbench.solvers.sequencing.evaluation.encoding import Encoding
from packbench.solvers.sequencing.local_search.move_sampling import (
    ANYWHERE,
    EXCHANGE,
    NEAR,
    REVERSAL,
    SAME_COLOUR,
    SAME_OPTIONS,
    SHIFT,
    SWAP,
    Menu,
)

Recipes = dict[tuple[int, int, bool], int]
"""By shape, partner and whether cuts go to colour borders: the share of the draws."""

RATIO_RECIPES: Recipes = {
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
COLOUR_RECIPES: Recipes = {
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

# The most cars that one move displaces: reach, against a cost that must not grow with the day.
_SPAN = 1000
# The same where a reversed stretch has to be scored car by car.
_DIRECTED_SPAN = 100


def menu_of(encoding: Encoding, weights: FloatArray) -> Menu:
    """The menu for a search that heeds the objectives that have a weight."""
    tables, size = encoding.tables, encoding.size
    coloured = tables.paint.objective != ABSENT and weights[tables.paint.objective] > 0
    recipes = COLOUR_RECIPES if coloured else RATIO_RECIPES
    colour = tables.paint.colour[:size] * coloured
    heeded = weights[tables.rules.objective] > 0
    options = (tables.stations.model[:size], *encoding.options[heeded][::-1])
    kin, kin_class, class_start = [], [], []
    for keys in (np.vstack((*options, colour)), np.vstack((colour, *options))):
        cars = np.lexsort(keys)
        opens = np.append(True, (keys[:, cars[1:]] != keys[:, cars[:-1]]).any(axis=0))
        kin.append(cars)
        kin_class.append((opens.cumsum() - 1)[cars.argsort()])
        class_start.append(np.append(np.flatnonzero(opens), size))
    directed = tables.stations.objective != ABSENT or CARS in tables.rules.kind
    return Menu(
        np.repeat(np.array(list(recipes), dtype=np.int8), list(recipes.values()), axis=0),
        np.array(kin, dtype=np.uint32),
        np.array(kin_class, dtype=np.uint32),
        np.array(class_start, dtype=np.uint32),
        _SPAN,
        _DIRECTED_SPAN if directed else _SPAN,
    )
