"""Keeps a bounded cache of no-fit tables, each built when it is first needed.

The table of a moving and a fixed pose says, for each row and each column of offsets between
them, over which spans the two overlap. So it grows with the grid's side, not its area. A table
of level k has every 2^k-th line only. Two poses have one table, in which the lower one moves.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.indirect_call import address_of, call_address
from packbench.solvers.kernels.jit import inline_kernel, inner_kernel, int64
from packbench.solvers.nesting.overlap.raster.nfp_spans import (
    MAX_LAYERS,
    MAX_LINES,
    SPAN_BUFFER,
    Outlines,
    SpanBuffer,
    sum_views,
)
from packbench.solvers.nesting.overlap.raster.tiles import SIDE

LEVELS = 10
_EMPTY = 16000
_LARGEST_TABLE = 4 * (MAX_LAYERS + 1) * (MAX_LINES + SIDE)
_MAX_SLOTS = 1 << 21
_PROBE_STEP = 1_000_003

POSE_RECORD = np.dtype(
    [
        # The box of the grown outline, from the corner of the true part's box.
        *((side, np.int32) for side in ("left", "bottom", "right", "top")),
        ("width", np.int32),
        ("first", np.int32),  # The poses of its part are `count` from this one on.
        ("count", np.int32),
        ("upright", np.int32),  # The first so many of them are tried most.
        ("level", np.int32),  # That of the lattice on which it looks for a new place.
        ("first_hole", np.int32),  # Its holes are `holes` rows of `Outlines.holes` from this on.
        ("holes", np.int32),
        ("size_factor", np.float32),  # An overlap costs its depth times both parts' factors.
    ]
)
# Layer k of line n is the (low, high) pair of `spans` at start + k × step + 2n.
_LINES = np.dtype([("start", np.int32), ("step", np.int32), ("layers", np.int32)])
_SLOT = np.dtype([("key", np.int64), ("rows", _LINES), ("columns", _LINES)])
_USAGE = np.dtype([("filled", np.int64), ("tables", np.int64), ("buffer", SPAN_BUFFER)])
Slot = Any
"""A record of type `_SLOT`."""
Lines = Any
"""A record of type `_LINES`."""


class OverlapTables(NamedTuple):
    poses: NDArray[np.void]
    outlines: Outlines
    room: NDArray[np.int32]
    slots: NDArray[np.void]
    spans: NDArray[np.int16]
    usage: Any
    builder: int
    """The address of `_build` in this process."""


def empty_tables(
    poses: NDArray[np.void], outlines: Outlines, room: NDArray[np.int32], megabytes: float
) -> OverlapTables:
    """Returns tables of at most that size. Pages that are never written take no memory."""
    size = int(megabytes * 2**20)
    wanted = min(LEVELS * len(poses) * (len(poses) + 1), _MAX_SLOTS - 1, size // 512)
    slots = np.zeros(1 << wanted.bit_length(), _SLOT)
    spans = np.empty(np.clip((size - slots.nbytes) // 2, 2 * _LARGEST_TABLE, 2**30), np.int16)
    tables = OverlapTables(poses, outlines, room, slots, spans, np.zeros(1, _USAGE)[0], builder=0)
    return tables._replace(builder=address_of(_build, tables, 0, 0, 0))


@inline_kernel
def _key(poses: int, one: int, other: int, level: int) -> int:
    """Returns the key of a table. It is never 0, which marks an empty slot."""
    higher = max(one, other)
    return (level * poses * (poses + 1) + higher * (higher + 1) >> 1) + min(one, other) + 1


@inline_kernel
def likely_slot(tables: OverlapTables, one: int, other: int, level: int) -> Slot:
    """Returns a quick guess at a table's slot, which is good enough to prefetch by."""
    return tables.slots[_key(len(tables.poses), one, other, level) & (len(tables.slots) - 1)]


@inline_kernel
def _find(slots: NDArray[np.void], key: int) -> int:
    """Returns the slot that has this key, or the empty one that would get it."""
    at = key & (len(slots) - 1)
    while slots[at].key != key and slots[at].key != 0:
        at = (at + _PROBE_STEP) & (len(slots) - 1)
    return at


@inline_kernel
def slot_of(tables: OverlapTables, one: int, other: int, level: int) -> Slot:
    """Returns the slot of the two poses' table, which stays valid until the next call."""
    at = _find(tables.slots, _key(len(tables.poses), one, other, level))
    if tables.slots[at].key == 0:
        moving, fixed = int64(min(one, other)), int64(max(one, other))
        at = call_address(tables.builder, (tables, moving, fixed, int64(level)))
    return tables.slots[at]


@inline_kernel
def _keep(
    buffer: SpanBuffer, spans: NDArray[np.int16], filled: int, count: int, turned: bool
) -> int:
    """Copies the buffer's lines, and empty ones for tiles to hang over. Returns the layers."""
    layers, step = 1, 2 * (count + SIDE)
    for line in range(count):
        layers = max(layers, buffer.counts[line])
    for at in range(filled, filled + 2 * SIDE + layers * step, 2):
        spans[at], spans[at + 1] = _EMPTY, -_EMPTY
    for line in range(count):
        for layer in range(buffer.counts[line]):
            low, high = buffer.spans[line, layer, 0], buffer.spans[line, layer, 1]
            at = filled + 2 * SIDE + layer * step + 2 * line
            # A quarter turn took y to -x.
            spans[at], spans[at + 1] = (-high, -low) if turned else (int64(low), int64(high))
    return layers


@inner_kernel
def _build(tables: OverlapTables, moving: int, fixed: int, level: int) -> int:
    usage, slots = tables.usage, tables.slots
    if usage.filled + _LARGEST_TABLE > len(tables.spans) or 2 * usage.tables >= len(slots):
        for at in range(len(slots)):
            slots[at].key = 0
        usage.filled = usage.tables = 0
    key = _key(len(tables.poses), moving, fixed, level)
    at, own, its = _find(slots, key), tables.poses[moving], tables.poses[fixed]
    for view in range(2):
        first = (its.left - own.right if view else its.bottom - own.top) >> level
        count = ((its.right - own.left if view else its.top - own.bottom) >> level) + 2 - first
        one, other = 4 * fixed + view, 4 * moving + view + 2
        sum_views(usage.buffer, tables.outlines, one, other, level, first, count)
        lines = slots[at].columns if view else slots[at].rows
        lines.layers = _keep(usage.buffer, tables.spans, usage.filled, count, view == 1)
        lines.start, lines.step = usage.filled + 2 * (SIDE - first), 2 * (count + SIDE)
        usage.filled += 2 * SIDE + lines.layers * lines.step
    slots[at].key = key
    usage.tables += 1
    return at
