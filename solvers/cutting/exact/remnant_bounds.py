"""What is known of the ways to split the goal `remnant` into whole bars and a last load."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from packbench.solvers.bin_packing.column_generation.bounds import Certificate, Totals
from packbench.solvers.bin_packing.model import Kind, Packing

# More splits give a finer bound where stock comes in many lengths, and slow every question.
_MAX_SPLITS = 2000
_LARGEST_VALUE = 2**62


@dataclass
class Split:
    """The plans whose other bars are `total` to `highest` long, and whose last is a `keeper`."""

    keeper: int | None
    """A kind in limited supply, or None for the longest of the others."""
    length: int
    """Of the last bar. That bar may stay unused, which covers the plans without any offcut."""
    total: int
    highest: int
    load: int = 0
    """The last bar holds at least this."""


class Splits:
    """Every plan with an objective of `best` or less lies in one of them."""

    def __init__(self, packing: Packing, best: int) -> None:
        kinds = self._kinds = packing.kinds
        self.totals = Totals(kinds, best)
        self._by_volume = self._latest = Certificate.by_volume(packing)
        self._floor = min(-(-packing.volume * cost // capacity) for capacity, cost, _ in kinds)
        unlimited = max((kind.cost for kind in kinds if kind.limit is None), default=0)
        keepers: list[tuple[int | None, int]] = [(None, unlimited)]
        keepers += [(k, kind.cost) for k, kind in enumerate(kinds) if kind.cost > unlimited]
        highest = self.totals.at_most(best)
        self._open = [
            Split(keeper, length, self.totals.at_least(self._floor - length), highest)
            for keeper, length in keepers
        ]

    def within(self, aim: int) -> Iterator[Split]:
        return (split for split in self._open if split.total + split.load <= aim)

    def bound(self, best: int) -> int:
        """On the objective. It first drops the splits that `best` beats, and divides the others."""
        self._drop(best)
        while len(self._open) < _MAX_SPLITS and any(s.total < s.highest for s in self._open):
            self._open = [half for split in self._open for half in self._halves(split)]
            for certificate in dict.fromkeys((self._by_volume, self._latest)):
                self.learn(certificate)
            self._drop(best)
        return max(self._floor, min([best, *(split.total + split.load for split in self._open)]))

    def learn(self, certificate: Certificate) -> None:
        """The last bar must hold whatever value the other bars cannot."""
        self._latest, pricer = certificate, certificate.pricer
        most = certificate.most_by_kind(len(self._kinds))
        held = {
            keeper: _most_held(self._kinds, most, keeper)
            for keeper in {split.keeper for split in self._open}
        }
        needs = [certificate.value - held[split.keeper](split.highest) for split in self._open]
        values = np.array([min(max(need, 0), _LARGEST_VALUE) for need in needs], np.int64)
        for split, load in zip(self._open, pricer.least_loads(values).tolist(), strict=True):
            split.load = max(split.load, load)

    def refute(self, asked: Sequence[Kind], total: int, load: int) -> None:
        """With other bars within those limits and that total, the last holds more than `load`."""
        keepers = {split.keeper for split in self._open}
        covered = {k for k in keepers if tuple(asked) in (self._kinds, reserved(self._kinds, k))}
        for split in list(self._open):
            if split.keeper in covered and split.total <= total:
                if split.highest > total:
                    self._open.append(replace(split, total=self.totals.at_least(total + 1)))
                    split.highest = total
                split.load = max(split.load, load + 1)
                if tuple(asked) == self._kinds and split.highest + split.length <= total:
                    split.load = split.length + 1

    def _drop(self, best: int) -> None:
        self._open = [s for s in self.within(best) if s.load <= s.length and s.total <= s.highest]

    def _halves(self, split: Split) -> list[Split]:
        if split.total == split.highest:
            return [split]
        middle = (split.total + split.highest) // 2
        return [
            replace(split, highest=self.totals.at_most(middle)),
            replace(split, total=self.totals.at_least(middle + 1)),
        ]


def reserved(kinds: tuple[Kind, ...], keeper: int | None) -> tuple[Kind, ...]:
    """The kinds, less the bar that is kept for last."""
    if keeper is None or (limit := kinds[keeper].limit) is None:
        return kinds
    return (*kinds[:keeper], kinds[keeper]._replace(limit=limit - 1), *kinds[keeper + 1 :])


def _most_held(
    kinds: tuple[Kind, ...], most: list[int], keeper: int | None
) -> Callable[[int], int]:
    """The value that bars of a total length hold at most, if fractions of bars could be taken."""
    starts, steps, length, value = [], [], 0, 0
    for k in sorted(range(len(kinds)), key=lambda k: -Fraction(most[k], kinds[k].cost)):
        _, cost, limit = kinds[k]
        starts.append(length)
        steps.append((value, most[k], cost))
        if limit is None:
            break
        bars = limit - (k == keeper)
        length, value = length + bars * cost, value + bars * most[k]
    else:
        starts.append(length)
        steps.append((value, 0, 1))

    def held(total: int) -> int:
        step = bisect_right(starts, total) - 1
        before, gain, cost = steps[step]
        return before + (total - starts[step]) * gain // cost

    return held
