"""Decodes an order of parts into a layout. All three searches over orders share it."""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.nesting.geometry.poses import Arrangement
from packbench.solvers.nesting.order_search.criteria import Criterion
from packbench.solvers.nesting.order_search.layout_nfp import Decoding, LayoutPolygons
from packbench.solvers.nesting.order_search.nfp import COLUMNS
from packbench.solvers.nesting.order_search.placement import place_parts
from packbench.solvers.nesting.order_search.shapes import Shapes

# Rows of 56 bytes for no-fit polygons; frontiers get a quarter as many. Memory is taken only as
# they fill. When either is full, both start afresh, which costs time and changes no result.
_ROWS = 4_000_000


class Decoder:
    """It keeps its last decoding, and repeats none of the steps that the next order shares."""

    def __init__(self, shapes: Shapes, criterion: Criterion, parts: int, rows: int = _ROWS) -> None:
        self._shapes = shapes
        self._rules = criterion.rules(parts)
        self._done = 0
        most_rotations = int(np.diff(shapes.first_pose).max())
        self._hulls = np.empty((3, (parts + 1) * int(np.diff(shapes.first_hull_vertex).max()), 3))
        self._decoding = Decoding(
            order=np.zeros(parts, np.int64),
            poses=np.zeros(parts, np.int64),
            positions=np.zeros((parts, 2)),
            frontiers=np.empty((0, COLUMNS)),
            spans=np.zeros((parts, most_rotations + 1), np.int64),
            ends=np.zeros(parts, np.int64),
            polygons=np.zeros(parts, np.int64),
            boxes=np.zeros((parts, 4)),
            near=np.zeros(parts, np.int64),
        )
        self._start_afresh(rows)

    def decode(self, order: IntArray, deadline: float = math.inf) -> Arrangement:
        """Places the kinds in this order. At the deadline it gives those placed so far."""
        done = self._done
        differences = np.flatnonzero(self._decoding.order[:done] != order[:done])
        done = int(differences[0]) if len(differences) else done
        self._decoding.order[:] = order
        stuck_at = None
        while done < len(order):
            done, full = place_parts(
                self._shapes, self._tables, self._decoding, self._rules, self._hulls, done
            )
            if full:
                self._start_afresh(len(self._tables.rows) * (2 if stuck_at == done else 1))
                stuck_at = done
            elif time.perf_counter() >= deadline:
                break
        self._done = done
        return Arrangement(
            self._decoding.poses[:done].copy(), self._decoding.positions[:done].copy()
        )

    def _start_afresh(self, rows: int) -> None:
        poses = len(self._shapes.sizes)
        self._tables = LayoutPolygons(
            np.zeros((poses, poses), np.int32), np.empty((rows, COLUMNS)), np.ones(1, np.int64)
        )
        self._decoding = self._decoding._replace(frontiers=np.empty((rows // 4, COLUMNS)))
        self._decoding.ends[:] = 0


class OrderBatch(NamedTuple):
    lane: int
    orders: Sequence[IntArray]
    seconds: float


class DecoderPool:
    """The function for `run.map`. Each lane has a decoder of its own, so threads share nothing."""

    def __init__(self, shapes: Shapes, criterion: Criterion) -> None:
        self._shapes, self._criterion = shapes, criterion
        self._decoders: dict[int, Decoder] = {}

    def __call__(self, batch: OrderBatch) -> list[Arrangement]:
        """Decodes the orders in turn until the time is up. The last may be unfinished."""
        deadline = time.perf_counter() + batch.seconds
        arrangements = []
        for order in batch.orders:
            if batch.lane not in self._decoders:
                self._decoders[batch.lane] = Decoder(self._shapes, self._criterion, len(order))
            arrangements.append(self._decoders[batch.lane].decode(order, deadline))
            if time.perf_counter() >= deadline:
                break
        return arrangements

    def __reduce__(self) -> tuple[Any, ...]:
        return DecoderPool, (self._shapes, self._criterion)
