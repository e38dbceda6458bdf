"""COIN's matrix of how likely each car is to follow each other one."""

import numpy as np

from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, no_alloc_kernel
from packbench.solvers.kernels.rng import RngState, new_seed, new_state, random_below, uniform
from packbench.solvers.kernels.simd import minimum, store
from packbench.solvers.sequencing.evaluation.arrays import WIDTH, Cars, broadcast, load

# Sampling returns to look at the clock after reading about this many entries.
_ENTRIES_IN_BATCH = 20_000_000
# Orders are built this many at a time, so that the processor need not wait for each draw.
_INTERLEAVED = 4


class CoincidenceMatrix:
    def __init__(self, cars: int, floor: float) -> None:
        """No entry falls below `floor` times the value that all start from."""
        self._rows = np.zeros((cars, -(-cars // WIDTH), WIDTH))
        self.follows = self._rows.reshape(cars, -1)[:, :cars]
        self.follows[:] = 1 / max(cars - 1, 1)
        np.fill_diagonal(self.follows, 0)
        self._sums = np.empty(self._rows.shape[1:])
        self._unused = np.empty((_INTERLEAVED, *self._sums.shape))
        self._floor = floor / max(cars - 1, 1)

    def sample(self, count: int, run: Context) -> Cars:
        """Returns `count` orders, or fewer if time runs out."""
        orders = np.empty((count, len(self.follows)), dtype=np.uint32)
        rng_state, batch = new_state(new_seed(run.rng)), 1 + _ENTRIES_IN_BATCH // self.follows.size
        for start in range(0, count, batch):
            if start and not run.seconds_left():
                return orders[:start]
            _sample(self._rows, orders[start : start + batch], self._unused, self._sums, rng_state)
        return orders

    def learn(self, good: Cars, bad: Cars, step: float) -> None:
        if len(self.follows) > 2:
            signs = np.repeat(np.array((1, -1)), (len(good), len(bad)))
            rows = self._rows.reshape(len(self._rows), -1)
            _learn(rows, np.concatenate((good, bad)), signs, float(step), self._floor)


@no_alloc_kernel
def _sample(
    rows: FloatArray, orders: Cars, unused: FloatArray, sums: FloatArray, rng_state: RngState
) -> None:
    """Draws a random first car, then each next one by its row, among the cars not yet used.

    A row is in blocks of eight cars. The draw picks a lane by its sum, then a block within it.
    """
    size, blocks = orders.shape[1], len(sums)
    for first in range(0, len(orders), _INTERLEAVED):
        interleaved = orders[first : first + _INTERLEAVED]
        for position in range(size):
            for index in range(len(interleaved)):
                free, so_far = unused[index], broadcast(0.0)
                if position == 0:
                    for block in range(blocks):
                        store(free, block, broadcast(1.0))
                    block, lane = divmod(random_below(rng_state, size), WIDTH)
                else:
                    row = rows[interleaved[index, position - 1]]
                    for block in range(blocks):
                        so_far = so_far + minimum(load(row, block), load(free, block))
                        store(sums, block, so_far)
                    lane, block = _pick_by_weight(sums[blocks - 1], uniform(rng_state)), 0
                    draw = uniform(rng_state) * sums[blocks - 1, lane]
                    for earlier in range(blocks - 1):
                        block += sums[earlier, lane] <= draw
                interleaved[index, position], free[block, lane] = block * WIDTH + lane, 0.0


@inline_kernel
def _pick_by_weight(weights: FloatArray, share: float) -> int:
    """Returns the lane at this share of the weights' sum, which is never one of weight 0."""
    whole, so_far, chosen = 0.0, 0.0, 0
    for index in range(WIDTH):
        whole += weights[index]
    for index in range(WIDTH - 1):
        so_far += weights[index]
        chosen += so_far <= share * whole
    return chosen


@no_alloc_kernel
def _learn(follows: FloatArray, orders: Cars, signs: IntArray, step: float, floor: float) -> None:
    """Rewards each adjacent pair of the good orders, and punishes those of the bad ones."""
    size, balance = len(follows), 0
    for index in range(len(orders)):
        balance += signs[index]
        for position in range(size):
            follows[orders[index, position - 1], orders[index, position]] += (
                signs[index] * step / (size - 1)
            )
    # Every order has one pair in each row, so all rows give up the same.
    given_up = balance * step / (size - 1) ** 2
    for car in range(size):
        row, above_floor = follows[car], 0.0
        for other in range(size):
            row[other] = max(row[other] - given_up - floor, 0.0) if other != car else 0.0
            above_floor += row[other]
        scale = (1 - (size - 1) * floor) / above_floor
        for other in range(size):
            row[other] = floor + row[other] * scale if other != car else 0.0
