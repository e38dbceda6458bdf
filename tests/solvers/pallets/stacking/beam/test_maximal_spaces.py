from itertools import combinations, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from packbench.solvers.pallets.model import PalletOrder
from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest
from packbench.solvers.pallets.stacking.beam.arrays import BLOCKS, GRID_FIELDS, SPACES
from packbench.solvers.pallets.stacking.beam.blocks import load_block
from packbench.solvers.pallets.stacking.beam.search import new_beam
from packbench.solvers.pallets.stacking.load_builder import LoadBuilder
from packbench.solvers.pallets.stacking.styles import loading_problem

SIZE = (5, 4, 4)


def cells(cuboid):
    return tuple(slice(cuboid[axis], cuboid[axis + 3]) for axis in range(3))


def empty_cuboids(full):
    spans = product(*(combinations(range(side + 1), 2) for side in SIZE))
    cuboids = (tuple(np.transpose(span).ravel().tolist()) for span in spans)
    return {cuboid for cuboid in cuboids if not full[cells(cuboid)].any()}


def maximal(cuboids):
    def grown(cuboid, face):
        return (*cuboid[:face], cuboid[face] + (1 if face > 2 else -1), *cuboid[face + 1 :])

    return {each for each in cuboids if not any(grown(each, face) in cuboids for face in range(6))}


@given(st.randoms(use_true_random=True))
def test_the_spaces_are_the_maximal_empty_cuboids(order_of, random):
    order = PalletOrder(order_of([SIZE], [(1, 1, 1, 0, 80)], support=0).data)
    request = FillRequest(
        0, np.array([0]), order.quantities, order.relative_sizes, 1, 1, 1.0, 0, 1, None
    )
    problem = loading_problem(LoadBuilder(order), request, np.random.default_rng(0))
    beam = new_beam(problem, order.quantities, np.empty((0, GRID_FIELDS)), (1, 2), 1)
    stack, full = beam.root, np.zeros(SIZE, bool)
    empty = empty_cuboids(full)
    for _ in range(4):
        if not empty:
            break
        block = random.choice(sorted(empty))
        full[cells(block)] = True
        stack.blocks[stack.counts[BLOCKS], :GRID_FIELDS] = (
            *block,
            1,
            1,
            1,
            0,
            full[cells(block)].size,
        )
        load_block(problem, stack, beam.scratch)
        empty = {cuboid for cuboid in empty if not full[cells(cuboid)].any()}
        spaces = stack.spaces[: stack.counts[SPACES], :6].astype(int).tolist()
        assert sorted(map(tuple, spaces)) == sorted(maximal(empty))
        assert stack.left[0] == 80 - full.sum()
