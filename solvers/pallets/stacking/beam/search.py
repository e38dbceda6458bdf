"""Runs the beam search for one pallet's load.

A node is a partial load, and is worth what a greedy completion of it holds. The search keeps all
of its state in arrays, so that it can return to Python after any block and go on later.
"""

from typing import NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, int64, no_alloc_kernel
from packbench.solvers.pallets.stacking.beam.arrays import (
    BACK,
    BLOCK_FIELDS,
    BLOCKS,
    GRID_FIELDS,
    RIGHT,
    SPACE_FIELDS,
    UNLOADED,
    VALUE,
    X2,
    Y2,
    Z2,
    Contacts,
    LoadingProblem,
    PartialLoad,
    copy_block,
    copy_load,
)
from packbench.solvers.pallets.stacking.beam.blocks import choose_blocks, load_block
from packbench.solvers.pallets.stacking.beam.ranking import LANES, Scratch

# More spaces than this are dropped. That loses room only in loads of thousands of blocks.
_MAX_SPACES = 2048
_MAX_NODES = 1 << 18
_MAX_ROOT_OPTIONS = 4000
_MAX_ANCHORS = 24
# A block with more contacts than there is room for is not loaded. Kept blocks get extra room.
_CONTACTS_PER_COLUMN, _MAX_KEPT_CONTACTS = 32, 4_000_000
# Values this close, as a share, are the same boxes added up in another order.
_SAME_VALUE = 1e-12

# The search stands at option OPTION of OPTIONS, of node NODE in the level that ends at LEVEL_END.
# While UNDER_WAY, that option's completion has begun in the `trial`.
NODE, LEVEL_END, OPTION, OPTIONS, CHILDREN, DEPTH, COMPLETIONS, DONE, UNDER_WAY = range(9)


class Beam(NamedTuple):
    width: int
    """The number of nodes that each level keeps."""
    branching: int
    """The number of blocks that each node tries."""
    root: PartialLoad
    """The empty pallet, or the blocks that the search starts from."""
    node: PartialLoad
    trial: PartialLoad
    scratch: Scratch
    cursor: IntArray
    tree: FloatArray
    """The block that each node adds. Node 0 is the root."""
    parents: IntArray
    options: FloatArray
    greedy_choice: FloatArray
    children: FloatArray
    child_parents: IntArray
    child_values: FloatArray
    loads: FloatArray
    """The blocks of the best few completions, which all differ in value."""
    load_sizes: IntArray
    load_values: FloatArray


def new_beam(
    problem: LoadingProblem, counts: IntArray, kept: FloatArray, shape: tuple[int, int], loads: int
) -> Beam:
    """Returns a search that starts from the `kept` grids, and remembers its best few `loads`.

    `shape` gives its width and its branching.
    """
    width, branching = shape
    smallest = problem.narrowest**2 * problem.lowest
    depth = int(min(counts.sum(), problem.length * problem.width * problem.height / smallest)) + 2
    room, columns = min(_MAX_SPACES, 64 + 16 * depth), depth if problem.has_load_limits else 1
    max_contacts = _CONTACTS_PER_COLUMN * columns + min(len(kept) ** 2, _MAX_KEPT_CONTACTS)
    blocks = np.empty((depth, BLOCK_FIELDS))
    blocks[: len(kept), :GRID_FIELDS] = kept
    contacts = Contacts(
        limits=np.empty(columns),
        starts=np.zeros(columns + 1, np.int64),
        below=np.empty(max_contacts, np.int64),
        shares=np.empty(max_contacts),
        added=np.empty(columns),
    )
    *spaces, cut = np.empty((4, room, SPACE_FIELDS))
    available, totals = problem.table.no_longer[0, -1], np.array([1, 0, counts.sum(), 0])
    root, node, trial = (
        PartialLoad(
            each,
            blocks,
            counts.copy(),
            available.copy(),
            totals.copy(),
            np.zeros(2),
            np.empty(columns),
            contacts,
        )
        for each in spaces
    )
    root.spaces[0] = 0
    root.spaces[0, [X2, Y2, Z2, RIGHT, BACK]] = *problem[:3], *problem[:2]
    scratch = Scratch(
        cut=cut,
        touching=np.empty(room, np.int64),
        neighbours=np.empty((6, depth + LANES), np.float32),
        tops=np.empty((depth, 4)),
        anchors=np.empty((_MAX_ANCHORS, 2)),
        candidate=np.zeros((1, BLOCK_FIELDS)),
    )
    nodes = min(_MAX_NODES, 1 + width * depth)
    return Beam(
        *(width, branching, root, node, trial, scratch),
        cursor=np.array([-1, 1, 0, 0, 0, len(kept), 0, 0, 0]),
        tree=np.empty((nodes, BLOCK_FIELDS)),
        parents=np.empty(nodes, np.int64),
        options=np.empty((max(branching, min(_MAX_ROOT_OPTIONS, width * branching)), BLOCK_FIELDS)),
        greedy_choice=np.empty((1, BLOCK_FIELDS)),
        children=np.empty((width, BLOCK_FIELDS)),
        child_parents=np.empty(width, np.int64),
        child_values=np.empty(width),
        loads=np.empty((loads, depth, BLOCK_FIELDS)),
        load_sizes=np.zeros(loads, np.int64),
        load_values=np.zeros(loads),
    )


@inline_kernel
def _same(first: float, second: float) -> bool:
    return abs(first - second) <= _SAME_VALUE * first


@inline_kernel
def _remember(beam: Beam, load: PartialLoad) -> None:
    value, worst = load.sums[VALUE], 0
    for slot in range(len(beam.load_values)):
        if _same(value, beam.load_values[slot]):
            return
        if beam.load_values[slot] < beam.load_values[worst]:
            worst = slot
    if value > beam.load_values[worst]:
        beam.load_values[worst], beam.load_sizes[worst] = value, load.counts[BLOCKS]
        for row in range(load.counts[BLOCKS]):
            copy_block(load.blocks, row, beam.loads[worst], row)


@inline_kernel
def _add_child(beam: Beam, value: float) -> None:
    """Keeps the current option if it is among the level's best.

    Completions of equal value are most likely the same load, so a repeat counts for half.
    """
    cursor, values, count = beam.cursor, beam.child_values, beam.cursor[CHILDREN]
    if count == beam.width and value <= values[count - 1]:
        return
    for child in range(count):
        if _same(value, values[child]):
            value *= 0.5
    if count == beam.width and value <= values[count - 1]:
        return
    row = min(count, beam.width - 1)
    while row > 0 and values[row - 1] < value:
        copy_block(beam.children, row - 1, beam.children, row)
        values[row], beam.child_parents[row] = values[row - 1], beam.child_parents[row - 1]
        row -= 1
    copy_block(beam.options, cursor[OPTION], beam.children, row)
    values[row], beam.child_parents[row] = value, cursor[NODE]
    cursor[CHILDREN] = min(count + 1, beam.width)


@inline_kernel
def _next_level(beam: Beam) -> None:
    """Makes the children that were kept the nodes of the next level."""
    cursor = beam.cursor
    for child in range(min(cursor[CHILDREN], len(beam.tree) - cursor[LEVEL_END])):
        copy_block(beam.children, child, beam.tree, cursor[LEVEL_END])
        beam.parents[cursor[LEVEL_END]] = beam.child_parents[child]
        cursor[LEVEL_END] += 1
    cursor[CHILDREN] = 0
    cursor[DEPTH] += 1


@no_alloc_kernel
def advance(problem: LoadingProblem, beam: Beam, max_completions: int, max_steps: int) -> None:
    """Goes on for about `max_steps` blocks, until it is DONE or has made `max_completions`."""
    cursor, scratch, blocks = beam.cursor, beam.scratch, beam.root.blocks
    trial, choice, first, one = beam.trial, beam.greedy_choice, int64(0), int64(1)
    while max_steps > 0 and cursor[COMPLETIONS] < max_completions and not cursor[DONE]:
        if cursor[OPTION] < cursor[OPTIONS]:
            if not cursor[UNDER_WAY]:
                copy_load(beam.node, trial)
                copy_block(beam.options, cursor[OPTION], choice, first)
                cursor[UNDER_WAY] = 1
            while cursor[UNDER_WAY] and max_steps > 0:
                copy_block(choice, first, blocks, trial.counts[BLOCKS])
                load_block(problem, trial, scratch)
                cursor[UNDER_WAY] = choose_blocks(problem, trial, scratch, choice, one)
                max_steps -= 1
            if not cursor[UNDER_WAY] or not cursor[COMPLETIONS]:  # The clock may allow no more.
                _remember(beam, trial)
            if cursor[UNDER_WAY]:
                break
            _add_child(beam, trial.sums[VALUE])
            cursor[OPTION] += 1
            cursor[COMPLETIONS] += 1
            cursor[DONE] = trial.counts[UNLOADED] == 0 and problem.moment_cost == 0
            continue
        cursor[NODE] += 1
        if cursor[NODE] == cursor[LEVEL_END]:
            _next_level(beam)
            if cursor[NODE] == cursor[LEVEL_END]:
                cursor[DONE] = 1
                break
        ancestor, row = cursor[NODE], cursor[DEPTH]
        while ancestor:
            row -= 1
            copy_block(beam.tree, ancestor, blocks, row)
            ancestor = beam.parents[ancestor]
        copy_load(beam.root, beam.node)
        while beam.node.counts[BLOCKS] < cursor[DEPTH]:
            load_block(problem, beam.node, scratch)
            max_steps -= 1
        wanted = beam.branching
        if cursor[NODE] == 0:
            copy_load(beam.node, beam.root)
            _remember(beam, beam.root)
            wanted = len(beam.options)
        cursor[OPTION] = 0
        cursor[OPTIONS] = choose_blocks(problem, beam.node, scratch, beam.options, wanted)
