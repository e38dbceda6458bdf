"""Holds the boxes of a stacked instance in whole numbers, and turns arrays of grids into loads."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from packbench.problems.fields import as_plain
from packbench.problems.pallets import Box, Load, Placement
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder, common_step
from packbench.solvers.pallets.stacking.beam.arrays import (
    BOX,
    BOX_FIELDS,
    COUNT,
    DX,
    MASS,
    MAX_LAYERS,
    MAX_LOAD,
    OWNER,
    WEIGHT,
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
# Weights are added as floats, so a load that meets its limit exactly needs this much slack.
_LOAD_SLACK = 1 + 1e-11


class BoxGeometry:
    def __init__(self, order: PalletOrder) -> None:
        instance = order.instance
        self.order = order
        self.step = common_step(side for box in instance.boxes for side in box.size)
        """One unit of these arrays is this long in the instance."""
        self.limits = np.array(
            [[side // self.step for side in pallet.size] for pallet in instance.pallets], float
        )
        self.support = float(instance.support)
        self.has_load_limits = instance.has_load_limits
        rows, unit = [], float(self.step)
        for index, box in enumerate(instance.boxes):
            for pose in box.poses:
                dx, dy, dz = (round(float(side) / unit) for side in pose)
                rows.append((dx, dy, dz, _area_to_support(dx * dy, instance.support), 0, index))
        self.poses = np.array(rows, float)
        """These are the rows of `LoadingProblem.poses`, with no priority yet."""
        self.boxes = np.zeros((len(instance.boxes), BOX_FIELDS))
        """These are the rows of `LoadingProblem.boxes`, with no value yet."""
        self.boxes[:, WEIGHT] = order.sizes[1]
        self.boxes[:, MASS] = [float(box.weight) for box in instance.boxes]
        self.boxes[:, [MAX_LOAD, MAX_LAYERS]] = list(map(_load_limits, instance.boxes))
        self.owners = self.poses[:, OWNER].astype(np.int64)
        inside = self.poses[None, :, :3] <= self.limits[:, None, :]
        self.pose_fits = np.all(inside, axis=2) & order.fits[:, self.owners]
        """Says, by pallet type and pose, whether the empty pallet takes a box in that pose."""
        self.first_poses = np.searchsorted(self.owners, np.arange(len(instance.boxes)))
        self.fits = np.logical_or.reduceat(self.pose_fits, self.first_poses, axis=1)
        self.cells_per_length = min(1.0, _REACH_CELLS / max(1, self.limits.max()))
        self.reach = np.array([self._reach(self.poses[:, axis]) for axis in (0, 2)])

    def _reach(self, sides: FloatArray) -> FloatArray:
        cells = int(self.limits.max() * self.cells_per_length) + 1
        sums = row_lengths(np.maximum(1, sides * self.cells_per_length).astype(np.int64), cells)
        bits = np.frombuffer(sums.to_bytes(cells // 8 + 1, "little"), np.uint8)
        possible = np.unpackbits(bits, bitorder="little")[: cells + 1]
        return np.maximum.accumulate(possible * np.arange(cells + 1)) / self.cells_per_length

    def without(self, pattern: LoadPattern, surplus: IntArray) -> LoadPattern:
        """Returns the load less those `surplus` boxes that carry nothing, and counts them off."""
        boxes = single_boxes(pattern)
        kept, free = np.ones(len(boxes), bool), not (self.support or self.has_load_limits)
        for row in np.flatnonzero(surplus[boxes[:, BOX].astype(np.int64)] > 0)[::-1]:
            box = boxes[row]
            if surplus[int(box[BOX])] > 0 and (
                free or not overlap_in_plan(boxes[kept & (boxes[:, Z1] == box[Z2])], box).any()
            ):
                kept[row] = False
                surplus[int(box[BOX])] -= 1
        return pattern if kept.all() else pattern_of(pattern.pallet, boxes[kept])

    def load(self, pattern: LoadPattern) -> Load:
        """Returns the load in the instance's own names and units."""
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


def _area_to_support(base: int, support: Fraction) -> float:
    """Returns the area that a base needs below it, with a margin where floats are not exact."""
    need = -(-base * support.numerator // support.denominator)
    return need if base < 2**53 else min(float(base), need * (1 + 1e-12))


def _load_limits(box: Box) -> tuple[float, float]:
    """Returns the box's MAX_LOAD, and the most boxes of its type that make one column."""
    if not box.stackable:
        return -1, 1
    if box.max_load is None:
        return math.inf, math.inf
    return box.max_load * _LOAD_SLACK, 1 + box.max_load // box.weight if box.weight else math.inf


def overlap_in_plan(boxes: FloatArray, box: FloatArray) -> NDArray[np.bool_]:
    """Returns which of the boxes share some area with this one, when seen from above."""
    along = (boxes[:, X1] < box[X2]) & (box[X1] < boxes[:, X2])
    return np.asarray(along & (boxes[:, Y1] < box[Y2]) & (box[Y1] < boxes[:, Y2]))


def row_lengths(sides: IntArray, longest: int) -> int:
    """Returns the lengths up to `longest` of all rows made of these sides, as a set of bits."""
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
    """Returns a grid for each box, from the bottom up, so that none has to slide under another."""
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
