"""A layout that costs next to nothing: the parts' bounding boxes in columns, longest first."""

import numpy as np

from packbench.solvers.nesting.geometry.poses import ROUNDING, Arrangement, Poses


def shelved(poses: Poses) -> Arrangement:
    instance, (widths, heights) = poses.instance, poses.size.T
    tightest = np.lexsort((widths, (widths * heights).astype(np.float32), poses.part))
    chosen = np.repeat(tightest[poses.first[:-1]], [part.quantity for part in instance.parts])
    chosen = chosen[np.argsort(-widths[chosen], kind="stable")]
    room, corners = instance.usable_width * (1 + ROUNDING), []
    x, y, next_x = 0.0, np.inf, 0.0
    for width, height in poses.size[chosen].tolist():
        if y + height > room:
            x, y, next_x = next_x, 0.0, next_x + width + poses.clearance
        corners.append((x, y))
        y += height + poses.clearance
    return Arrangement(chosen.astype(np.int32), np.array(corners))
