"""The annealing kernel keeps its non-dominated orders in this archive of fixed size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, Cars


class KernelArchive(NamedTuple):
    projection: FloatArray
    """This turns objectives into the keys that are compared. It is the identity, or weights."""
    keys: FloatArray
    """Each slot has a row. A free slot holds infinity, and the last holds the key on offer."""
    orders: Cars
    fresh: NDArray[np.bool_]
    """It is true for a slot that was filled here. Other slots hold known keys, without orders."""
    cursor: IntArray
    """The number of slots in use, and the slot that last dominated an offer."""


def new_kernel_archive(
    projection: FloatArray, known: FloatArray, room: int, size: int
) -> KernelArchive:
    slots = len(known) + room
    keys = np.full((slots + 1, len(projection)), np.inf)
    keys[: len(known)] = known
    orders = np.empty((slots, size), dtype=np.uint32)
    fresh, cursor = np.zeros(slots, np.bool_), np.array([len(known), 0])
    return KernelArchive(np.array(projection), keys, orders, fresh, cursor)


@inline_kernel
def offer(archive: KernelArchive, values: FloatArray, change: FloatArray) -> int:
    """Returns the slot for an order with `values + change`, or `ABSENT` if it is dominated."""
    keys, new, used = archive.keys, len(archive.fresh), archive.cursor[0]
    for key in range(keys.shape[1]):
        keys[new, key] = 0.0
        for objective in range(len(values)):
            keys[new, key] += archive.projection[key, objective] * (
                values[objective] + change[objective]
            )
    # Successive offers are alike, so the same slot tends to dominate them.
    if _covers(keys, archive.cursor[1], new):
        return ABSENT
    for slot in range(used):
        if _covers(keys, slot, new):
            archive.cursor[1] = slot
            return ABSENT
    free = used
    for slot in range(used):
        if _covers(keys, new, slot):
            free, archive.fresh[slot] = slot, False
            for key in range(keys.shape[1]):
                keys[slot, key] = np.inf
    if free == new:
        return ABSENT
    archive.cursor[0], archive.fresh[free] = max(used, free + 1), True
    for key in range(keys.shape[1]):
        keys[free, key] = keys[new, key]
    return free


@inline_kernel
def _covers(keys: FloatArray, one: int, other: int) -> bool:
    covers = True
    for key in range(keys.shape[1]):
        covers &= keys[np.uint64(one), key] <= keys[np.uint64(other), key]
    return covers
