"""Random numbers for the kernels. The state is an array of one number, passed explicitly."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import int64
from packbench.solvers.sequencing.evaluation.arrays import inner_kernel

Chance = NDArray[np.uint64]

_LOG_2 = 0.6931471805599453


def new_seed(rng: np.random.Generator) -> int:
    return rng.bit_generator.random_raw()


def new_state(seed: int) -> Chance:
    return np.array([seed], dtype=np.uint64)


@inner_kernel
def random_bits(state: Chance) -> int:
    """63 bits, by SplitMix64 (Steele, Lea and Flood, 2014)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@inner_kernel
def below(state: Chance, count: int) -> int:
    return (random_bits(state) >> 32) * count >> 31


@inner_kernel
def uniform(state: Chance) -> float:
    return (random_bits(state) >> 10) * 2.0**-53


@inner_kernel
def exponential(state: Chance) -> float:
    """Nearly −log(uniform), without the logarithm: it is exact at each multiple of log 2."""
    bits = random_bits(state)
    return (trailing_zeros(bits) + (bits >> 43) * 2.0**-20) * _LOG_2
