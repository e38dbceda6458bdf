"""Fills one pallet with real positions: the Python side of the beam search."""

import math
import time

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern
from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest, FillResult
from packbench.solvers.pallets.stacking.beam.maximal_spaces import (
    BLOCK_FIELDS,
    BOX,
    Z1,
    LoadingProblem,
    SearchStyle,
)
from packbench.solvers.pallets.stacking.beam.search import COMPLETIONS, DONE, advance, new_beam
from packbench.solvers.pallets.stacking.fallback import towers
from packbench.solvers.pallets.stacking.five_block import best_layer
from packbench.solvers.pallets.stacking.geometry import BoxGeometry, pattern_of

# Blocks placed between two looks at the clock, times the load's poses and blocks: milliseconds.
_WORK_PER_CALL = 100_000
# The share of fills with a load to start from that keep a part of it.
_KEEPING = 0.8
# A fill of this effort also starts from whole layers of one box, with a fraction of the effort.
_LAYERED_EFFORT, _LAYERED_FRACTION = 16, 4

# Each fill draws its style around these, which were tuned on generated loads.
# How much a space's height counts against its distance from a corner.
_HEIGHT_WEIGHT = 4
# The share of fills that build from both ends of an axis, and so gather the waste in the middle.
_BOTH_WAYS = 0.9
_CONTACT_POWER, _LEVEL_BONUS = 4, 0.5
# The most by which a box's value per size, as a power, and chance may sway its priority.
_DENSITY_POWER, _NOISE = 2, 0.12
# Blocks are neighbours within this share of the longest box.
_MARGIN = 0.1


class LoadBuilder(BoxGeometry):
    def __call__(self, request: FillRequest) -> FillResult:
        deadline = time.perf_counter() + request.seconds
        rng = np.random.default_rng(request.seed)
        problem = self._problem(request, rng)
        patterns, spent = self._search(request, problem, self._kept_blocks(request, rng), deadline)
        if request.effort >= _LAYERED_EFFORT and time.perf_counter() < deadline:
            places = np.searchsorted(request.boxes, patterns[0].boxes)
            layers = _layers(request, problem, float(request.values[places] @ patterns[0].counts))
            if len(layers) and spent < request.max_evaluations:
                rest = request._replace(
                    effort=request.effort // _LAYERED_FRACTION,
                    max_evaluations=request.max_evaluations - spent,
                )
                more, also = self._search(rest, problem, layers, deadline)
                patterns, spent = patterns + more, spent + also
        return FillResult(patterns, spent)

    def quick_loads(self, counts: IntArray) -> list[LoadPattern]:
        return towers(self, counts)

    def _search(
        self, request: FillRequest, problem: LoadingProblem, kept: FloatArray, deadline: float
    ) -> tuple[list[LoadPattern], int]:
        """The best loads that begin with the `kept` blocks, and the evaluations spent."""
        depth = self._depth(request, len(kept))
        width = max(1, int(math.sqrt(request.effort / depth)))
        branching = max(2, round(request.effort / (depth * width)))
        beam = new_beam(problem, request.counts, kept, width, branching, request.loads)
        most = min(request.max_evaluations, 2 * request.effort - 1)
        steps = 1 + int(_WORK_PER_CALL / (len(problem.poses) + depth))
        while not beam.cursor[DONE] and beam.cursor[COMPLETIONS] < most:
            advance(problem, beam, most, steps)
            if time.perf_counter() > deadline and beam.load_sizes.any():
                break
        patterns = []
        for slot in np.argsort(-beam.load_values)[: np.count_nonzero(beam.load_sizes)]:
            blocks = beam.loads[slot, : beam.load_sizes[slot]].copy()
            blocks[:, BOX] = request.boxes[blocks[:, BOX].astype(np.int64)]
            patterns.append(pattern_of(request.pallet, blocks))
        return patterns, max(1, int(beam.cursor[COMPLETIONS]))

    def _depth(self, request: FillRequest, kept: int) -> float:
        """A guess at the number of blocks in a load."""
        volume = float((self.order.sizes[0, request.boxes] * 1.0 * request.counts).sum())
        boxes = request.counts.sum() * min(1.0, self.order.capacities[0, request.pallet] / volume)
        return max(2.0, float(min(boxes, math.sqrt(boxes * 2 * len(request.boxes)))) - kept)

    def _kept_blocks(self, request: FillRequest, rng: np.random.Generator) -> FloatArray:
        """The first blocks of the load to start from, or its lowest: either part can stand."""
        if request.start is None or request.start.blocks is None or rng.random() > _KEEPING:
            return np.empty((0, BLOCK_FIELDS))
        blocks = request.start.blocks
        if rng.random() < 0.5:
            blocks = blocks[np.argsort(blocks[:, Z1], kind="stable")]
        kept = blocks[: rng.integers(len(blocks))].copy()
        kept[:, BOX] = np.searchsorted(request.boxes, kept[:, BOX])
        return kept

    def _problem(self, request: FillRequest, rng: np.random.Generator) -> LoadingProblem:
        order, pallet, boxes = self.order, request.pallet, request.boxes
        places = np.full(len(order.quantities), -1)
        places[boxes] = np.arange(len(boxes))
        rows = np.flatnonzero(self.pose_fits[pallet] & (places[self.owners] >= 0))
        poses, owners = self.poses[rows], places[self.owners[rows]]
        draws = rng.random(10).tolist()

        shares = order.sizes[:, boxes] / np.maximum(1, order.capacities[:, pallet, None])
        volume, weight = (shares * request.counts).sum(axis=1)
        heaviness = 2 * draws[0] * (weight / volume) ** 2 if weight > 1 else 0.0
        density = request.values / (shares[0] + heaviness * shares[1])
        priority = shares[0] * (density / density.max()) ** (1 + _DENSITY_POWER * draws[1])
        noise = rng.lognormal(0, _NOISE * draws[2], len(rows))
        poses[:, 4], poses[:, 5] = np.maximum(priority[owners] * noise, 1e-100), owners

        length, width, height = self.limits[pallet].tolist()
        style = SearchStyle(
            x_weight=4 ** (2 * draws[3] - 1),
            y_weight=4 ** (2 * draws[4] - 1),
            z_weight=_HEIGHT_WEIGHT * 4 ** (2 * draws[5] - 1),
            both_ends=draws[6] < _BOTH_WAYS,
            both_sides=draws[7] < _BOTH_WAYS,
            contact_power=int(_CONTACT_POWER * (0.5 + draws[8]) + 0.5),
            loss_power=1 + int(2.5 * draws[9]),
            level_bonus=_LEVEL_BONUS if self.needs_support else 0.0,
        )
        narrowest, lowest = float(poses[:, :2].min()), float(poses[:, 2].min())
        return LoadingProblem(
            *(length, width, height, float(order.capacities[1, pallet]), self.needs_support),
            *(narrowest, lowest, _MARGIN * float(poses[:, :2].max())),
            poses=poses[np.argsort(-poses[:, 4], kind="stable")],
            weights=order.sizes[1, boxes].astype(float),
            values=request.values,
            reach=self.reach,
            cells_per_length=float(self.cells_per_length),
            style=style,
        )


def _layers(request: FillRequest, problem: LoadingProblem, rival: float) -> FloatArray:
    """Blocks of whole layers of one box: half a load or more, and denser in value than `rival`."""
    dx, dy, dz = problem.poses[:, :3].T
    boxes = problem.poses[:, 5].astype(np.int64)
    bearable = problem.max_weight / np.maximum(problem.weights, 1e-9)
    supply = np.minimum(request.counts, bearable // 1)[boxes]
    most = problem.length * problem.width // (dx * dy)
    rates = problem.values[boxes] * problem.height / dz
    hopes = np.where(2 * supply * dz >= most * problem.height, most * rates, 0)
    hopes *= problem.height // dz * dz / problem.height
    if hopes[pose := int(hopes.argmax())] <= rival:
        return np.empty((0, BLOCK_FIELDS))
    sides = sorted((int(dx[pose]), int(dy[pose])))
    grids = best_layer(int(problem.length), int(problem.width), *sides)
    count = sum(columns * lines for *_, columns, lines in grids)
    if count * hopes[pose] <= rival * most[pose] * (1 + 1e-9):
        return np.empty((0, BLOCK_FIELDS))
    layers = min(problem.height // dz[pose], supply[pose] // count)
    blocks = [
        (x, y, 0, x + columns * along, y + lines * across, layers * dz[pose])
        + (along, across, dz[pose], boxes[pose], columns * lines * layers, 0)
        for x, y, along, across, columns, lines in grids
    ]
    return np.array(blocks if layers else [], float).reshape(-1, BLOCK_FIELDS)
