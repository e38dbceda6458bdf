"""Bounds the remnant objective: the length of the whole bars, plus what the last one gives up."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from packbench.solvers.bin_packing.column_generation.bounds import CostTotals, DualCertificate
from packbench.solvers.bin_packing.model import BinKind, BinPacking

# More cases give a finer bound where stock comes in many lengths, and slow every step.
_MAX_CASES = 2000
_MAX_VALUE = 2**62


@dataclass
class RemnantCase:
    """Stands for the plans whose other bars are `total` to `highest` long, by last bar."""

    last_kind: int | None
    """The last bar's kind if that is in limited supply, or None for the longest of the others."""
    length: int
    """The last bar's length. It may stay unused, which covers the plans without any offcut."""
    total: int
    highest: int
    load: int = 0
    """The last bar gives up at least this, which includes its trims if it is used."""


class RemnantBounds:
    """Keeps cases such that every plan with an objective of `best` or less lies in one."""

    def __init__(self, packing: BinPacking, best: int, trims: int) -> None:
        kinds = self._kinds = packing.kinds
        self._trims = trims
        self.totals = CostTotals(kinds, best)
        self._by_volume = self._latest = DualCertificate.by_volume(packing)
        self._floor = min(-(-packing.volume * cost // capacity) for capacity, cost, _ in kinds)
        unlimited = max((kind.cost for kind in kinds if kind.limit is None), default=0)
        last_kinds: list[tuple[int | None, int]] = [(None, unlimited)]
        last_kinds += [(k, kind.cost) for k, kind in enumerate(kinds) if kind.cost > unlimited]
        highest = self.totals.at_most(best)
        self._open = [
            RemnantCase(last_kind, length, self.totals.at_least(self._floor - length), highest)
            for last_kind, length in last_kinds
        ]

    def within(self, target: int) -> Iterator[RemnantCase]:
        return (case for case in self._open if case.total + case.load <= target)

    def bound(self, best: int) -> int:
        """Drops the cases that `best` beats, divides the others, and returns a lower bound."""
        self._drop(best)
        while len(self._open) < _MAX_CASES and any(s.total < s.highest for s in self._open):
            self._open = [half for case in self._open for half in self._halves(case)]
            for certificate in dict.fromkeys((self._by_volume, self._latest)):
                self.learn(certificate)
            self._drop(best)
        return max(self._floor, min([best, *(case.total + case.load for case in self._open)]))

    def learn(self, certificate: DualCertificate) -> None:
        """Raises each last load, since that bar must hold the value that the others cannot."""
        self._latest, pricer = certificate, certificate.pricer
        max_values = certificate.max_values_by_kind(len(self._kinds))
        held = {
            last_kind: _max_held(self._kinds, max_values, last_kind)
            for last_kind in {case.last_kind for case in self._open}
        }
        needs = [certificate.value - held[case.last_kind](case.highest) for case in self._open]
        values = np.array([min(max(need, 0), _MAX_VALUE) for need in needs], np.int64)
        for case, load in zip(self._open, pricer.min_loads(values).tolist(), strict=True):
            case.load = max(case.load, load and load + self._trims)

    def refute(self, asked: Sequence[BinKind], total: int, load: int) -> None:
        """Notes that, with other bars within those limits and total, the last exceeds `load`."""
        last_kinds = {case.last_kind for case in self._open}
        covered = {k for k in last_kinds if tuple(asked) in (self._kinds, reserved(self._kinds, k))}
        for case in list(self._open):
            if case.last_kind in covered and case.total <= total:
                if case.highest > total:
                    self._open.append(replace(case, total=self.totals.at_least(total + 1)))
                    case.highest = total
                case.load = max(case.load, load + 1)
                if tuple(asked) == self._kinds and case.highest + case.length <= total:
                    case.load = case.length + 1

    def _drop(self, best: int) -> None:
        self._open = [s for s in self.within(best) if s.load <= s.length and s.total <= s.highest]

    def _halves(self, case: RemnantCase) -> list[RemnantCase]:
        if case.total == case.highest:
            return [case]
        middle = (case.total + case.highest) // 2
        return [
            replace(case, highest=self.totals.at_most(middle)),
            replace(case, total=self.totals.at_least(middle + 1)),
        ]


def reserved(kinds: tuple[BinKind, ...], last_kind: int | None) -> tuple[BinKind, ...]:
    """Returns the kinds without the bar that is kept for last."""
    if last_kind is None or (limit := kinds[last_kind].limit) is None:
        return kinds
    return (*kinds[:last_kind], kinds[last_kind]._replace(limit=limit - 1), *kinds[last_kind + 1 :])


def _max_held(
    kinds: tuple[BinKind, ...], max_values: list[int], last_kind: int | None
) -> Callable[[int], int]:
    """Returns a function that bounds the value that bars of a total length can hold."""
    starts, steps, length, value = [], [], 0, 0
    for k in sorted(range(len(kinds)), key=lambda k: -Fraction(max_values[k], kinds[k].cost)):
        _, cost, limit = kinds[k]
        starts.append(length)
        steps.append((value, max_values[k], cost))
        if limit is None:
            break
        bars = limit - (k == last_kind)
        length, value = length + bars * cost, value + bars * max_values[k]
    else:
        starts.append(length)
        steps.append((value, 0, 1))

    def held(total: int) -> int:
        step = bisect_right(starts, total) - 1
        before, gain, cost = steps[step]
        return before + (total - starts[step]) * gain // cost

    return held
