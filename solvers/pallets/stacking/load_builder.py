"""Fills one pallet with real positions. This is the Python side of the beam search."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder, smallest_instance
from packbench.solvers.pallets.multi_pallet.single_pallet import FillRequest, FillResult
from packbench.solvers.pallets.stacking.beam.arrays import BOX, GRID_FIELDS, Z1, LoadingProblem
from packbench.solvers.pallets.stacking.beam.block_table import BlockSet, TableStyle
from packbench.solvers.pallets.stacking.beam.search import (
    COMPLETIONS,
    DONE,
    Beam,
    advance,
    new_beam,
)
from packbench.solvers.pallets.stacking.fallback import towers
from packbench.solvers.pallets.stacking.five_block import whole_layers
from packbench.solvers.pallets.stacking.geometry import BoxGeometry, pattern_of
from packbench.solvers.pallets.stacking.styles import loading_problem, table_style

# Blocks placed between two looks at the clock, times the load's poses and blocks: milliseconds.
_WORK_PER_CALL = 100_000
# The share of fills with a load to start from that keep a part of it.
_KEEPING = 0.8
# A fill of this effort also starts from whole layers of one box, with a fraction of the effort.
_LAYERED_EFFORT, _LAYERED_FRACTION = 16, 4
# A wide search tries no more blocks at a node than this.
_MAX_BRANCHING = 1000


@dataclass
class _Search:
    """Is a beam search that can pause, with the results of the one before it."""

    problem: LoadingProblem
    blocks: BlockSet | None
    beam: Beam
    max_completions: int
    steps_per_call: int
    earlier: FillResult = field(default_factory=lambda: FillResult([], 0))


class LoadBuilder(BoxGeometry):
    """Is the `SinglePalletSolver` of stacked mode."""

    def __call__(self, request: FillRequest) -> FillResult:
        deadline = time.perf_counter() + request.seconds
        search: _Search = request.paused or self._first_search(request)
        result = self._run(request, search, deadline)
        if result.paused or search.earlier.patterns or request.effort < _LAYERED_EFFORT:
            return result
        best = result.patterns[0]
        rival = float(request.values[np.searchsorted(request.boxes, best.boxes)] @ best.counts)
        layers = whole_layers(search.problem, request.counts, rival)
        if not len(layers) or result.evaluations >= request.max_evaluations:
            return result
        rest = request._replace(
            effort=request.effort // _LAYERED_FRACTION,
            max_evaluations=request.max_evaluations - result.evaluations,
        )
        search = self._new_search(rest, search.problem, search.blocks, layers)
        search.earlier = result
        return self._run(request, search, deadline)

    def quick_loads(self, counts: IntArray) -> list[LoadPattern]:
        return towers(self, counts)

    def _first_search(self, request: FillRequest) -> _Search:
        rng, blocks = np.random.default_rng(request.seed), None
        problem = loading_problem(self, request, rng)
        if style := table_style(problem, request):
            blocks = BlockSet(problem, request.counts, style)
            problem = problem._replace(table=blocks.table)
        return self._new_search(request, problem, blocks, self._kept_grids(request, rng))

    def _new_search(
        self,
        request: FillRequest,
        problem: LoadingProblem,
        blocks: BlockSet | None,
        kept: FloatArray,
    ) -> _Search:
        depth = self._depth(request, len(kept))
        width = max(1, int(math.sqrt(request.effort / depth)))
        branching = min(max(2, round(request.effort / (depth * width))), _MAX_BRANCHING)
        width = max(width, int(request.effort / (depth * branching)))
        beam = new_beam(problem, request.counts, kept, (width, branching), request.loads)
        most = min(request.max_evaluations, 2 * request.effort - 1)
        steps = 1 + int(_WORK_PER_CALL / (len(problem.poses) + depth))
        return _Search(problem, blocks, beam, most, steps)

    def _run(self, request: FillRequest, search: _Search, deadline: float) -> FillResult:
        """Goes on with the search until it ends or the deadline passes."""
        beam, paused = search.beam, None
        while not beam.cursor[DONE] and beam.cursor[COMPLETIONS] < search.max_completions:
            if time.perf_counter() > deadline and beam.load_sizes.any():
                paused = search
                break
            advance(search.problem, beam, search.max_completions, search.steps_per_call)
        patterns = list(search.earlier.patterns)
        for slot in np.argsort(-beam.load_values)[: np.count_nonzero(beam.load_sizes)]:
            blocks = beam.loads[slot, : beam.load_sizes[slot]]
            grids = search.blocks.grids(blocks) if search.blocks else blocks[:, :GRID_FIELDS].copy()
            grids[:, BOX] = request.boxes[grids[:, BOX].astype(np.int64)]
            patterns.append(pattern_of(request.pallet, grids))
        spent = search.earlier.evaluations + max(1, int(beam.cursor[COMPLETIONS]))
        return FillResult(patterns, spent, paused=paused)

    def _depth(self, request: FillRequest, kept: int) -> float:
        """Returns a guess at the number of blocks in a load."""
        volume = float((self.order.sizes[0, request.boxes] * 1.0 * request.counts).sum())
        boxes = request.counts.sum() * min(1.0, self.order.capacities[0, request.pallet] / volume)
        return max(2.0, float(min(boxes, math.sqrt(boxes * 2 * len(request.boxes)))) - kept)

    def _kept_grids(self, request: FillRequest, rng: np.random.Generator) -> FloatArray:
        """Returns the first grids of the load to start from, or its lowest. Either can stand."""
        if request.start is None or request.start.blocks is None or rng.random() > _KEEPING:
            return np.empty((0, GRID_FIELDS))
        blocks = request.start.blocks
        if rng.random() < 0.5:
            blocks = blocks[np.argsort(blocks[:, Z1], kind="stable")]
        kept = blocks[: rng.integers(len(blocks))].copy()
        kept[:, BOX] = np.searchsorted(request.boxes, kept[:, BOX])
        return kept


def warm_up() -> None:
    """Compiles or loads the kernels that build a table of blocks."""
    order = PalletOrder(smallest_instance("stacked"))
    request = FillRequest(0, np.array([0]), order.quantities, order.relative_sizes, 1, 1, 1.0, 0)
    problem = loading_problem(BoxGeometry(order), request, np.random.default_rng(0))
    BlockSet(problem, request.counts, TableStyle(10, 0.9, 0.0))
