"""Makes the plan of last resort without search: each type in its own towers, set in rows."""

from dataclasses import dataclass, field

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.pallets.model import LoadPattern
from packbench.solvers.pallets.stacking.beam.arrays import MAX_LAYERS
from packbench.solvers.pallets.stacking.geometry import BoxGeometry, pattern_of


@dataclass
class _Floor:
    """An open pallet. The next tower stands at (x, y), in a row that ends at `row_end`."""

    spare_weight: int
    x: float = 0
    y: float = 0
    row_end: float = 0
    blocks: list[tuple[float, ...]] = field(default_factory=list)


def towers(geometry: BoxGeometry, counts: IntArray) -> list[LoadPattern]:
    order = geometry.order
    rates = order.costs / np.maximum(1, order.capacities[0])
    pallets = np.where(geometry.fits, rates[:, None], np.inf).argmin(axis=0)
    usable = geometry.pose_fits[pallets[geometry.owners], np.arange(len(geometry.owners))]
    rows = np.flatnonzero(usable & (counts[geometry.owners] > 0))
    rows = rows[np.unique(geometry.owners[rows], return_index=True)[1]]
    poses = geometry.poses[rows[np.argsort(-geometry.poses[rows, 0], kind="stable")]]

    floors: dict[int, list[_Floor]] = {}
    for dx, dy, dz, _, _, owner in poses.tolist():
        box = int(owner)
        pallet, left, weight = int(pallets[box]), int(counts[box]), int(order.sizes[1, box])
        length, width, height = geometry.limits[pallet].tolist()
        limit = int(order.capacities[1, pallet])
        opened = floors.setdefault(pallet, [_Floor(limit)])
        while left:
            floor = opened[-1]
            if floor.y + dy > width:
                floor.x, floor.y = floor.row_end, 0
            most = min(left, floor.spare_weight // weight) if weight else left
            if floor.x + dx > length or not most:
                opened.append(_Floor(limit))
                continue
            layers = int(min(most, height // dz, geometry.boxes[box, MAX_LAYERS]))
            lines = min(most // layers, int((width - floor.y) // dy))
            x, y, boxes = floor.x, floor.y, lines * layers
            floor.y, floor.row_end = y + lines * dy, max(floor.row_end, x + dx)
            floor.blocks.append((x, y, 0, x + dx, floor.y, layers * dz, dx, dy, dz, box, boxes))
            floor.spare_weight -= boxes * weight
            left -= boxes

    alike: dict[object, LoadPattern] = {}
    patterns = []
    for pallet, opened in floors.items():
        for floor in opened:
            if (key := (pallet, *floor.blocks)) not in alike:
                alike[key] = pattern_of(pallet, np.array(floor.blocks, float))
            patterns.append(alike[key])
    return patterns
