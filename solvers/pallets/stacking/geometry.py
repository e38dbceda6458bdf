"""The lengths of a stacked instance as whole numbers, and loads as arrays of blocks."""

import math
from fractions import Fraction

import numpy as np

from packbench.problems.fields import as_plain
from packbench.problems.pallets import Load, Placement
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder, common_step
from packbench.solvers.pallets.stacking.beam.maximal_spaces import (
    BOX,
    COUNT,
    DX,
    X1,
    X2,
    Y1,
    Y2,
    Z1,
    Z2,
)

LOW, HIGH, POSE = slice(X1, X1 + 3), slice(X2, X2 + 3), slice(DX, DX + 3)

# Gaps are looked up in a table of this many cells; longer pallets share a cell between gaps.
_REACH_CELLS = 4096


class BoxGeometry:
    def __init__(self, order: PalletOrder) -> None:
        instance = order.instance
        self.order = order
        self.step = common_step(side for box in instance.boxes for side in box.size)
        """One unit of these arrays, in the instance's own."""
        self.limits = np.array(
            [[side // self.step for side in pallet.size] for pallet in instance.pallets], float
        )
        self.needs_support = instance.support > 0
        rows, unit = [], float(self.step)
        for index, box in enumerate(instance.boxes):
            for pose in box.poses:
                dx, dy, dz = (round(float(side) / unit) for side in pose)
                rows.append((dx, dy, dz, _carried(dx * dy, instance.support), 0, index))
        self.poses = np.array(rows, float)
        """As `LoadingProblem.poses`, with no priority yet."""
        self.owners = self.poses[:, 5].astype(np.int64)
        inside = self.poses[None, :, :3] <= self.limits[:, None, :]
        self.pose_fits = np.all(inside, axis=2) & order.fits[:, self.owners]
        """By pallet and pose."""
        self.first_poses = np.searchsorted(self.owners, np.arange(len(instance.boxes)))
        self.fits = np.logical_or.reduceat(self.pose_fits, self.first_poses, axis=1)
        """By pallet and box type."""
        self.cells_per_length = min(1.0, _REACH_CELLS / self.limits.max())
        self.reach = np.array([self._reach(self.poses[:, axis]) for axis in (0, 2)])

    def _reach(self, sides: FloatArray) -> FloatArray:
        cells = int(self.limits.max() * self.cells_per_length) + 1
        sums = row_lengths(np.maximum(1, sides * self.cells_per_length).astype(np.int64), cells)
        bits = np.frombuffer(sums.to_bytes(cells // 8 + 1, "little"), np.uint8)
        possible = np.unpackbits(bits, bitorder="little")[: cells + 1]
        return np.maximum.accumulate(possible * np.arange(cells + 1)) / self.cells_per_length

    def without(self, pattern: LoadPattern, surplus: IntArray) -> LoadPattern:
        """The load less those `surplus` boxes that carry nothing. They are taken off `surplus`."""
        boxes = single_boxes(pattern)
        kept = np.ones(len(boxes), bool)
        for row in np.flatnonzero(surplus[boxes[:, BOX].astype(np.int64)] > 0)[::-1]:
            box = boxes[row]
            if surplus[int(box[BOX])] > 0:
                above = boxes[kept & (boxes[:, Z1] == box[Z2])]
                carried = (above[:, X1] < box[X2]) & (box[X1] < above[:, X2])
                carried &= (above[:, Y1] < box[Y2]) & (box[Y1] < above[:, Y2])
                if not (self.needs_support and carried.any()):
                    kept[row] = False
                    surplus[int(box[BOX])] -= 1
        return pattern if kept.all() else pattern_of(pattern.pallet, boxes[kept])

    def load(self, pattern: LoadPattern) -> Load:
        """The load in the instance's own names and units."""
        instance, boxes = self.order.instance, single_boxes(pattern)
        lengths, places = np.unique(np.hstack((boxes[:, LOW], boxes[:, POSE])), return_inverse=True)
        top, bottom = self.step.as_integer_ratio()
        plain = np.array([as_plain(int(each) * top / bottom) for each in lengths.tolist()], object)
        rows = zip(boxes[:, BOX].tolist(), plain[places.reshape(-1, 6)].tolist(), strict=True)
        placements = tuple(
            Placement(instance.boxes[int(box)].id, x, y, z, (dx, dy, dz))
            for box, (x, y, z, dx, dy, dz) in rows
        )
        return Load(instance.pallets[pattern.pallet].id, placements)


def _carried(base: int, support: Fraction) -> float:
    """The area that a base needs below it, with a margin where floats cannot add areas exactly."""
    need = -(-base * support.numerator // support.denominator)
    return need if base < 2**53 else min(float(base), need * (1 + 1e-12))


def row_lengths(sides: IntArray, longest: int) -> int:
    """A set of bits: the lengths up to `longest` of all rows made of these sides."""
    sums, mask = 1, (2 << longest) - 1
    for side in np.unique(sides[sides <= longest]).tolist():
        if not sums >> side & 1:
            for doubling in range(int(math.log2(longest // side)) + 1):
                sums |= (sums << (side << doubling)) & mask
    return sums


def pattern_of(pallet: int, blocks: FloatArray) -> LoadPattern:
    counts = np.bincount(blocks[:, BOX].astype(np.int64), blocks[:, COUNT]).astype(np.int64)
    boxes = np.flatnonzero(counts)
    return LoadPattern(pallet, boxes, counts[boxes], blocks)


def single_boxes(pattern: LoadPattern) -> FloatArray:
    """A block per box, from the bottom up: no box then has to slide under another."""
    assert pattern.blocks is not None
    counts = pattern.blocks[:, COUNT].astype(np.int64)
    boxes = np.repeat(pattern.blocks, counts, axis=0)
    grid = np.rint((boxes[:, HIGH] - boxes[:, LOW]) / boxes[:, POSE]).astype(np.int64)
    place = np.arange(len(boxes)) - np.repeat(np.cumsum(counts) - counts, counts)
    for axis in range(3):
        place, index = np.divmod(place, grid[:, axis])
        boxes[:, X1 + axis] += index * boxes[:, DX + axis]
    boxes[:, HIGH] = boxes[:, LOW] + boxes[:, POSE]
    boxes[:, COUNT] = 1
    return boxes[np.lexsort((boxes[:, Y1], boxes[:, X1], boxes[:, Z1]))]
