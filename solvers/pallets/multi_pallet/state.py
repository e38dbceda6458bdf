"""Keeps what the searches for the least cost share: the best plan and the bound."""

import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from packbench.problems.pallets import Load, Plan
from packbench.solvers.contract import Context
from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.pallets.model import LoadPattern, PalletOrder
from packbench.solvers.pallets.multi_pallet.filler import Filler
from packbench.solvers.pallets.multi_pallet.pallet_mixes import Requirements
from packbench.solvers.pallets.multi_pallet.single_pallet import SinglePalletSolver

# Pallet types tried for one load. More choose better among many types, and take longer.
_MAX_PALLETS_TRIED = 6


class MultiPalletState(Filler):
    """Holds the best plan. One that takes more pallets than exist is kept, but not reported."""

    def __init__(
        self, order: PalletOrder, loader: SinglePalletSolver, run: Context, searches: int | None = 1
    ) -> None:
        """Starts from a plan that takes no search."""
        super().__init__(order, loader, run, searches)
        self.best: list[LoadPattern] = []
        """The best plan's loads, the fullest first."""
        self.cost = np.inf
        """The best plan's cost, with a penalty for each pallet that does not exist."""
        self.plan: Plan | None = None
        self.requirements = Requirements(np.empty(0), np.empty((0, len(order.costs))))
        self._loads: dict[LoadPattern, Load] = {}
        self._spread = -np.inf
        began = time.perf_counter()
        self.offer(loader.quick_loads(order.quantities))
        self.reserve_time(time.perf_counter() - began)

    @property
    def active(self) -> bool:
        return self.cost > (self.run.bound or 0) and super().active

    @property
    def mix(self) -> IntArray:
        """Returns how many pallets of each type the best plan takes, of those that exist."""
        return np.minimum(self.order.mix(self.best), self.order.supply)

    def offer(self, patterns: Sequence[LoadPattern]) -> None:
        """Keeps a complete plan that is cheaper, or as cheap and nearer to emptying a pallet."""
        order = self.order
        mix = order.mix(patterns)
        missing = int(np.maximum(mix - order.supply, 0).sum())
        cost = order.price(mix) + (missing and missing * order.price(order.supply))
        if cost > self.cost:
            return
        copies = Counter(patterns)
        fullness = {pattern: pattern.value(order.relative_sizes) for pattern in copies}
        spread = sum(copies[pattern] * size**2 for pattern, size in fullness.items())
        if cost == self.cost and spread <= self._spread:
            return
        self.best = sorted(patterns, key=fullness.__getitem__, reverse=True)
        if cost < self.cost and not missing:
            self._loads = {each: self._loads.get(each) or self.loader.load(each) for each in copies}
            self.plan = tuple(map(self._loads.__getitem__, self.best))
            self.run.report(self.plan, cost)
        self.cost, self._spread = cost, spread

    def best_on(self, mix: IntArray) -> list[LoadPattern]:
        """Returns the best plan's fullest loads, as far as the mix has their pallets."""
        spare, kept = mix.tolist(), []
        for load in self.best:
            if spare[load.pallet]:
                spare[load.pallet] -= 1
                kept.append(load)
        return kept

    def prove(self, bound: float) -> None:
        self.run.prove(min(self.cost, self.order.rounded_up(bound)))

    def pallets_for(self, counts: IntArray, spare: IntArray | None = None) -> list[int]:
        """Returns pallet types that take any of these boxes, if possible among the `spare` ones.

        Of many types, it returns the cheapest by volume and a random few.
        """
        useful = np.flatnonzero(self.loader.fits[:, counts > 0].any(axis=1))
        if spare is not None and (spare[useful] > 0).any():
            useful = useful[spare[useful] > 0]
        if len(useful) > _MAX_PALLETS_TRIED:
            ranks = self.run.rng.random(len(useful))
            ranks[(self.order.capacities[0] / self.order.costs)[useful].argmax()] = -1
            useful = useful[np.argsort(ranks)[:_MAX_PALLETS_TRIED]]
        return list(useful.tolist())
