"""Builds the blocks of a long search beforehand: every grid, and blocks of mixed boxes.

A mixed block joins two blocks along an axis, if their boxes nearly fill the cuboid around them
(Fanslau and Bortfeldt, 2010). Such blocks matter where there are only a few boxes of each type.
Sets of bits then tell the search at once which blocks fit a space, and which can still be made.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import no_alloc_kernel
from packbench.solvers.pallets.stacking.beam.arrays import (
    BASE_NEED,
    BOX,
    COUNT,
    DX,
    ENTRY,
    GRID_FIELDS,
    MAX_LAYERS,
    MIXED,
    NEED,
    OWNER,
    PRIORITY,
    SIZE_CLASSES,
    TOP_LENGTH,
    TOP_WIDTH,
    TOTAL_WEIGHT,
    WEIGHT,
    X1,
    X2,
    BitSets,
    BlockTable,
    LoadingProblem,
)

# While the table is built, a block is a row of its three extents and these. VOLUME is that of its
# boxes, and OVERHANG is the area of its base that may lack support. A mixed block joins the blocks
# FIRST and SECOND along AXIS. A grid has its pose as FIRST, and -1 as AXIS.
_TOP_LENGTH, _TOP_WIDTH, _VOLUME, _OVERHANG, _FIRST, _SECOND, _AXIS, _FIELDS = range(3, 11)
# Each round of joining looks at this many joins, for each block that the table has room for.
_JOINS_PER_BLOCK = 4
_MAX_ROUNDS = 6


class TableStyle(NamedTuple):
    max_blocks: int
    min_fill: float
    """The share of a mixed block that its boxes must fill. At 1 or more, there are only grids."""
    count_power: float
    """A block's priority is divided by this power of its boxes, to keep small boxes for last."""


NO_TABLE = BlockTable(
    *(
        np.empty((0, 4)),
        np.empty((0, GRID_FIELDS)),
        np.empty(0, np.int64),
        np.empty((0, 2), np.int64),
    ),
    *(np.empty((1, 1, 0), np.uint64), np.empty(0, np.int64), np.empty((0, 0), np.uint64)),
)


class BlockSet:
    """Holds the blocks for one problem, and knows the grids of which each is made."""

    def __init__(self, problem: LoadingProblem, counts: IntArray, style: TableStyle) -> None:
        """Leaves `table` empty if the grids alone are too many."""
        self._poses, self._rows = problem.poses, np.empty((style.max_blocks, _FIELDS))
        self.table, self._by_priority = NO_TABLE, np.empty(0, np.int64)
        limits = np.array(problem[:3])
        made = _list_grids(problem.poses, problem.boxes, counts, limits, self._rows)
        if made < 0:
            return
        rows = self._rows = self._rows[:made]
        poses = problem.poses[rows[:, _FIRST].astype(np.int64)]
        self._held = np.zeros((made, len(counts)), np.int32)
        self._held[np.arange(made), poses[:, OWNER].astype(np.int64)] = rows[:, _SECOND]
        self._priorities = poses[:, PRIORITY] * rows[:, _SECOND]
        if style.min_fill < 1:
            self._add_mixed_blocks(problem, counts, style)
        self.table = self._as_table(problem, style)

    def grids(self, blocks: FloatArray) -> FloatArray:
        """Returns the blocks with each mixed one replaced by its grids, the lower ones first."""
        if not (blocks[:, BOX] == MIXED).any():
            return blocks[:, :GRID_FIELDS].copy()
        grids = []
        for block in blocks:
            if block[BOX] != MIXED:
                grids.append(block[:GRID_FIELDS])
                continue
            waiting = [(self._rows[self._by_priority[int(block[ENTRY])]], block[X1:X2])]
            while waiting:
                row, low = waiting.pop()
                if (axis := int(row[_AXIS])) < 0:
                    pose = self._poses[int(row[_FIRST])]
                    grids.append(
                        np.array([*low, *low + row[:3], *pose[:3], pose[OWNER], row[_SECOND]])
                    )
                else:
                    first, second = self._rows[int(row[_FIRST])], self._rows[int(row[_SECOND])]
                    waiting += [(second, low + np.eye(3)[axis] * first[axis]), (first, low)]
        return np.array(grids)

    def _add_mixed_blocks(
        self, problem: LoadingProblem, counts: IntArray, style: TableStyle
    ) -> None:
        limits, newest = np.array(problem[:3]), 0
        # Blocks of the same size and contents have the same sum under these arbitrary weights.
        weights = np.random.default_rng(0).integers(2**62, size=len(counts) + 3)
        contents = self._held @ weights[3:]
        for _ in range(_MAX_ROUNDS):
            rows, room = self._rows, style.max_blocks - len(self._rows)
            if room <= 0 or newest == len(rows):
                break
            found = []
            for axis in range(3):
                joins = np.empty((_JOINS_PER_BLOCK * style.max_blocks // 3, _FIELDS))
                by_side = np.argsort(rows[:, 0 if axis == 2 else 2], kind="stable")
                rules = axis, newest, style.min_fill, problem.support > 0
                found.append(joins[: _list_joins(rows[by_side], by_side, limits, rules, joins)])
            joins = np.concatenate(found)
            joins = joins[np.argsort(-joins[:, _VOLUME] / joins[:, :3].prod(axis=1), kind="stable")]
            first, second = joins[:, [_FIRST, _SECOND]].astype(np.int64).T
            keys = np.concatenate((contents, contents[first] + contents[second]))
            keys += np.concatenate((rows[:, :3], joins[:, :3])).astype(np.int64) @ weights[:3]
            fresh = np.sort(np.unique(keys, return_index=True)[1]) - len(rows)
            fresh = fresh[fresh >= 0]
            held = self._held[first[fresh]] + self._held[second[fresh]]
            possible = np.flatnonzero((held <= counts).all(axis=1))[:room]
            fresh, newest = fresh[possible], len(rows)
            first, second = first[fresh], second[fresh]
            self._rows = np.concatenate((rows, joins[fresh]))
            self._held = np.concatenate((self._held, held[possible]))
            self._priorities = np.append(
                self._priorities, self._priorities[first] + self._priorities[second]
            )
            contents = np.append(contents, contents[first] + contents[second])

    def _as_table(self, problem: LoadingProblem, style: TableStyle) -> BlockTable:
        boxes = self._held.sum(axis=1)
        priorities = self._priorities / boxes**style.count_power
        ranked = self._by_priority = np.argsort(-priorities, kind="stable")
        rows, held = self._rows[ranked], self._held[ranked]
        entries, types = np.nonzero(held)
        copies = held[entries, types].astype(np.int64)

        details = np.zeros((len(rows), GRID_FIELDS))
        details[:, [TOP_LENGTH, TOP_WIDTH]] = rows[:, [_TOP_LENGTH, _TOP_WIDTH]]
        details[:, BASE_NEED] = rows[:, 0] * rows[:, 1] - rows[:, _OVERHANG]
        details[:, TOTAL_WEIGHT] = np.bincount(entries, copies * problem.boxes[types, WEIGHT])
        details[:, DX:BOX], details[:, BOX], details[:, COUNT] = rows[:, :3], MIXED, boxes[ranked]
        grids = np.flatnonzero(rows[:, _AXIS] < 0)
        poses = problem.poses[rows[grids, _FIRST].astype(np.int64)]
        details[grids, DX:BOX], details[grids, BOX] = poses[:, :3], poses[:, OWNER]
        details[grids, BASE_NEED] = poses[:, NEED]

        everything = np.arange(len(rows))
        classes = (SIZE_CLASSES * rows[:, :3] / problem[:3]).astype(np.int64)
        no_longer = [_bit_sets(each, everything, SIZE_CLASSES + 1, len(rows)) for each in classes.T]
        starts = np.append(0, np.cumsum(held.max(axis=0)))
        too_many = _bit_sets(starts[types] + copies - 1, entries, starts[-1], len(rows))
        for start, end in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
            too_many[start:end] = np.bitwise_or.accumulate(too_many[start:end][::-1])[::-1]
        return BlockTable(
            sizes=np.column_stack((rows[:, :3], priorities[ranked])),
            details=details,
            content_starts=np.searchsorted(entries, np.arange(len(rows) + 1)),
            contents=np.column_stack((types, copies)),
            no_longer=np.bitwise_or.accumulate(np.array(no_longer), axis=1),
            supply_starts=starts,
            no_more=~too_many,
        )


def _bit_sets(sets: IntArray, members: IntArray, count: int, universe: int) -> BitSets:
    """Returns `count` sets, in which each of `members` belongs to the matching one of `sets`."""
    words: NDArray[np.uint64] = np.zeros((count, -(-universe // 64)), np.uint64)
    np.bitwise_or.at(words, (sets, members >> 6), np.uint64(1) << (members & 63).astype(np.uint64))
    return words


@no_alloc_kernel
def _list_grids(
    poses: FloatArray, boxes: FloatArray, counts: IntArray, limits: FloatArray, rows: FloatArray
) -> int:
    """Writes every grid, with its count as SECOND. Returns their number, or -1 for too many."""
    made = 0
    for pose in range(len(poses)):
        dx, dy, dz, box = poses[pose, 0], poses[pose, 1], poses[pose, 2], int(poses[pose, OWNER])
        for layers in range(1, int(min(limits[2] / dz, boxes[box, MAX_LAYERS], counts[box])) + 1):
            for lines in range(1, int(min(limits[1] / dy, counts[box] // layers)) + 1):
                for along in range(
                    1, int(min(limits[0] / dx, counts[box] // (layers * lines))) + 1
                ):
                    if made == len(rows):
                        return -1
                    row = rows[made]
                    row[0] = row[_TOP_LENGTH] = along * dx
                    row[1] = row[_TOP_WIDTH] = lines * dy
                    row[2] = layers * dz
                    row[_VOLUME] = row[0] * row[1] * row[2]
                    row[_OVERHANG] = dx * dy - poses[pose, NEED]
                    row[_FIRST], row[_SECOND], row[_AXIS] = pose, along * lines * layers, -1
                    made += 1
    return made


@no_alloc_kernel
def _list_joins(
    rows: FloatArray, numbers: IntArray, limits: FloatArray, rules: tuple, joins: FloatArray
) -> int:
    """Writes the joins along one axis in which a block from `newest` on takes part.

    `rows` are sorted by height, or by length for joins along z, and `numbers` are their places in
    the table. Blocks that are nearest in that order are tried first, until `joins` is full.
    """
    axis, newest, min_fill, needs_support = rules
    side, other = 0 if axis == 2 else 2, 0 if axis == 1 else 1
    # A block that is much thinner than its partner cannot make a full enough join.
    ratio = 1.0 if needs_support and axis < 2 else 1 - 3 * (1 - min_fill)
    made = 0
    for distance in range(len(rows)):
        near = False
        for place in range(distance, len(rows)):
            first, second = rows[place], rows[place - distance]
            if second[side] < ratio * first[side]:
                continue
            near, along = True, first[axis] + second[axis]
            across, volume = max(first[other], second[other]), first[_VOLUME] + second[_VOLUME]
            one, two = numbers[place], numbers[place - distance]
            if (
                (volume < min_fill * along * across * first[side])
                | (along > limits[axis])
                | (max(one, two) < newest)
            ):
                continue
            if axis == 2 and first[0] == second[0] and first[1] < second[1]:
                first, second, one, two = second, first, two, one
            if made == len(joins):
                return made
            join = joins[made]
            join[axis], join[other], join[side], join[_VOLUME] = along, across, first[side], volume
            join[_FIRST], join[_SECOND], join[_AXIS] = one, two, axis
            made += _set_top(first, second, axis, join) or not needs_support
        if not near:
            break
    return made


@no_alloc_kernel
def _set_top(first: FloatArray, second: FloatArray, axis: int, join: FloatArray) -> bool:
    """Sets the join's top and overhang. Returns whether it is sound for an order with support."""
    if axis == 2:
        join[_TOP_LENGTH], join[_TOP_WIDTH] = second[_TOP_LENGTH], second[_TOP_WIDTH]
        join[_OVERHANG] = first[_OVERHANG]
        return bool(second[0] <= first[_TOP_LENGTH] and second[1] <= first[_TOP_WIDTH])
    along, across = _TOP_LENGTH + axis, _TOP_WIDTH - axis
    join[along], join[across] = first[axis] + second[along], min(first[across], second[across])
    join[_OVERHANG] = min(first[_OVERHANG], second[_OVERHANG])
    return bool(first[along] == first[axis])
