"""Searches for the goal `fill`: the most valuable boxes that the given pallets take.

A single pallet is filled again and again, with more effort each time. Several are first filled one
after another. Then one or two at a time are filled anew, from their own boxes and those that are
left behind. Once every box is loaded, the search ends.
"""

import time
from collections import Counter
from fractions import Fraction

import numpy as np

from packbench.problems.pallets import Plan
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder, common_step
from packbench.solvers.pallets.multi_pallet.filler import Filler
from packbench.solvers.pallets.multi_pallet.single_pallet import SinglePalletSolver
from packbench.solvers.pallets.multi_pallet.time_sharing import ScheduledSearch, take_turns

_MAX_EFFORT = 10**7
# A box of no value is still loaded where there is room. It counts for this share of the best.
_FLOOR = 1e-9
# While several pallets are filled, large boxes count for more by up to this power of their size.
_SIZE_BIAS = 0.15
# A turn of reloading makes this many steps for each pallet, up to the second number.
_STEPS_PER_PALLET, _MAX_STEPS = 4, 100


class MostValue(Filler):
    """Holds the best loads for the goal `fill`, and improves them."""

    def __init__(
        self, order: PalletOrder, loader: SinglePalletSolver, run: Context, searches: int | None = 1
    ) -> None:
        super().__init__(order, loader, run, searches)
        self._exact_values = [box.value for box in order.instance.boxes]
        values = np.array(self._exact_values, float)
        self._values: FloatArray = np.maximum(values, _FLOOR * (values.max() or 1))
        self._usable = order.quantities * loader.fits.any(axis=0)
        self._supply = order.supply * loader.fits.any(axis=1)
        self.best: list[LoadPattern] = []
        self.plan: Plan = ()
        self.cost = self._value_of(order.quantities)
        """The value that the best plan leaves behind."""
        run.report(self.plan, self.cost)
        self._prove(self._most_value())

    @property
    def active(self) -> bool:
        unproven = self.cost > (self.run.bound or 0) or (not self.best and self._usable.any())
        return bool(unproven) and super().active

    def search(self) -> None:
        """Improves the plan until it is proven or the budget ends."""
        self._fill_in_turn(1)
        searches = [ScheduledSearch(self._fill_in_turn, 1.0, max_effort=_MAX_EFFORT)]
        if self._supply.sum() > 1:
            searches.append(ScheduledSearch(self._reload, 1.0))
        take_turns(self, searches)

    def _fill_in_turn(self, effort: int) -> None:
        """Fills the pallets one after another: the largest first, or in a random order."""
        left, alone = self._usable.copy(), self._supply.sum() == 1
        loads: list[LoadPattern] = []
        values = self._values if alone else self._biased_values()
        ranks = self.order.capacities[0] * self.run.rng.random(len(self._supply)) ** (effort > 1)
        for pallet in np.argsort(-ranks).tolist():
            spare = int(self._supply[pallet])
            while spare and (not loads or self.seconds_left() > 0):
                if not (result := self.fill(pallet, left, values, effort)).patterns:
                    break
                load = result.patterns[0]
                repeats = min(spare, int((left[load.boxes] // load.counts).min()))
                loads += [load] * repeats
                left[load.boxes] -= repeats * load.counts
                spare -= repeats
                if alone and np.isfinite(result.upper_bound) and not self.order.rounded:
                    self._prove(result.upper_bound)
        self._offer(loads)

    def _reload(self, effort: int) -> None:
        """Fills one or two pallets at a time anew, and keeps loads that are worth as much."""
        order, rng = self.order, self.run.rng
        for _ in range(min(_STEPS_PER_PALLET * len(self.best), _MAX_STEPS)):
            if not self.active:
                return
            places = rng.permutation(len(self.best))[: rng.integers(1, 3)].tolist()
            loads = [load for place, load in enumerate(self.best) if place not in places]
            left, values = self._usable - order.loaded(loads), self._biased_values()
            for load in (self.best[place] for place in places):
                start = load if (left[load.boxes] >= load.counts).all() else None
                loads += self.fill(load.pallet, left, values, effort, start=start).patterns[:1]
                left, values = self._usable - order.loaded(loads), self._values
            self._offer(loads)

    def _biased_values(self) -> FloatArray:
        sizes = self.order.relative_sizes
        return self._values * (sizes / sizes.max()) ** (_SIZE_BIAS * self.run.rng.random())

    def _offer(self, loads: list[LoadPattern]) -> None:
        cost = self._value_of(self.order.quantities - self.order.loaded(loads))
        if cost < self.cost or (cost == self.cost and not self.best):
            began = time.perf_counter()
            named = {load: self.loader.load(load) for load in Counter(loads)}
            self.plan = tuple(map(named.__getitem__, loads))
            self.run.report(self.plan, cost)
            self.reserve_time(time.perf_counter() - began)
        if cost <= self.cost:
            self.best, self.cost = loads, cost

    def _value_of(self, counts: IntArray) -> float:
        pairs = zip(self._exact_values, counts.tolist(), strict=True)
        return float(sum(value * count for value, count in pairs if count))

    def _most_value(self) -> float:
        """Returns Dantzig's bound on the loaded value, by volume and by weight."""
        order, most = self.order, float(self._values @ self._usable)
        for sizes, capacities in zip(order.sizes * 1.0, order.capacities * 1.0, strict=True):
            if not order.rounded:
                ranked = np.argsort(sizes / self._values)
                totals = (sizes * self._usable)[ranked]
                room = capacities @ self._supply - (np.cumsum(totals) - totals)
                shares = np.where(totals > 0, np.clip(room / np.maximum(totals, 1), 0, 1), 1)
                most = min(most, float(shares @ (self._values * self._usable)[ranked]))
        return most

    def _prove(self, most_value: float) -> None:
        """Proves the bound that follows from a limit on the loaded value."""
        step = common_step(self._exact_values)
        boxes = self.order.instance.boxes
        total = sum(box.value * box.quantity for box in boxes)
        loaded = Fraction(most_value * (1 + 1e-12)) // step * step
        unusable = self._value_of(self.order.quantities - self._usable)
        self.run.prove(max(unusable, float(total - loaded)))
