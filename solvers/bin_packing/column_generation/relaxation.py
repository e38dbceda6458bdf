"""Solves the linear relaxation over all patterns by column generation, with a safe bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.column_generation.master import Master, MasterSolution
from packbench.solvers.bin_packing.column_generation.pricing import ItemArrays
from packbench.solvers.bin_packing.model import BinPacking, Pattern, clipped
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray

# Prices are drawn this far towards those of the best bound, which damps their swings (Wentges).
_SMOOTHING = 0.7
# The search for the best pattern gets few steps, and many only when nothing else finds one.
_QUICK_STEPS, _THOROUGH_STEPS = 50_000, 5_000_000
# GLOP reads every column at every solve. Past the first number per row, the second are kept.
_MAX_COLUMNS, _KEPT_COLUMNS = 12, 4
_MIN_ROWS = 20
# A round counts as one evaluation, and one more for so much of its rows squared.
_ROWS_SQUARED = 4000
# A pattern must gain this share of its bin's cost, to be told from GLOP's rounding.
_GAIN = 2e-9


@dataclass
class Relaxation:
    """Holds the state of column generation on one problem."""

    packing: BinPacking
    master: Master
    centre: FloatArray
    """The best feasible duals that are known."""
    certificate: DualCertificate | None = None
    optimum: MasterSolution | None = None
    converged: bool = False

    @classmethod
    def starting_from(cls, packing: BinPacking, patterns: Iterable[Pattern]) -> Relaxation:
        master = Master(packing, map(packing.trimmed, patterns))
        return cls(packing, master, DualCertificate.by_volume(packing).duals)

    @property
    def bound(self) -> float:
        return float(self.certificate.cost) if self.certificate else 0.0

    def refutes(self, cutoff: int) -> bool:
        return self.certificate is not None and self.certificate.cost > cutoff

    def used(self) -> dict[Pattern, float]:
        return self.master.used(self.optimum) if self.optimum else {}

    def promising(self) -> list[Pattern]:
        if self.optimum is None:
            return self.master.allowed(self.master.patterns)
        return self.master.promising(self.optimum, _KEPT_COLUMNS * self._rows)

    def varied(self, packing: BinPacking) -> Relaxation:
        """Returns the relaxation of the same items in other bins, bounded by these prices."""
        if self.master.serves(packing):
            master, known = self.master, list(self.used())
            master.restrict(packing)
        else:
            master, known = Master(packing, ()), self.promising()
        master.add(map(packing.trimmed, known))
        other = Relaxation(packing, master, DualCertificate.by_volume(packing).duals)
        master.add(other._priced(ItemArrays(packing), self.centre, _QUICK_STEPS))
        return other

    def narrowed(self, rest: BinPacking) -> Relaxation:
        """Returns the relaxation of what remains when some bins are fixed, on this master."""
        master = self.master
        master.restrict(rest)
        if self.optimum and 2 * master.barred > len(master.patterns) > _KEPT_COLUMNS * _MIN_ROWS:
            master = Master(rest, self.promising())
        master.add(Pattern(kind, clipped(held, rest.demand)) for kind, held in self.used())
        return Relaxation(rest, master, self.centre)

    def rounds(self, run: Context) -> Iterator[MasterSolution]:
        """Solves the master and prices, until no pattern gains or the budget ends."""
        items = ItemArrays(self.packing)
        self.master.restrict(self.packing)
        while not self.converged and run.has_budget():
            run.spend(run.evaluations_left(1 + len(items.sizes) ** 2 // _ROWS_SQUARED))
            if (optimum := self.master.solve(run.seconds_left())) is None:
                return
            self.optimum = optimum
            crowded = len(self.master.patterns) > _MAX_COLUMNS * self._rows
            known = len(self.master.patterns)
            for smoothing, steps in (
                (_SMOOTHING, _QUICK_STEPS),
                (0, _QUICK_STEPS),
                (0, _THOROUGH_STEPS),
            ):
                duals = smoothing * self.centre + (1 - smoothing) * optimum.duals
                if self.master.add(self._priced(items, duals, steps)):
                    break
                if self.bound >= optimum.cost * (1 - _GAIN):
                    self.converged = True
                    break
            else:
                self.converged = True
            yield optimum
            if crowded and not self.converged:
                patterns = [*self.promising(), *self.master.patterns[known:]]
                self.master, self.optimum = Master(self.packing, patterns), None

    @property
    def _rows(self) -> int:
        return max(self.master.rows, _MIN_ROWS)

    def _priced(self, items: ItemArrays, duals: FloatArray, steps: int) -> list[Pattern]:
        """Returns patterns that gain at these duals, and keeps their bound if it is best."""
        kinds = self.packing.kinds
        pricer, premiums = items.priced(duals), duals[len(self.packing.sizes) :]
        dearest = max(kind.cost for kind in kinds) or 1
        patterns, max_values = [], []
        for kind, (capacity, cost, limit) in enumerate(kinds):
            if limit == 0:
                max_values.append(0)
                continue
            min_value = math.ceil(min((cost + premiums[kind]) * pricer.scale, 2.0**60)) + 1
            found, max_value = pricer.best(
                capacity, min_value, max(steps // len(kinds), _QUICK_STEPS)
            )
            max_values.append(max_value)
            min_value += int(min(_GAIN * dearest * pricer.scale, 2.0**60))
            if max_value >= min_value:
                found += pricer.varied(capacity, min_value, self._rows // len(kinds) + 1)
                patterns += [Pattern(kind, items.topped_up(held, capacity)) for held in found]
        certificate = DualCertificate(items, pricer.values, max_values)
        if self.certificate is None or certificate.cost > self.certificate.cost:
            self.certificate = certificate
            if certificate.cost >= self._centre_bound():
                self.centre = certificate.duals
        return patterns

    def _centre_bound(self) -> float:
        supplies = (-(kind.limit or 0) for kind in self.packing.kinds)
        return float(self.centre @ [*self.packing.demand, *supplies])
