"""Defines what the searches over the order of parts share: their settings, moves and evaluation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import ClassVar

import numpy as np

from packbench.problems.errors import InputError
from packbench.problems.nesting import Instance, Layout, Part
from packbench.solvers.contract import Budget, Context
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.nesting.geometry.box_columns import in_columns, tightest_poses
from packbench.solvers.nesting.geometry.poses import Arrangement
from packbench.solvers.nesting.order_search.criteria import Criterion
from packbench.solvers.nesting.order_search.decoder import DecoderPool, OrderBatch
from packbench.solvers.nesting.order_search.shapes import MAX_POSES, CoveredPoses, Shapes, on_strip
from packbench.solvers.parameters import in_range

# Workers come back this often, so that a run can be stopped. More often costs round trips.
_SLICE_SECONDS = 0.25
# Lengths this close, as a share, are equal: rounding must not steer a search.
_SAME_LENGTH = 1e-9

Order = IntArray
"""A permutation of the copies of all parts, which are numbered kind by kind."""
Swap = tuple[int, int]
"""Two copies, the lower number first."""

NOTHING = Arrangement(np.empty(0, np.int64), np.empty((0, 2)))


class Orders:
    """The orders of one run. It decodes them, counts them and reports each new best layout."""

    def __init__(
        self, poses: CoveredPoses, shapes: Shapes, criterion: Criterion, run: Context
    ) -> None:
        instance = poses.instance
        self.best, self.best_length = NOTHING, math.inf
        self.begun = NOTHING, _kinds(instance)
        """The furthest unfinished decoding, and the kinds that it has not placed."""
        self._poses, self._run = poses, run
        self._decoders = DecoderPool(shapes, criterion)
        self._kinds = _kinds(instance)
        self._quantities = np.bincount(self._kinds)
        self._unlike = np.cumsum(len(self._kinds) - self._quantities[self._kinds])
        self.swap_count = int(self._unlike[-1]) // 2
        self._bound = instance.part_area / instance.usable_width + 2 * instance.margin
        self._grain = _SAME_LENGTH * self._bound
        run.prove(self._bound)

    def can_improve(self) -> bool:
        """Says whether budget, waste and an untried order are all left."""
        open_ended = self.swap_count > 0 and self.best_length > self._bound + self._grain
        return open_ended and self._run.has_budget()

    def random(self) -> Order:
        return self._run.rng.permutation(len(self._kinds))

    def random_swaps(self, count: int) -> list[Swap]:
        """Pairs of unlike parts, all equally likely. They may repeat."""
        draws = self._run.rng.integers(self._unlike[-1], size=count)
        first = np.searchsorted(self._unlike, draws, side="right")
        kinds = self._kinds[first]
        second = self._unlike[first] - 1 - draws
        second += self._quantities[kinds] * (second >= np.searchsorted(self._kinds, kinds))
        return [
            (min(pair), max(pair)) for pair in zip(first.tolist(), second.tolist(), strict=True)
        ]

    def lengths(self, orders: Sequence[Order]) -> list[float]:
        """Decodes each order as one evaluation. One that the budget misses is infinitely long."""
        kinds = [self._kinds[order] for order in orders[: self._run.evaluations_left(len(orders))]]
        decoded = self._decode(kinds)
        lengths = [math.inf] * len(orders)
        for index, arrangement in sorted(decoded.items()):
            self._run.spend()
            length = self._poses.length(arrangement) + 2 * self._poses.instance.margin
            lengths[index] = round(length / self._grain) * self._grain
            if length < self.best_length - self._grain:
                self.best, self.best_length = arrangement, length
                self._run.report(self._poses.layout(arrangement), length)
        return lengths

    def _decode(self, kinds: list[IntArray]) -> dict[int, Arrangement]:
        run, queues = self._run, _dealt(kinds, self._run.workers)
        decoded = {}
        while any(queues) and (seconds := min(run.seconds_left(), _SLICE_SECONDS)) > 0:
            batches = [
                OrderBatch(lane, [kinds[index] for index in queue], seconds)
                for lane, queue in enumerate(queues)
            ]
            results = (
                run.map(self._decoders, batches) if len(kinds) > 1 else [self._decoders(batches[0])]
            )
            for queue, arrangements in zip(queues, results, strict=True):
                for arrangement in map(on_strip, arrangements):
                    placed = len(arrangement.poses)
                    if placed == len(self._kinds):
                        decoded[queue.pop(0)] = arrangement
                    elif placed > len(self.begun[0].poses):
                        self.begun = arrangement, kinds[queue[0]][placed:]
        return decoded


@dataclass(frozen=True)
class OrderSearch(ABC):
    """A solver that searches for the order in which the decoder places the parts."""

    problem: ClassVar[str] = "nesting"

    criterion: Criterion = Criterion.HYBRID
    free_angles: int = 8
    vertices: int | None = None

    def __post_init__(self) -> None:
        in_range(self, "free_angles", 1, 72)
        in_range(self, "vertices", 4, 200)

    @abstractmethod
    def search(self, orders: Orders, run: Context) -> None:
        """Evaluates at least one order, and goes on while `orders.can_improve()`."""

    def validate(self, instance: Instance) -> None:
        if instance.sheets:
            raise InputError("it has sheets, and this solver nests on a strip; use nesting/overlap")
        if len(instance.parts) > MAX_POSES:
            raise InputError(
                f"it has {len(instance.parts):,} distinct parts; this solver takes {MAX_POSES:,}"
            )

    def warm_up(self) -> None:
        triangle = Part("triangle", 2, np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]), (), (0.0,))
        self.solve(Instance(1.0, (triangle,)), Context(Budget(evaluations=1)))

    def solve(self, instance: Instance, run: Context) -> Layout:
        poses = CoveredPoses(instance, self.free_angles)
        covers = list(takewhile(lambda _: run.has_budget(), poses.covers(self.vertices)))
        # Columns stand in when time runs out. They also win on a few equal rectangles, whose no-fit
        # polygons have no vertex that lays them side by side.
        best = columns = completed(poses, NOTHING, _kinds(instance))
        if run.has_budget():
            orders = Orders(poses, poses.shapes(covers), Criterion(self.criterion), run)
            self.search(orders, run)
            found = completed(poses, *orders.begun) if orders.best is NOTHING else orders.best
            best = min(found, columns, key=poses.length)
        layout = poses.layout(best)
        if run.best is None or layout != run.best.plan:
            run.report(layout, poses.length(best) + 2 * instance.margin)
        return layout


def completed(poses: CoveredPoses, begun: Arrangement, kinds: IntArray) -> Arrangement:
    """Returns an unfinished arrangement with these kinds in columns to its right."""
    rest = in_columns(poses, tightest_poses(poses)[kinds], poses.width, poses.clearance)
    start = poses.length(begun) + poses.clearance if len(begun.poses) else 0.0
    corners = np.vstack((begun.corners, rest.corners + (start, 0)))
    return Arrangement(np.concatenate((begun.poses, rest.poses)), corners)


def swapped(order: Order, swap: Swap) -> Order:
    first, second = swap
    return np.where(order == first, second, np.where(order == second, first, order))


def _kinds(instance: Instance) -> IntArray:
    return np.repeat(np.arange(len(instance.parts)), [part.quantity for part in instance.parts])


def _dealt(orders: list[IntArray], workers: int) -> list[list[int]]:
    """Indices for each worker: about equal work, and in the sequence that shares most steps.

    Neighbours of one order agree with it up to their swap. With the latest swap first, each
    decoding can start from the one before it.
    """
    if len(orders) < 2:
        return [list(range(len(orders)))]
    table = np.array(orders)
    differs = table != np.sort(table, axis=0)[len(table) // 2]
    steps = np.where(differs.any(axis=1), table.shape[1] - differs.argmax(axis=1), 0).tolist()
    queues: list[list[int]] = [[] for _ in range(min(workers, len(orders)))]
    loads = [0] * len(queues)
    for index in sorted(range(len(orders)), key=steps.__getitem__, reverse=True):
        lightest = loads.index(min(loads))
        queues[lightest].insert(0, index)
        loads[lightest] += steps[index]
    return queues
