"""Works out a lower bound that sees geometry, by the conservative scales of Fekete and Schepers
(2004).

A scale maps lengths to shares of a pallet's side, so that any row that fits still adds up to at
most 1. With a scale on each axis, the scaled volumes of any load add up to at most 1 as well.
"""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.stacking.geometry import BoxGeometry, row_lengths

# Triples of scales, times poses, times pallet types. More finds better bounds, and takes longer.
_MAX_PRODUCTS = 2_000_000
_MAX_SCALES = 20
_LONGEST_TRIMMED = 20_000


def scaled_requirement(geometry: BoxGeometry) -> tuple[float, FloatArray]:
    """Returns the order's demand and each pallet's supply, under the most demanding triple of
    scales.
    """
    order, sides = geometry.order, geometry.poses[:, :3].astype(np.int64)
    count = min(_MAX_SCALES, max(1, int((_MAX_PRODUCTS / geometry.pose_fits.size) ** (1 / 3))))
    lengths, places = np.unique(sides, return_inverse=True)
    relative_sizes = np.repeat((order.relative_sizes * order.quantities)[geometry.owners], 3)
    common = lengths[np.argsort(-np.bincount(places.ravel(), relative_sizes), kind="stable")][
        :count
    ]

    by_pallet = []
    for limits, fitting in zip(geometry.limits.astype(np.int64), geometry.pose_fits, strict=True):
        x, y, z = (
            _scales(sides[:, axis], fitting, int(limits[axis]), common)[:count] for axis in range(3)
        )
        products = (x[:, None, None] * y[None, :, None] * z[None, None, :]).reshape(-1, len(sides))
        products[:, ~fitting] = np.inf
        by_pallet.append(np.minimum.reduceat(products, geometry.first_poses, axis=1))
    shares = np.array(by_pallet)  # By pallet, triple and box type.
    prices = (shares * order.costs[:, None, None]).min(axis=0)
    best = int((prices @ order.quantities).argmax())
    rates = prices[best] / np.maximum(shares[:, best], 1e-300)
    return float(prices[best] @ order.quantities), rates.max(axis=1)


def _scales(sides: IntArray, fitting: np.ndarray, limit: int, common: IntArray) -> FloatArray:
    """Rows of the sides' shares, the most promising scales first."""
    if limit <= _LONGEST_TRIMMED:
        limit = row_lengths(sides[fitting], limit).bit_length() - 1
    limit = max(limit, 1)
    plain = sides / limit
    rows = [plain]
    for parts, side in enumerate(common.tolist() * 3, 1):
        if parts <= len(common):
            rows.append(sides // side / (limit // side) if side <= limit else plain)
        whole, rest = np.divmod((parts + 1) * sides, limit)
        rows.append(np.where(rest == 0, plain, whole / parts))
        if parts <= len(common):
            kept = np.where(sides > limit - side, 1, np.where(sides < side, 0, plain))
            rows.append(kept if 2 * side <= limit else plain)
    return np.array(rows)
