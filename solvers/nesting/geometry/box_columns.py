"""Stacks bounding boxes in columns: the layout for when there is no time to decode."""

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.nesting.order_search.shapes import Arrangement, Poses

NOTHING = Arrangement(np.empty(0, np.int64), np.empty((0, 2)))


def in_columns(poses: Poses, kinds: IntArray, begun: Arrangement = NOTHING) -> Arrangement:
    """`begun`, then these kinds to its right, longest first, each in its smallest box."""
    sizes, spacing = poses.sizes.tolist(), poses.spacing
    smallest = [
        min(poses.of_kind(kind), key=lambda pose: (sizes[pose][0] * sizes[pose][1], sizes[pose][0]))
        for kind in range(len(poses.instance.parts))
    ]
    chosen = np.array(smallest)[kinds]
    chosen = chosen[np.argsort(-poses.sizes[chosen, 0], kind="stable")]
    placed, next_column = begun.positions, 0.0
    if len(placed):
        placed = placed - placed.min(axis=0)
        next_column = float((placed + poses.sizes[begun.poses])[:, 0].max()) + spacing
    positions, x, y = [], 0.0, np.inf
    for pose in chosen.tolist():
        length, height = sizes[pose]
        if y + height > poses.width + poses.tolerance:
            x, y, next_column = next_column, 0.0, next_column + length + spacing
        positions.append((x, y))
        y += height + spacing
    return Arrangement(np.concatenate((begun.poses, chosen)), np.vstack((placed, positions)))
