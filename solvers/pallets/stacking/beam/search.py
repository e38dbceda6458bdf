"""Beam search for one pallet's load, after Araya and Riff (2014).

A node is a partial load, and is worth what a greedy completion of it holds. The search keeps all
of its state in arrays, so that it can return to Python after any block and go on later.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inner_kernel, int64, no_alloc_kernel
from packbench.solvers.pallets.stacking.beam.blocks import Scratch, choose_blocks
from packbench.solvers.pallets.stacking.beam.maximal_spaces import (
    BACK,
    BLOCK_FIELDS,
    BLOCKS,
    RIGHT,
    SCORE,
    SPACE_FIELDS,
    UNLOADED,
    VALUE,
    X2,
    Y2,
    Z2,
    LoadingProblem,
    PartialLoad,
    copy_row,
    copy_stack,
    load_block,
)

# More spaces than this are dropped. That loses room only in loads of thousands of blocks.
_MAX_SPACES = 2048
_MAX_NODES = 1 << 17
_MAX_ANCHORS = 24
# Values this close, as a share, are the same boxes added up in another order.
_SAME_VALUE = 1e-12

# The search stands at option OPTION of OPTIONS, of node NODE in the level that ends at LEVEL_END.
# While UNDER_WAY, that option's completion has begun in the `trial`.
NODE, LEVEL_END, OPTION, OPTIONS, CHILDREN, DEPTH, COMPLETIONS, DONE, UNDER_WAY = range(9)


class Beam(NamedTuple):
    width: int
    branching: int
    root: PartialLoad
    """The empty pallet, or the blocks that are kept."""
    node: PartialLoad
    trial: PartialLoad
    scratch: Scratch
    cursor: IntArray
    tree: FloatArray
    """The block that each node adds. Node 0 is the root."""
    parents: IntArray
    options: FloatArray
    step: FloatArray
    children: FloatArray
    child_parents: IntArray
    loads: FloatArray
    """The blocks of the best few completions, which all differ in value."""
    load_sizes: IntArray
    load_values: FloatArray


def new_beam(
    problem: LoadingProblem,
    counts: IntArray,
    kept: FloatArray,
    width: int,
    branching: int,
    loads: int,
) -> Beam:
    """A search that starts from the `kept` blocks, and remembers its best `loads` completions."""
    smallest = problem.narrowest**2 * problem.lowest
    depth = int(min(counts.sum(), problem.length * problem.width * problem.height / smallest)) + 2
    room = min(_MAX_SPACES, 64 + 16 * depth)
    blocks, neighbours, tops = np.empty((3, depth, BLOCK_FIELDS))
    *spaces, pieces = np.empty((4, room, SPACE_FIELDS))
    root, node, trial = (
        PartialLoad(each, blocks, counts.copy(), np.array([1, 0, counts.sum()]), np.zeros(2))
        for each in spaces
    )
    root.spaces[0] = 0
    root.spaces[0, [X2, Y2, Z2, RIGHT, BACK]] = *problem[:3], *problem[:2]
    blocks[: len(kept)] = kept
    scratch = Scratch(
        pieces, np.empty(room, np.int64), neighbours, tops, np.empty((_MAX_ANCHORS, 2))
    )
    nodes = min(_MAX_NODES, 1 + width * depth)
    options, children = np.empty((2, width * branching, BLOCK_FIELDS))
    return Beam(
        *(width, branching, root, node, trial, scratch),
        cursor=np.array([-1, 1, 0, 0, 0, len(kept), 0, 0, 0]),
        tree=np.empty((nodes, BLOCK_FIELDS)),
        parents=np.empty(nodes, np.int64),
        options=options,
        step=np.empty((1, BLOCK_FIELDS)),
        children=children,
        child_parents=np.empty(width * branching, np.int64),
        loads=np.empty((loads, depth, BLOCK_FIELDS)),
        load_sizes=np.zeros(loads, np.int64),
        load_values=np.zeros(loads),
    )


@inner_kernel
def _same(first: float, second: float) -> bool:
    return abs(first - second) <= _SAME_VALUE * first


@inner_kernel
def _remember(beam: Beam, stack: PartialLoad) -> None:
    value, worst = stack.sums[VALUE], 0
    for slot in range(len(beam.load_values)):
        if _same(value, beam.load_values[slot]):
            return
        if beam.load_values[slot] < beam.load_values[worst]:
            worst = slot
    if value > beam.load_values[worst]:
        beam.load_values[worst], beam.load_sizes[worst] = value, stack.counts[BLOCKS]
        for row in range(stack.counts[BLOCKS]):
            copy_row(stack.blocks, row, beam.loads[worst], row)


@inner_kernel
def _next_level(beam: Beam) -> None:
    """The best children become nodes. One worth the same as another is likely alike, and waits."""
    cursor, children = beam.cursor, beam.children
    for _ in range(min(beam.width, cursor[CHILDREN], len(beam.tree) - cursor[LEVEL_END])):
        best = 0
        for child in range(cursor[CHILDREN]):
            if children[child, SCORE] > children[best, SCORE]:
                best = child
        copy_row(children, best, beam.tree, cursor[LEVEL_END])
        beam.parents[cursor[LEVEL_END]] = beam.child_parents[best]
        cursor[LEVEL_END] += 1
        value, children[best, SCORE] = children[best, SCORE], -1.0
        for child in range(cursor[CHILDREN]):
            if _same(value, children[child, SCORE]):
                children[child, SCORE] *= 0.5
    cursor[CHILDREN] = 0
    cursor[DEPTH] += 1


@no_alloc_kernel
def advance(problem: LoadingProblem, beam: Beam, max_completions: int, max_steps: int) -> None:
    """Go on until the search is DONE or has made `max_completions`, for about `max_steps`."""
    cursor, scratch, blocks = beam.cursor, beam.scratch, beam.root.blocks
    first = int64(0)
    while max_steps > 0 and cursor[COMPLETIONS] < max_completions and not cursor[DONE]:
        if cursor[OPTION] < cursor[OPTIONS]:
            trial = beam.trial
            if not cursor[UNDER_WAY]:
                copy_stack(beam.node, trial)
                copy_row(beam.options, cursor[OPTION], beam.step, first)
                cursor[UNDER_WAY] = 1
            while cursor[UNDER_WAY] and max_steps > 0:
                copy_row(beam.step, first, blocks, trial.counts[BLOCKS])
                load_block(problem, trial, scratch.pieces, scratch.touching)
                cursor[UNDER_WAY] = choose_blocks(
                    problem, trial, scratch, beam.step, len(beam.step)
                )
                max_steps -= 1
            if cursor[UNDER_WAY]:
                if not cursor[COMPLETIONS]:  # The clock may allow nothing better.
                    _remember(beam, trial)
                break
            _remember(beam, trial)
            copy_row(beam.options, cursor[OPTION], beam.children, cursor[CHILDREN])
            beam.children[cursor[CHILDREN], SCORE] = trial.sums[VALUE]
            beam.child_parents[cursor[CHILDREN]] = cursor[NODE]
            cursor[OPTION] += 1
            cursor[CHILDREN] += 1
            cursor[COMPLETIONS] += 1
            cursor[DONE] = trial.counts[UNLOADED] == 0
            continue
        cursor[NODE] += 1
        if cursor[NODE] == cursor[LEVEL_END]:
            _next_level(beam)
            if cursor[NODE] == cursor[LEVEL_END]:
                cursor[DONE] = 1
                break
        at_root = cursor[NODE] == 0
        ancestor, row = cursor[NODE], cursor[DEPTH]
        while ancestor:
            row -= 1
            copy_row(beam.tree, ancestor, blocks, row)
            ancestor = beam.parents[ancestor]
        copy_stack(beam.root, beam.node)
        while beam.node.counts[BLOCKS] < cursor[DEPTH]:
            load_block(problem, beam.node, scratch.pieces, scratch.touching)
            max_steps -= 1
        if at_root:
            copy_stack(beam.node, beam.root)
            _remember(beam, beam.root)
        wanted = beam.branching * (beam.width if at_root else 1)
        cursor[OPTION] = 0
        cursor[OPTIONS] = choose_blocks(problem, beam.node, scratch, beam.options, wanted)
