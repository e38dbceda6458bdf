"""Sets up the beam search for one fill. Each fill draws its own style, to find other loads."""

import numpy as np

from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest
from packbench.solvers.pallets.stacking.beam.arrays import (
    MASS,
    OWNER,
    PRIORITY,
    VALUE,
    LoadingProblem,
    SearchStyle,
)
from packbench.solvers.pallets.stacking.beam.block_table import NO_TABLE, TableStyle
from packbench.solvers.pallets.stacking.geometry import BoxGeometry

# A space's height counts this many times its distance from a corner, where boxes need support.
_HEIGHT_WEIGHT = 4.0
# The share of fills that build from both ends of an axis, and so gather the waste in the middle.
_BOTH_WAYS = 0.9
# These powers weigh a block's contact and its loss of room. Support rewards contact by itself.
_CONTACT_POWER, _SUPPORTED_CONTACT_POWER, _LOSS_POWER = 4, 2.7, 2
_LEVEL_BONUS = 0.5
# The most by which a box's value per size, as a power, and chance may sway its priority.
_DENSITY_POWER, _NOISE = 2, 0.12
# Blocks are neighbours within this share of the longest box.
_MARGIN = 0.1
# A fill of this effort is long enough to pay for a table of blocks. It also keeps closer to the
# best style, by this factor on every draw, since there are few such fills.
_LONG_EFFORT, _LONG_SPREAD = 3000, 0.2
_MAX_BLOCKS, _MIN_FILL, _COUNT_POWER = 10_000, 0.98, 0.15
# A table with mixed blocks has at least so many blocks, and one for so much effort beyond that.
_MIN_BLOCKS, _EFFORT_PER_BLOCK = 4000, 20
# With more boxes than this of each type, grids alone make better loads than mixed blocks do.
_MAX_COPIES_TO_MIX = 5.5
# In a low load, the weight's height costs at most this share of the value of the smallest box.
_MOMENT_SHARE = 0.5


def loading_problem(
    geometry: BoxGeometry, request: FillRequest, rng: np.random.Generator
) -> LoadingProblem:
    order, pallet = geometry.order, request.pallet
    length, width, height = geometry.limits[pallet].tolist()
    height = request.low_height or height
    places = np.full(len(order.quantities), -1)
    places[request.boxes] = np.arange(len(request.boxes))
    usable = geometry.pose_fits[pallet] & (geometry.poses[:, 2] <= height)
    rows = np.flatnonzero(usable & (places[geometry.owners] >= 0))
    poses, owners = geometry.poses[rows], places[geometry.owners[rows]]
    boxes = geometry.boxes[request.boxes]
    boxes[:, VALUE] = request.values
    spread = _LONG_SPREAD if request.effort >= _LONG_EFFORT else 1.0

    shares = order.sizes[:, request.boxes] / np.maximum(1, order.capacities[:, pallet, None])
    volume, weight = (shares * request.counts).sum(axis=1)
    heaviness = 2 * rng.random() * (weight / volume) ** 2 if weight > 1 else 0.0
    density = request.values / (shares[0] + heaviness * shares[1])
    priority = shares[0] * (density / density.max()) ** (1 + _DENSITY_POWER * rng.random())
    mass, moment_cost = float(boxes[:, MASS] @ request.counts), 0.0
    if request.low_height and mass:
        moment_cost = _MOMENT_SHARE * float(request.values.min()) / (mass * height)
        heaviness = boxes[:, MASS] / shares[0]
        priority = shares[0] * (0.01 + heaviness / heaviness.max()) ** (2 * rng.random())
    noise = rng.lognormal(0, _NOISE * spread * rng.random(), len(rows))
    poses[:, PRIORITY], poses[:, OWNER] = np.maximum(priority[owners] * noise, 1e-100), owners

    volumes = geometry.poses[geometry.first_poses[request.boxes], :3].prod(axis=1)
    return LoadingProblem(
        *(length, width, float(height), float(order.capacities[1, pallet])),
        support=geometry.support,
        has_load_limits=geometry.has_load_limits,
        density=max(mass / float(volumes @ request.counts), 1e-100),
        moment_cost=moment_cost,
        narrowest=float(poses[:, :2].min()),
        lowest=float(poses[:, 2].min()),
        margin=_MARGIN * float(poses[:, :2].max()),
        poses=poses[np.argsort(-poses[:, PRIORITY], kind="stable")],
        boxes=boxes,
        reach=geometry.reach,
        cells_per_length=float(geometry.cells_per_length),
        style=_search_style(geometry, request, spread, rng),
        table=NO_TABLE,
    )


def table_style(problem: LoadingProblem, request: FillRequest) -> TableStyle | None:
    """Returns how to build a table of blocks, or None if the search should do without one."""
    if request.effort < _LONG_EFFORT or problem.has_load_limits or request.low_height:
        return None
    if request.counts.mean() > _MAX_COPIES_TO_MIX:
        return TableStyle(_MAX_BLOCKS, 1.0, _COUNT_POWER)
    blocks = min(max(_MIN_BLOCKS, request.effort // _EFFORT_PER_BLOCK), _MAX_BLOCKS)
    return TableStyle(blocks, _MIN_FILL, _COUNT_POWER)


def _search_style(
    geometry: BoxGeometry, request: FillRequest, spread: float, rng: np.random.Generator
) -> SearchStyle:
    x, y, z, contact, loss = (spread * rng.uniform(-1, 1, 5)).tolist()
    from_deck = bool(geometry.support or geometry.has_load_limits or request.low_height)
    power = _SUPPORTED_CONTACT_POWER if geometry.support else _CONTACT_POWER
    from_ceiling = not from_deck and spread < 1
    return SearchStyle(
        x_weight=4**x,
        y_weight=4**y,
        z_weight=4**z * (1.0 if from_ceiling else _HEIGHT_WEIGHT),
        both_ends=bool(spread * rng.random() < _BOTH_WAYS),
        both_sides=bool(spread * rng.random() < _BOTH_WAYS),
        from_ceiling=from_ceiling,
        contact_power=round(power * (1 + contact / 2)),
        loss_power=round(_LOSS_POWER + 1.25 * loss),
        level_bonus=_LEVEL_BONUS if geometry.support else 0.0,
    )
