"""Covers what an offcut lacks of its bounding box with fixed parts, which are its obstacles."""

import math
from itertools import pairwise, product

import numpy as np
import shapely
import shapely.affinity

from packbench.problems.nesting.instance import Instance, Sheet
from packbench.solvers.nesting.overlap.raster.nfp_spans import LARGEST_PART

# An obstacle reaches this many cells beyond the box, so that the way out of it leads inward.
_OUTSIDE = 400
_LARGEST_OBSTACLE = LARGEST_PART // 2


def obstacles_of(
    sheet: Sheet, instance: Instance, cell: float
) -> list[tuple[shapely.Polygon, tuple[int, int]]]:
    """Returns each obstacle in cells from its own corner, and where that corner lies.

    Parts are grown by half the spacing, so an obstacle is grown by what the margin needs beyond it.
    """
    if sheet.is_rectangle:
        return []
    origin = np.add(sheet.bounds[:2], instance.margin)
    polygon = shapely.transform(sheet.polygon, lambda points: (points - origin) / cell)
    box = polygon.envelope
    lacking = box.difference(polygon)
    outside = lacking.buffer(_OUTSIDE, join_style="mitre", mitre_limit=2).difference(box)
    growth = max(0.0, instance.margin - instance.spacing / 2) / cell
    if growth:
        lacking = lacking.buffer(growth, join_style="mitre", mitre_limit=1.2)
    obstacles = []
    for whole in _polygons(lacking.union(outside)):
        low, high = np.floor(whole.bounds[:2]), np.ceil(whole.bounds[2:])
        cuts = [
            np.linspace(start, end, math.ceil((end - start) / _LARGEST_OBSTACLE) + 1).round()
            for start, end in zip(low, high, strict=True)
        ]
        for (left, right), (bottom, top) in product(*map(pairwise, cuts)):
            # Neighbouring pieces overlap, so that no crack is left between them.
            for piece in _polygons(whole & shapely.box(left - 1, bottom - 1, right + 1, top + 1)):
                x, y = np.floor(piece.bounds[:2]).astype(int).tolist()
                obstacles.append((shapely.affinity.translate(piece, -x, -y), (x, y)))
    return obstacles


def _polygons(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(geometry)
    return [part for part in parts if part.geom_type == "Polygon" and part.area > 0]
