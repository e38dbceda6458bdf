"""Lists the mixes of bins, so many of each kind, that could still beat the best plan.

The linear relaxation buys fractions of bins, which leaves a gap where there are several kinds. But
each certificate also rules out every whole mix that cannot hold its value, and a mix that remains
makes a tighter decision problem than a cutoff on the cost does.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.model import BinKind, BinPacking
from packbench.solvers.kernels.arrays import IntArray

# This limits mixes times kinds, since each certificate goes through all of those entries.
_MAX_ENTRIES = 600_000
# Among more mixes than this, the relaxation chooses better than our ranking does.
_FEW = 40
# Values are summed in floating point. This share of the total covers the rounding.
_MARGIN = 1e-12
_MAX_INT = 2**61


class BinMixes:
    """Bounds an objective that is a mix's cost, plus the load of a last bin if there is one."""

    def __init__(
        self, kinds: Sequence[BinKind], counts: IntArray, last_bin: bool, overhead: int
    ) -> None:
        self._kinds, self._counts, self._overhead = kinds, counts, overhead
        costs = np.array([kind.cost for kind in kinds])
        self._totals = counts @ costs
        limits = np.array([_MAX_INT if kind.limit is None else kind.limit for kind in kinds])
        self._rooms = ((counts < limits) * costs * last_bin).max(axis=1)
        """The most that the last bin may hold, which is the cost of the dearest spare bin."""
        self._loads = np.zeros_like(self._totals)
        """The least that the last bin must hold."""
        self._coverage = np.full(len(counts), np.inf)
        """The least share of a certificate's value that the mix holds."""

    @classmethod
    def listed(
        cls,
        packing: BinPacking,
        certificate: DualCertificate,
        best: int,
        *,
        last_bin: bool = False,
        overhead: int = 0,
    ) -> BinMixes | None:
        """Returns the mixes that cost at most `best`, or None if too many or of one kind.

        A last bin that is used adds `overhead` to its load.
        """
        kinds = packing.kinds
        if len(kinds) == 1 or max(best, *(kind.cost for kind in kinds)) > _MAX_INT:
            return None
        max_values = certificate.max_values_by_kind(len(kinds))
        need = certificate.value * (1 - _MARGIN) - last_bin * max(max_values)
        if (counts := _affordable(packing, max_values, need, best)) is None:
            return None
        mixes = cls(kinds, counts, last_bin, overhead)
        mixes.learn(DualCertificate.by_volume(packing))
        return mixes

    def bound(self, best: int) -> int:
        """Drops the mixes that `best` beats, and returns a lower bound on the objective."""
        alive = (self._loads <= self._rooms) & (self._totals + self._loads <= best)
        if not alive.all():
            self._counts, self._totals = self._counts[alive], self._totals[alive]
            self._rooms, self._loads = self._rooms[alive], self._loads[alive]
            self._coverage = self._coverage[alive]
        return int((self._totals + self._loads).min(initial=best))

    def are_few(self, target: int) -> bool:
        return int(np.count_nonzero(self._totals + self._loads <= target)) <= _FEW

    def totals(self) -> set[int]:
        return set(self._totals.tolist())

    def within(self, target: int) -> Iterator[tuple[tuple[BinKind, ...], int, int]]:
        """Yields the mixes that could reach the target, the most promising first.

        Each comes as the kinds with its counts as their limits, its cost, and the last load.
        """
        rows = np.flatnonzero(self._totals + self._loads <= target)
        spare = np.minimum(target - self._totals, self._rooms) - self._loads
        for row in rows[np.lexsort((-self._coverage[rows], -spare[rows]))].tolist():
            limits = self._counts[row].tolist()
            kinds = tuple(k._replace(limit=n) for k, n in zip(self._kinds, limits, strict=True))
            yield kinds, int(self._totals[row]), int(spare[row] + self._loads[row])

    def learn(self, certificate: DualCertificate) -> None:
        max_values = np.array(certificate.max_values_by_kind(len(self._kinds)), float)
        held, value = self._counts @ max_values, float(certificate.value)
        needs = np.ceil(np.clip(value * (1 - _MARGIN) - held, 0, _MAX_INT)).astype(np.int64)
        loads = certificate.pricer.min_loads(needs) if self._rooms.any() else needs
        loads = np.minimum(loads, _MAX_INT) + self._overhead * (loads > 0)
        self._loads = np.maximum(self._loads, loads)
        self._coverage = np.minimum(self._coverage, held / (value or 1))

    def refute(self, asked: Sequence[BinKind], cutoff: int, load: int = 0) -> None:
        """Notes that, within those limits and that cost, the last bin holds more than `load`."""
        limits = [_MAX_INT if kind.limit is None else kind.limit for kind in asked]
        inside = (self._counts <= limits[: len(self._kinds)]).all(axis=1) & (self._totals <= cutoff)
        self._loads[inside] = np.maximum(self._loads[inside], load + 1)


def _affordable(
    packing: BinPacking, max_values: list[int], need: float, best: int
) -> IntArray | None:
    """Returns every mix that costs at most `best` and may hold the value `need`."""
    kinds, items = packing.kinds, sum(packing.demand)
    max_counts = [
        min(items, items if limit is None else limit, best // cost if cost else items)
        for _, cost, limit in kinds
    ]
    order = sorted(range(len(kinds)), key=lambda k: (kinds[k].cost > 0, max_counts[k]))
    counts, budget = np.zeros((1, len(kinds)), np.int64), np.array([best])
    needs = np.array([need])
    for place, kind in enumerate(order):
        cost = kinds[kind].cost
        # Free bins are all taken. Of the others, enough to leave the later kinds a chance.
        low = high = np.full(len(budget), max_counts[kind])
        if cost:
            high = np.minimum(high, budget // cost)
            rate = max((max_values[k] / kinds[k].cost for k in order[place + 1 :]), default=0)
            rate *= 1 + _MARGIN
            lack, gain = needs - budget * rate, max_values[kind] - cost * rate
            low = np.zeros_like(high)
            if gain > 1e-6 * max_values[kind]:
                low = np.clip(np.floor(lack / gain), 0, high + 1).astype(np.int64)
            elif gain < -1e-6 * max_values[kind]:
                high = np.clip(np.ceil(lack / gain), -1, high).astype(np.int64)
        options = high - low + 1
        if options.sum(dtype=float) * len(kinds) > _MAX_ENTRIES:
            return None
        rows = np.repeat(np.arange(len(budget)), options)
        taken = low[rows] + np.arange(len(rows)) - (np.cumsum(options) - options)[rows]
        counts, budget = counts[rows], budget[rows] - taken * cost
        counts[:, kind], needs = taken, needs[rows] - taken * float(max_values[kind])
    return counts
