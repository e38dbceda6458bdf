"""Measures a Pareto front against a reference front, for any problem with several objectives.

Every objective is minimised, and scaled so that the reference front spans 0 to 1 in it.
"""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from packbench.problems.contract import Front

Points = NDArray[np.float64]

REFERENCE_POINT = 1.1
"""Bounds the hypervolume in every scaled objective. It is above 1, so that extreme points count."""

# Scaled points this close are the same point: the difference is rounding.
_SAME = 1e-9
# Scaled values are cut off here, so that their squares stay finite.
_FARTHEST = 1e100


def reference_front(fronts: Sequence[Front]) -> Front:
    """Returns the non-dominated points of all the fronts, each once, in ascending order."""
    points = sorted({tuple(map(float, point)) for front in fronts for point in front})
    if not points:
        return ()
    kept = _non_dominated(np.array(points))
    return tuple(point for point, keep in zip(points, kept, strict=True) if keep)


def front_measures(front: Front, reference: Front) -> dict[str, float]:
    """Measures how well `front` covers `reference`. Neither may be empty.

    - `hypervolume`: the volume that the front dominates, up to `REFERENCE_POINT`.
    - `hypervolume_ratio`: that volume divided by the reference's own.
    - `igd_plus`: the mean over the reference's points of the distance to the nearest point
      found, counting only the objectives in which that point is worse.
    - `convergence`: the same mean with plain distances.
    - `spread`: Deb's Δ; 0 for an even front that reaches the reference's extremes.
    - `found_on_reference`: the share of the points found that are on the reference.
    - `reference_found`: the share of the reference's points that were found.
    """
    if not len(front) or not len(reference):
        raise ValueError("a front needs at least one point to be measured")
    found, target = _scaled(front, reference), _scaled(reference, reference)
    to_found, to_target = _nearest(target, found), _nearest(found, target)
    volume = _hypervolume(found)
    return {
        "hypervolume": volume,
        "hypervolume_ratio": volume / _hypervolume(target),
        "igd_plus": float(moocore.igd_plus(found, ref=target)),
        "convergence": float(to_found.mean()),
        "spread": _spread(found, float(to_found[target.argmin(axis=0)].sum())),
        "found_on_reference": float((to_target <= _SAME).mean()),
        "reference_found": float((to_found <= _SAME).mean()),
    }


def hypervolume_ratios(fronts: Sequence[Front], reference: Front) -> Points:
    """Returns only the `hypervolume_ratio` of each front, which is quicker than all measures."""
    volumes = np.array([_hypervolume(_scaled(front, reference)) for front in (reference, *fronts)])
    return volumes[1:] / volumes[0]


def _scaled(front: Front, reference: Front) -> Points:
    """Returns the distinct points, scaled. An objective with no range is scaled by its size."""
    ideal, ranges = np.min(reference, axis=0), np.ptp(reference, axis=0)
    sizes = np.where(ideal == 0, 1.0, np.abs(ideal))
    with np.errstate(over="ignore"):
        points = (np.unique(front, axis=0) - ideal) / np.where(ranges > 0, ranges, sizes)
    return np.clip(points, -_FARTHEST, _FARTHEST)


def _non_dominated(points: Points) -> NDArray[np.bool_]:
    if points.shape[1] == 1:
        return points[:, 0] == points.min()
    return moocore.is_nondominated(points)


def _nearest(points: Points, others: Points) -> Points:
    return KDTree(others).query(points)[0]


def _hypervolume(points: Points) -> float:
    inside = points[(points < REFERENCE_POINT).all(axis=1)]
    if not len(inside):
        return 0.0
    return float(moocore.hypervolume(inside, ref=[REFERENCE_POINT] * points.shape[1]))


def _spread(points: Points, to_extremes: float) -> float:
    """Returns (e + Σ|d − mean d|) / (e + Σd), with d the distances to nearest neighbours."""
    gaps = KDTree(points).query(points, k=2)[0][:, 1] if len(points) > 1 else np.zeros(1)
    whole = to_extremes + gaps.sum()
    return float((to_extremes + np.abs(gaps - gaps.mean()).sum()) / whole) if whole else 0.0
