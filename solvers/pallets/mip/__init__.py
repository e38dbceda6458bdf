"""Solves the integer programme of Piyachayawat, Mungwattana and Supithak."""

import math
from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.errors import InputError
from packbench.problems.pallets import Instance, Plan
from packbench.solvers.contract import Context
from packbench.solvers.pallets.mip.assignment_model import MAX_VARIABLES, AssignmentModel
from packbench.solvers.pallets.model import (
    LoadPattern,
    PalletOrder,
    refuse_extensions,
    require_mode,
)
from packbench.solvers.pallets.next_fit import next_fit


@dataclass(frozen=True)
class Mip:
    """The paper's model, with assignment variables for every candidate pallet (volume mode)."""

    problem: ClassVar[str] = "pallets"

    def validate(self, instance: Instance) -> None:
        require_mode(instance, "volume")
        refuse_extensions(instance)
        order = PalletOrder(instance)
        pallets = sum(_candidates(order, next_fit(order, order.quantities)))
        if (variables := pallets * len(instance.boxes)) > MAX_VARIABLES:
            raise InputError(
                f"its model would have {variables:,} variables, and the limit is "
                f"{MAX_VARIABLES:,}; use pallets/exact"
            )

    def solve(self, instance: Instance, run: Context) -> Plan:
        order = PalletOrder(instance)

        def report(patterns: list[LoadPattern]) -> None:
            run.report(tuple(map(order.volume_load, patterns)), order.cost(patterns))

        report(first := next_fit(order, order.quantities))
        counts = enumerate(_candidates(order, first))
        candidates = [pallet for pallet, count in counts for _ in range(count)]
        ending = AssignmentModel(order, candidates, priced=True).solve(run, report)
        if ending.bound and not order.rounded:
            run.prove(order.rounded_up(float(ending.bound * order.cost_unit)))
        assert run.best is not None
        plan: Plan = run.best.plan
        return plan


def _candidates(order: PalletOrder, plan: list[LoadPattern]) -> list[int]:
    """Returns the most pallets of each type that a plan as cheap as this one can use."""
    cost = order.cost(plan) * (1 + 1e-12)
    boxes = order.fits @ order.quantities
    return [
        min(math.floor(cost / price), int(most))
        for price, most in zip(order.costs, boxes, strict=True)
    ]
