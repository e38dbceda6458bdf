"""The mixes of bins, so many of each kind, that could still beat the best plan.

The linear relaxation buys fractions of bins, which leaves a gap where there are several kinds.
But each certificate also rules out every whole mix that cannot hold its value, and a mix that is
left makes a sharper question than a cutoff on the cost.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from packbench.solvers.bin_packing.column_generation.bounds import Certificate
from packbench.solvers.bin_packing.model import Kind, Packing
from packbench.solvers.kernels.arrays import IntArray

# Entries of the list, mixes times kinds: each certificate goes through all of them.
_MAX_ENTRIES = 600_000
# Among more mixes than this, the relaxation chooses better than our ranking does.
_FEW = 40
# Values are summed in floating point. This share of the total covers the rounding.
_MARGIN = 1e-12
_LARGEST = 2**61


class Mixes:
    """The objective is a mix's cost, plus the load of one last bin where the goal has that."""

    def __init__(self, kinds: Sequence[Kind], counts: IntArray, last_bin: bool) -> None:
        self._kinds, self._counts = kinds, counts
        costs = np.array([kind.cost for kind in kinds])
        self._totals = counts @ costs
        limits = np.array([_LARGEST if kind.limit is None else kind.limit for kind in kinds])
        self._rooms = ((counts < limits) * costs * last_bin).max(axis=1)
        """What the last bin may hold: as much as the dearest spare bin costs."""
        self._loads = np.zeros_like(self._totals)
        """What it must hold."""
        self._ease = np.full(len(counts), np.inf)
        """The least share of a certificate's value that the mix holds."""

    @classmethod
    def listed(
        cls, packing: Packing, certificate: Certificate, best: int, *, last_bin: bool = False
    ) -> Mixes | None:
        """Those that cost at most `best`. None if there are too many, or only one kind."""
        kinds = packing.kinds
        if len(kinds) == 1 or max(best, *(kind.cost for kind in kinds)) > _LARGEST:
            return None
        most = certificate.most_by_kind(len(kinds))
        need = certificate.value * (1 - _MARGIN) - last_bin * max(most)
        if (counts := _affordable(packing, most, need, best)) is None:
            return None
        mixes = cls(kinds, counts, last_bin)
        mixes.learn(Certificate.by_volume(packing))
        return mixes

    def bound(self, best: int) -> int:
        """On the objective. It first drops the mixes that `best` beats."""
        alive = (self._loads <= self._rooms) & (self._totals + self._loads <= best)
        if not alive.all():
            self._counts, self._totals = self._counts[alive], self._totals[alive]
            self._rooms, self._loads = self._rooms[alive], self._loads[alive]
            self._ease = self._ease[alive]
        return int((self._totals + self._loads).min(initial=best))

    def are_few(self, aim: int) -> bool:
        return int(np.count_nonzero(self._totals + self._loads <= aim)) <= _FEW

    def totals(self) -> set[int]:
        return set(self._totals.tolist())

    def within(self, aim: int) -> Iterator[tuple[tuple[Kind, ...], int, int]]:
        """Likeliest first: the kinds with a mix as their limits, its cost, and the last load."""
        rows = np.flatnonzero(self._totals + self._loads <= aim)
        spare = np.minimum(aim - self._totals, self._rooms) - self._loads
        for row in rows[np.lexsort((-self._ease[rows], -spare[rows]))].tolist():
            limits = self._counts[row].tolist()
            kinds = tuple(k._replace(limit=n) for k, n in zip(self._kinds, limits, strict=True))
            yield kinds, int(self._totals[row]), int(spare[row] + self._loads[row])

    def learn(self, certificate: Certificate) -> None:
        most = np.array(certificate.most_by_kind(len(self._kinds)), float)
        held, value = self._counts @ most, float(certificate.value)
        needs = np.ceil(np.clip(value * (1 - _MARGIN) - held, 0, _LARGEST)).astype(np.int64)
        loads = certificate.pricer.least_loads(needs) if self._rooms.any() else needs
        self._loads = np.maximum(self._loads, np.minimum(loads, _LARGEST))
        self._ease = np.minimum(self._ease, held / (value or 1))

    def refute(self, asked: Sequence[Kind], cutoff: int, load: int = 0) -> None:
        """Within those limits and that cost, the last bin holds more than `load`."""
        limits = [_LARGEST if kind.limit is None else kind.limit for kind in asked]
        inside = (self._counts <= limits[: len(self._kinds)]).all(axis=1) & (self._totals <= cutoff)
        self._loads[inside] = np.maximum(self._loads[inside], load + 1)


def _affordable(packing: Packing, most: list[int], need: float, best: int) -> IntArray | None:
    """Every mix that costs at most `best` and may hold the value `need`, a kind at a time."""
    kinds, items = packing.kinds, sum(packing.demand)
    tops = [
        min(items, items if limit is None else limit, best // cost if cost else items)
        for _, cost, limit in kinds
    ]
    order = sorted(range(len(kinds)), key=lambda k: (kinds[k].cost > 0, tops[k]))
    counts, money = np.zeros((1, len(kinds)), np.int64), np.array([best])
    needs = np.array([need])
    for place, kind in enumerate(order):
        cost = kinds[kind].cost
        # Free bins are all taken. Of the others, enough to leave the later kinds a chance.
        low = high = np.full(len(money), tops[kind])
        if cost:
            high = np.minimum(high, money // cost)
            rate = max((most[k] / kinds[k].cost for k in order[place + 1 :]), default=0)
            rate *= 1 + _MARGIN
            lack, gain = needs - money * rate, most[kind] - cost * rate
            low = np.zeros_like(high)
            if gain > 1e-6 * most[kind]:
                low = np.clip(np.floor(lack / gain), 0, high + 1).astype(np.int64)
            elif gain < -1e-6 * most[kind]:
                high = np.clip(np.ceil(lack / gain), -1, high).astype(np.int64)
        options = high - low + 1
        if options.sum(dtype=float) * len(kinds) > _MAX_ENTRIES:
            return None
        rows = np.repeat(np.arange(len(money)), options)
        taken = low[rows] + np.arange(len(rows)) - (np.cumsum(options) - options)[rows]
        counts, money = counts[rows], money[rows] - taken * cost
        counts[:, kind], needs = taken, needs[rows] - taken * float(most[kind])
    return counts
