"""Runs column generation with fills as the pricing step, and dives from it to whole pallets.

After Zhu, Huang and Lim (2012). A fill is a heuristic, so the relaxation's cost is an estimate;
only a loader that also gives upper bounds makes a bound of it.
"""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import LoadPattern
from packbench.solvers.pallets.multi_pallet.master import LoadMaster, whole_cover
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState
from packbench.solvers.pallets.multi_pallet.value_correction import complete, trimmed

# Pallets per box type from which diving pays: where loads are simple, of few types or of few
# boxes, and where they are not.
_SIMPLE_REPEATS, _OTHER_REPEATS, _FEW = 0.75, 4, 12
_MAX_TYPES = 200
# Rounds of pricing for the whole order in one turn, and after each step of a dive.
_ROOT_ROUNDS, _DIVE_ROUNDS = 20, 4
# Pricing ends after this many rounds in a row without a useful load.
_PATIENCE = 3
# Prices swing widely from round to round; a running mean finds lasting loads sooner.
_SMOOTHING = 0.5
# A round makes one more fill for so many box types, and takes this many loads from each.
_TYPES_PER_FILL, _LOADS_PER_FILL = 10, 5
# A box without a price is still worth this share of its size, so that loads are full.
_FLOOR = 1e-4
# Shares of the budget after which no dive begins to price, and no dive prices at all.
_LAST_ROOT, _LAST_PRICING = 0.75, 0.93
# The integer programme is tried up to this many types, on this many loads, for so long.
_MAX_COVERED_TYPES, _COVER_LOADS, _COVER_EVALUATIONS = 12, 120, 30
_TOLERANCE = 1e-6


def load_generation_weight(state: MultiPalletState, most: float) -> float:
    """Column generation pays where loads repeat, and its programme grows slow with many types."""
    pallets, types = len(state.best), len(state.order.quantities)
    simple = min(types, state.order.quantities.sum() / pallets) <= _FEW
    repeats = _SIMPLE_REPEATS if simple else _OTHER_REPEATS
    suited = pallets >= max(3, repeats * types) and types <= _MAX_TYPES
    return min(most, 0.5 * pallets / types) if suited else 0.0


class LoadGeneration:
    def __init__(self, state: MultiPalletState) -> None:
        self._state = state
        self._master = LoadMaster(state.order)
        self._requirements, self._bound = state.requirements, 0.0
        self._covered: set[LoadPattern] = set()

    def improve(self, effort: int) -> None:
        """Prices for some rounds, then rounds the relaxation off."""
        state, master, order = self._state, self._master, self._state.order
        master.restrict(order.quantities)
        master.add(dict.fromkeys(state.best))
        if not self._generate(order.quantities, effort, _ROOT_ROUNDS, _LAST_ROOT):
            return
        estimate, prices = master.cost, master.prices
        if self._promises(estimate):
            self._dive(effort)
        if self._promises(estimate) and len(order.quantities) <= _MAX_COVERED_TYPES:
            self._cover(prices, (state.cost - estimate) / order.costs.max(), effort)

    def _promises(self, estimate: float) -> bool:
        state = self._state
        return state.active and state.order.rounded_up(estimate * (1 - _TOLERANCE)) < state.cost

    def _values(self, prices: FloatArray) -> FloatArray:
        return prices + _FLOOR * self._state.order.relative_sizes

    def _generate(self, demand: IntArray, effort: int, rounds: int, until: float) -> bool:
        """Adds loads until a few rounds in a row find none. It leaves the relaxation solved."""
        state, master = self._state, self._master
        fruitless, centre = 0, None
        for _ in range(rounds):
            if not fruitless and not master.solve(state.seconds_left()):
                return False
            if fruitless >= _PATIENCE or state.run.progress() > until or not state.active:
                return True
            if fruitless or centre is None:
                centre = master.prices
            centre = _SMOOTHING * centre + (1 - _SMOOTHING) * master.prices
            self._price(demand, self._values(centre), effort)
            useful = [load for load in state.take_found() if master.excess(load) < -_TOLERANCE]
            if useful and demand is state.order.quantities:
                master.prune()
            fruitless = 0 if master.add(useful) else fruitless + 1
        return master.solve(state.seconds_left())

    def _price(self, demand: IntArray, values: FloatArray, effort: int) -> None:
        state, order = self._state, self._state.order
        upper_bounds = np.where(state.loader.fits.any(axis=1), np.inf, 0)
        for pallet in state.pallets_for(demand):
            left = demand.copy()
            # Further fills avoid the types of those before, so that one round serves many rows.
            for turn in range(1 + np.count_nonzero(demand) // _TYPES_PER_FILL):
                if not state.active or not left.any():
                    break
                result = state.fill(pallet, left, values, effort, _LOADS_PER_FILL)
                if not turn:
                    upper_bounds[pallet] = result.upper_bound
                if not result.patterns or self._master.excess(best := result.patterns[0]) >= 0:
                    break
                left[best.boxes[(best.counts * values[best.boxes]).argmax()]] = 0
        if demand is order.quantities and np.isfinite(upper_bounds).all() and not order.rounded:
            self._prove(values, upper_bounds)

    def _prove(self, values: FloatArray, upper_bounds: FloatArray) -> None:
        """Farley's bound: no pallet holds more value than its upper bound."""
        state, order = self._state, self._state.order
        demand = float(values @ order.quantities)
        if (bound := demand / (upper_bounds / order.costs).max()) > self._bound:
            self._bound = bound
            state.prove(bound)
            state.requirements = self._requirements.also(demand, upper_bounds)

    def _dive(self, effort: int) -> None:
        """Fixes the whole part of the relaxation, or one much-used load, and prices the rest."""
        state, master, order = self._state, self._master, self._state.order
        left, values = order.quantities.copy(), master.prices + 0.1 * order.relative_sizes
        fixed: list[LoadPattern] = []
        while master.used:
            noise = state.run.rng.uniform(0.7, 1, len(master.used))
            ranks = np.argsort(-noise * [amount for _, amount in master.used]).tolist()
            ranked = [master.used[rank] for rank in ranks]
            wishes = [load for load, amount in ranked for _ in range(int(amount + _TOLERANCE))]
            step = trimmed(state, wishes or [ranked[0][0]], left, values, effort)
            fixed += step
            left -= order.loaded(step)
            if not step or not left.any():
                break
            master.restrict(left)
            if not self._generate(left, effort, _DIVE_ROUNDS, _LAST_PRICING):
                break
        complete(state, fixed, values, effort)

    def _cover(self, prices: FloatArray, gap: float, effort: int) -> None:
        """Lets CP-SAT choose among the loads whose reduced costs leave room for a better plan."""
        state, master, order = self._state, self._master, self._state.order
        known = dict.fromkeys((*master.loads, *state.take_found()))
        excesses = {load: master.excess(load, prices) for load in known}
        loads = sorted((load for load in known if excesses[load] < gap), key=excesses.__getitem__)
        loads = _undominated(state, loads[: 4 * _COVER_LOADS])[:_COVER_LOADS]
        if set(loads) <= self._covered:
            return
        self._covered = set(loads)
        loads = list(dict.fromkeys((*loads, *state.best)))
        if cover := whole_cover(order, loads, state.cost, state.run, _COVER_EVALUATIONS):
            values = prices + 0.1 * order.relative_sizes
            cover.sort(key=lambda load: -load.value(order.relative_sizes))
            complete(state, trimmed(state, cover, order.quantities, values, effort), values, effort)


def _undominated(state: MultiPalletState, loads: list[LoadPattern]) -> list[LoadPattern]:
    """Returns those for which no other load holds as much of every type, at no more cost."""
    if not loads:
        return []
    order = state.order
    rows = np.array([[*order.loaded([load]), -order.costs[load.pallet]] for load in loads])
    covers = (rows[:, None, :] >= rows[None, :, :]).all(axis=2)
    beaten = (covers & (~covers.T | np.tri(len(loads), k=-1, dtype=bool).T)).any(axis=0)
    return [load for load, lost in zip(loads, beaten.tolist(), strict=True) if not lost]
