"""Draws random numbers in kernels, by SplitMix64 (Steele, Lea and Flood, 2014).

The state is an array of one number, which is passed explicitly.
"""

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.jit import inline_kernel, int64
from packbench.solvers.kernels.simd import trailing_zeros

RngState = NDArray[np.uint64]

_LOG_2 = 0.6931471805599453


def new_seed(rng: np.random.Generator) -> int:
    return rng.bit_generator.random_raw()


def new_state(seed: int) -> RngState:
    return np.array([seed], dtype=np.uint64)


@inline_kernel
def random_bits(state: RngState) -> int:
    """Returns 63 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@inline_kernel
def random_below(state: RngState, count: int) -> int:
    """Returns a whole number from 0 to `count - 1`, for a `count` of up to 2^32."""
    return (random_bits(state) >> 32) * count >> 31


@inline_kernel
def uniform(state: RngState) -> float:
    """Returns a number from 0 up to, but not including, 1."""
    return (random_bits(state) >> 10) * 2.0**-53


@inline_kernel
def exponential(state: RngState) -> float:
    """Returns nearly −log(uniform), without a logarithm. It is exact at each multiple of log 2."""
    bits = random_bits(state)
    return (trailing_zeros(bits) + (bits >> 43) * 2.0**-20) * _LOG_2
