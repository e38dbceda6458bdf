"""Makes NSGA-II's children by crossover and mutation."""

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.kernels.rng import RngState, new_seed, new_state, random_below, uniform
from packbench.solvers.sequencing.evaluation.arrays import Cars


def breed(
    mothers: Cars, fathers: Cars, crossover: float, mutation: float, rng: np.random.Generator
) -> Cars:
    """Returns a child of each pair. It may get an order crossover, and a reversed stretch."""
    children, taken = mothers.copy(), np.empty(mothers.shape[1], dtype=np.bool_)
    _breed(children, fathers, float(crossover), float(mutation), taken, new_state(new_seed(rng)))
    return children


@no_alloc_kernel
def _breed(
    children: Cars,
    fathers: Cars,
    crossover: float,
    mutation: float,
    taken: NDArray[np.bool_],
    rng_state: RngState,
) -> None:
    size = children.shape[1]
    for index in range(len(children)):
        child = children[index]
        if uniform(rng_state) < crossover:
            # The mother's stretch stays in place, and the other cars come in the father's order.
            one, other = random_below(rng_state, size), random_below(rng_state, size)
            start, stop = min(one, other), max(one, other) + 1
            for position in range(size):
                taken[child[position]] = start <= position < stop
            position = 0
            for car in fathers[index]:
                if not taken[car]:
                    position = stop if position == start else position
                    child[position] = car
                    position += 1
        if uniform(rng_state) < mutation:
            one, other = random_below(rng_state, size), random_below(rng_state, size)
            low, high = min(one, other), max(one, other)
            for step in range((high - low + 1) // 2):
                child[low + step], child[high - step] = child[high - step], child[low + step]
