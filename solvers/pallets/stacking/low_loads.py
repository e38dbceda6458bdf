"""Builds the loads of a finished plan anew, as low as they go and with the heavy boxes below.

Each load keeps its boxes, so the objective stays the same. A bisection on the height limit finds
the lowest load, and the beam search pays for each unit of weight by its height above the deck.
"""

import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from packbench.problems.pallets import Plan
from packbench.solvers.pallets.model import LoadPattern
from packbench.solvers.pallets.multi_pallet.filler import Filler
from packbench.solvers.pallets.stacking.beam.arrays import BOX, COUNT, MASS, Z1, Z2
from packbench.solvers.pallets.stacking.geometry import BoxGeometry

# Every load gets a pass at each of these efforts, as far as the budget goes.
_EFFORTS = (4, 150)
_BISECTION_STEPS = 5


def built_low(filler: Filler, geometry: BoxGeometry, loads: Sequence[LoadPattern]) -> Plan | None:
    """Returns the plan with lower loads, or None if it finds none."""
    copies = Counter(loads)
    lowest = {load: load for load in sorted(copies, key=lambda load: load.counts.sum())}
    began = time.perf_counter()
    geometry.load(loads[0])
    filler.reserve_time(len(copies) * (time.perf_counter() - began))
    for effort in _EFFORTS:
        for original, load in lowest.items():
            lowest[original] = _lowered(filler, geometry, load, effort)
    if all(original is load for original, load in lowest.items()):
        return None
    named = {original: geometry.load(load) for original, load in lowest.items()}
    return tuple(map(named.__getitem__, loads))


def _lowered(filler: Filler, geometry: BoxGeometry, load: LoadPattern, effort: int) -> LoadPattern:
    """Tries the least height that the boxes' sizes allow, then bisects, then tries the best."""
    if load.counts.sum() == 1 and len(geometry.order.instance.boxes[load.boxes[0]].vertical) == 1:
        return load
    order, counts = geometry.order, geometry.order.loaded([load])
    heights = np.where(geometry.pose_fits[load.pallet], geometry.poses[:, 2], np.inf)
    flattest = np.minimum.reduceat(heights, geometry.first_poses)[load.boxes].max()
    volume = geometry.poses[geometry.first_poses, :3].prod(axis=1) @ counts
    low = target = max(flattest, np.ceil(volume / geometry.limits[load.pallet, :2].prod()))
    for step in range(_BISECTION_STEPS + 1):
        if not filler.has_budget():
            break
        height = _rank(geometry, load)[0]
        if last := step == _BISECTION_STEPS or low >= height:
            target = height
        result = filler.fill(load.pallet, counts, order.relative_sizes, effort, low_height=target)
        whole = [each for each in result.patterns if each.counts.sum() == counts.sum()]
        load = min([load, *whole], key=lambda each: _rank(geometry, each))
        if last:
            break
        low = low if whole else target + 1
        target = (low + _rank(geometry, load)[0] - 1) // 2
    return load


def _rank(geometry: BoxGeometry, load: LoadPattern) -> tuple[float, float]:
    """Returns the load's height, and its weight times the height of its centre of gravity."""
    blocks = load.blocks
    assert blocks is not None
    masses = geometry.boxes[blocks[:, BOX].astype(np.int64), MASS] * blocks[:, COUNT]
    return float(blocks[:, Z2].max()), float(masses @ (blocks[:, Z1] + blocks[:, Z2]) / 2)
