"""Solves an order as bin packing, where volume or weight alone is the limit."""

import numpy as np

from packbench.problems.pallets.instance import too_few_pallets
from packbench.solvers.bin_packing.bisection import Bisection
from packbench.solvers.bin_packing.min_cost import MinCost, TooFewBinsError, first_plan
from packbench.solvers.bin_packing.model import BinKind, BinPacking, BinPlan, Pattern
from packbench.solvers.pallets.model import LoadPattern, PalletOrder
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState


def only_limit(order: PalletOrder) -> int | None:
    """Returns the row of `order.sizes` whose limit implies the other's on every pallet, if any."""
    for row, other in ((0, 1), (1, 0)):
        if order.sizes[row].all():
            density = (order.sizes[other] / order.sizes[row]).max() * (1 + 1e-12)
            whole = order.sizes[other] @ order.quantities.astype(float)
            if (
                np.minimum(density * order.capacities[row], whole) <= order.capacities[other]
            ).all():
                return row
    return None


def solve_as_bars(state: MultiPalletState, row: int) -> None:
    """Goes on from the state's best plan, until it is proven or the budget ends."""
    order = state.order
    pallets = np.flatnonzero(order.fits.any(axis=1)).tolist()
    quantities = [pallet.quantity for pallet in order.instance.pallets]
    kinds = tuple(
        BinKind(int(order.capacities[row, at]), order.whole_costs[at], quantities[at])
        for at in pallets
    )
    packing = BinPacking(tuple(order.sizes[row].tolist()), tuple(order.quantities.tolist()), kinds)
    start: BinPlan | None = BinPlan(
        Pattern(pallets.index(load.pallet), load.contents) for load in state.best
    )
    if state.plan is None:
        try:
            start = first_plan(packing, state.run)
        except TooFewBinsError:
            raise too_few_pallets("no way of loading them takes every box") from None
    if start is None:
        return

    def offer(plan: BinPlan) -> None:
        patterns = []
        for (kind, contents), copies in plan.items():
            boxes, counts = np.array(contents, np.int64).T
            patterns += [LoadPattern(pallets[kind], boxes, counts)] * copies
        state.offer(patterns)

    def prove(cost: int) -> None:
        if not order.rounded:
            state.prove(float(cost * order.cost_unit))

    goal = MinCost(packing, start, offer, prove)
    goal.bound = max(goal.bound, int((state.run.bound or 0) * (1 - 1e-12) / order.cost_unit))
    Bisection(goal, state.run).minimise()
