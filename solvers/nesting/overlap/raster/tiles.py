"""A tile is 8 × 8 points of the grid, held in one SIMD vector.

Lane `8 * column + row` is the tile's point in that column and row.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic

from packbench.solvers.kernels.simd import Vector, broadcaster, loader, pointer, shuffled

SIDE = 8
LANES = SIDE * SIDE

load, broadcast = loader(LANES), broadcaster(LANES)


def _pair_loader(pair_of_lane: Callable[[int], int]) -> Any:
    """Returns a function that reads eight (low, high) pairs as a tile of lows and one of highs."""

    def load_pairs(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = builder.load(pointer(context, builder, signature, arguments, 2 * SIDE), align=1)
            ends = [
                shuffled(builder, pairs, [2 * pair_of_lane(lane) + end for lane in range(LANES)])
                for end in (0, 1)
            ]
            return context.make_tuple(builder, signature.return_type, ends)

        return types.UniTuple(Vector(array.dtype, LANES), 2)(array, index), generate

    return intrinsic(load_pairs)


pairs_by_column = _pair_loader(lambda lane: lane // SIDE)
pairs_by_row = _pair_loader(lambda lane: lane % SIDE)
