"""Stacks bounding boxes in columns, which gives a layout when there is no time to search."""

import numpy as np

from packbench.problems.nesting.instance import ROUNDING
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.nesting.geometry.poses import Arrangement, Poses


def tightest_poses(poses: Poses, room: tuple[float, float] = (np.inf, np.inf)) -> IntArray:
    """Returns each part's pose with the smallest box that fits the room, or -1 if none does."""
    (widths, heights), fits = poses.size.T, np.asarray((poses.size <= room).all(axis=1))
    ranked = np.lexsort((widths, (widths * heights).astype(np.float32), ~fits, poses.part))
    chosen = ranked[poses.first[:-1]]
    return np.where(fits[chosen], chosen, -1)


def in_columns(
    poses: Poses, chosen: IntArray, width: float, spacing: float, length: float = np.inf
) -> Arrangement:
    """Returns the poses in columns, longest first, as far as they fit that width and length."""
    chosen = chosen[np.argsort(-poses.size[chosen, 0], kind="stable")]
    room, placed, corners = width * (1 + ROUNDING), [], []
    x, y, next_x = 0.0, np.inf, 0.0
    for pose, (along, across) in zip(chosen.tolist(), poses.size[chosen].tolist(), strict=True):
        if y + across > room:
            if next_x + along > length * (1 + ROUNDING):
                continue
            x, y, next_x = next_x, 0.0, next_x + along + spacing
        placed.append(pose)
        corners.append((x, y))
        y += across + spacing
    return Arrangement(np.array(placed, np.int64), np.array(corners).reshape(-1, 2))
