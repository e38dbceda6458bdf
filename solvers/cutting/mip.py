"""The paper's integer model, with a variable for each piece on each bar, in CP-SAT."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from ortools.sat.python import cp_model

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.problems.errors import InputError
from packbench.solvers.bin_packing.model import Packing, Pattern, Plan, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.cpsat import MAX_VARIABLES, solve_model
from packbench.solvers.cutting.model import Order, refuse_extensions

# CP-SAT refuses sums that could pass 64 bits.
_LARGEST_SUM = 2**60


@dataclass(frozen=True)
class IntegerModel:
    """An evaluation is a thousandth of CP-SAT's deterministic second.

    First fit decreasing says how many bars the model needs, and its plan stands in if CP-SAT
    finds none.
    """

    problem: ClassVar[str] = "cutting"

    def validate(self, instance: Instance) -> None:
        refuse_extensions(instance)

    def solve(self, instance: Instance, run: Context) -> CuttingPlan | None:
        order = Order(instance, run)
        if (first := order.first_plan()) is None:
            return None
        packing = order.packing
        bars = _bars(packing, order.objective(first), order.keeps_offcut)
        model = cp_model.CpModel()
        x = [[model.new_int_var(0, count, "") for count in packing.demand] for _ in bars]
        y = [model.new_bool_var("") for _ in bars]
        loads = [cp_model.LinearExpr.weighted_sum(pieces, packing.sizes) for pieces in x]
        for j, demand in enumerate(packing.demand):
            model.add(cp_model.LinearExpr.sum([pieces[j] for pieces in x]) == demand)
        for kind, load, used in zip(bars, loads, y, strict=True):
            model.add(load <= packing.kinds[kind].capacity * used)
        costs = [packing.kinds[kind].cost * used for kind, used in zip(bars, y, strict=True)]
        if order.keeps_offcut:
            # Bar 1 of one stock costs what is cut from it, and never more than its length.
            keepers = []
            for kind in dict.fromkeys(bars):
                i, (capacity, length, _) = bars.index(kind), packing.kinds[kind]
                keepers.append(keeps := model.new_bool_var(""))
                cost = model.new_int_var(0, capacity, "")
                model.add(cost >= loads[i]).only_enforce_if(keeps)
                model.add(cost >= length * y[i]).only_enforce_if(~keeps)
                model.add(cost >= loads[i] - order.kerf)
                costs[i] = cost
            model.add_at_most_one(keepers)
        model.minimize(cp_model.LinearExpr.sum(costs))

        def keep(values: Sequence[int]) -> None:
            held = (contents_of({j: values[n.index] for j, n in enumerate(row)}) for row in x)
            order.report(Plan(Pattern(*bar) for bar in zip(bars, held, strict=True) if bar[1]))

        if (bound := solve_model(model, run, keep).bound) is not None:
            order.prove(bound)
        if run.best is None:
            order.report(first)
        return order.best()


def _bars(packing: Packing, objective: int, keeps_offcut: bool) -> list[int]:
    """The kind of each bar: as many as a plan with that objective could use."""
    pieces = sum(packing.demand)
    counts = [
        min(pieces, limit or pieces, objective // cost + keeps_offcut if cost else pieces)
        for _, cost, limit in packing.kinds
    ]
    if (variables := sum(counts) * len(packing.sizes)) > MAX_VARIABLES:
        raise InputError(
            f"the integer model would have {variables:,} variables, and the limit is "
            f"{MAX_VARIABLES:,}; use cutting/exact"
        )
    if max(packing.volume, *(sum(counts) * max(kind[:2]) for kind in packing.kinds)) > _LARGEST_SUM:
        raise InputError("lengths or costs have too many digits for CP-SAT; use cutting/exact")
    return [kind for kind, count in enumerate(counts) for _ in range(count)]
