"""Column generation with fills as the pricing step, and dives from it to whole pallets.

After Zhu, Huang and Lim (2012). A fill is a heuristic, so the relaxation's cost is an estimate;
only a filler that also gives ceilings makes a bound of it.
"""

import numpy as np

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.pallets.model import Cargo
from packbench.solvers.pallets.multi_pallet.master import Covering, whole_cover
from packbench.solvers.pallets.multi_pallet.state import Planner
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
# A box without a price is still worth this share of its bulk, so that loads are full.
_FLOOR = 1e-4
# Shares of the budget after which no dive begins to price, and no dive prices at all.
_LAST_ROOT, _LAST_PRICING = 0.75, 0.93
# The integer programme is tried up to this many types, on this many loads, for so long.
_MAX_COVERED_TYPES, _COVER_LOADS, _COVER_EVALUATIONS = 12, 120, 30
_TOLERANCE = 1e-6


def diving_weight(planner: Planner, most: float) -> float:
    """Column generation pays where loads repeat, and its programme grows slow with many types."""
    pallets, types = len(planner.best), len(planner.order.quantities)
    simple = min(types, planner.order.quantities.sum() / pallets) <= _FEW
    repeats = _SIMPLE_REPEATS if simple else _OTHER_REPEATS
    suited = pallets >= max(3, repeats * types) and types <= _MAX_TYPES
    return min(most, 0.5 * pallets / types) if suited else 0.0


class Diving:
    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._covering = Covering(planner.order)
        self._needs, self._bound = planner.needs, 0.0
        self._covered: set[Cargo] = set()

    def improve(self, effort: int) -> None:
        """Price for some rounds, then round the relaxation off."""
        planner, covering, order = self._planner, self._covering, self._planner.order
        covering.restrict(order.quantities)
        covering.add(dict.fromkeys(planner.best))
        if not self._generate(order.quantities, effort, _ROOT_ROUNDS, _LAST_ROOT):
            return
        estimate, prices = covering.cost, covering.prices
        if self._promises(estimate):
            self._dive(effort)
        if self._promises(estimate) and len(order.quantities) <= _MAX_COVERED_TYPES:
            self._cover(prices, (planner.cost - estimate) / order.costs.max(), effort)

    def _promises(self, estimate: float) -> bool:
        planner = self._planner
        return planner.active and planner.order.raised(estimate * (1 - _TOLERANCE)) < planner.cost

    def _values(self, prices: FloatArray) -> FloatArray:
        return prices + _FLOOR * self._planner.order.bulk

    def _generate(self, demand: IntArray, effort: int, rounds: int, until: float) -> bool:
        """Add loads until a few rounds in a row find none. Leaves the relaxation solved."""
        planner, covering = self._planner, self._covering
        barren, centre = 0, None
        for _ in range(rounds):
            if not barren and not covering.solve(planner.seconds_left()):
                return False
            if barren >= _PATIENCE or planner.run.progress() > until or not planner.active:
                return True
            if barren or centre is None:
                centre = covering.prices
            centre = _SMOOTHING * centre + (1 - _SMOOTHING) * covering.prices
            self._price(demand, self._values(centre), effort)
            useful = [load for load in planner.take_found() if covering.excess(load) < -_TOLERANCE]
            if useful and demand is planner.order.quantities:
                covering.prune()
            barren = 0 if covering.add(useful) else barren + 1
        return covering.solve(planner.seconds_left())

    def _price(self, demand: IntArray, values: FloatArray, effort: int) -> None:
        planner, order = self._planner, self._planner.order
        ceilings = np.where(planner.filler.fits.any(axis=1), np.inf, 0)
        for pallet in planner.pallets_for(demand):
            left = demand.copy()
            # Further fills avoid the types of those before, so that one round serves many rows.
            for turn in range(1 + np.count_nonzero(demand) // _TYPES_PER_FILL):
                if not planner.active or not left.any():
                    break
                answer = planner.fill(pallet, left, values, effort, _LOADS_PER_FILL)
                if not turn:
                    ceilings[pallet] = answer.ceiling
                if not answer.cargoes or self._covering.excess(best := answer.cargoes[0]) >= 0:
                    break
                left[best.boxes[(best.counts * values[best.boxes]).argmax()]] = 0
        if demand is order.quantities and np.isfinite(ceilings).all() and not order.rounded:
            self._prove(values, ceilings)

    def _prove(self, values: FloatArray, ceilings: FloatArray) -> None:
        """Farley's bound: no pallet holds more value than its ceiling."""
        planner, order = self._planner, self._planner.order
        demand = float(values @ order.quantities)
        if (bound := demand / (ceilings / order.costs).max()) > self._bound:
            self._bound = bound
            planner.prove(bound)
            planner.needs = self._needs.also(demand, ceilings)

    def _dive(self, effort: int) -> None:
        """Fix the whole part of the relaxation, or one much-used load, and price what is left."""
        planner, covering, order = self._planner, self._covering, self._planner.order
        left, values = order.quantities.copy(), covering.prices + 0.1 * order.bulk
        fixed: list[Cargo] = []
        while covering.used:
            noise = planner.run.rng.uniform(0.7, 1, len(covering.used))
            ranks = np.argsort(-noise * [amount for _, amount in covering.used]).tolist()
            ranked = [covering.used[rank] for rank in ranks]
            wishes = [load for load, amount in ranked for _ in range(int(amount + _TOLERANCE))]
            step = trimmed(planner, wishes or [ranked[0][0]], left, values, effort)
            fixed += step
            left -= order.loaded(step)
            if not step or not left.any():
                break
            covering.restrict(left)
            if not self._generate(left, effort, _DIVE_ROUNDS, _LAST_PRICING):
                break
        complete(planner, fixed, values, effort)

    def _cover(self, prices: FloatArray, gap: float, effort: int) -> None:
        """Let CP-SAT choose among the loads whose reduced costs leave room for a better plan."""
        planner, covering, order = self._planner, self._covering, self._planner.order
        known = dict.fromkeys((*covering.loads, *planner.take_found()))
        excesses = {load: covering.excess(load, prices) for load in known}
        loads = sorted((load for load in known if excesses[load] < gap), key=excesses.__getitem__)
        loads = _undominated(planner, loads[: 4 * _COVER_LOADS])[:_COVER_LOADS]
        if set(loads) <= self._covered:
            return
        self._covered = set(loads)
        loads = list(dict.fromkeys((*loads, *planner.best)))
        if cover := whole_cover(order, loads, planner.cost, planner.run, _COVER_EVALUATIONS):
            values = prices + 0.1 * order.bulk
            cover.sort(key=lambda load: -load.worth(order.bulk))
            complete(
                planner, trimmed(planner, cover, order.quantities, values, effort), values, effort
            )


def _undominated(planner: Planner, loads: list[Cargo]) -> list[Cargo]:
    """Those for which no other load holds as much of every type, at no more cost."""
    if not loads:
        return []
    order = planner.order
    rows = np.array([[*order.loaded([load]), -order.costs[load.pallet]] for load in loads])
    covers = (rows[:, None, :] >= rows[None, :, :]).all(axis=2)
    beaten = (covers & (~covers.T | np.tri(len(loads), k=-1, dtype=bool).T)).any(axis=0)
    return [load for load, lost in zip(loads, beaten.tolist(), strict=True) if not lost]
