"""Solves Jaidumrong's integer model, with a variable for each length on each bar, in CP-SAT."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from ortools.sat.python import cp_model

from packbench.problems.cutting import CuttingPlan, Instance
from packbench.problems.errors import InputError
from packbench.solvers.bin_packing.model import BinPacking, BinPlan, Pattern, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.cpsat import MAX_VARIABLES, solve_model
from packbench.solvers.cutting.model import CuttingModel, refuse_extensions

# CP-SAT refuses sums that could pass 64 bits.
_MAX_SUM = 2**60


@dataclass(frozen=True)
class IntegerModel:
    """Solves the paper's integer model with CP-SAT.

    An evaluation is a thousandth of CP-SAT's deterministic second.
    First fit decreasing says how many bars the model needs, and its plan stands in if CP-SAT
    finds none.
    """

    problem: ClassVar[str] = "cutting"

    def validate(self, instance: Instance) -> None:
        refuse_extensions(instance)

    def solve(self, instance: Instance, run: Context) -> CuttingPlan | None:
        model = CuttingModel(instance, run)
        if (first := model.first_plan()) is None:
            return None
        packing = model.packing
        bars = _bars(packing, model.objective(first), model.keeps_offcut)
        cp = cp_model.CpModel()
        x = [[cp.new_int_var(0, count, "") for count in packing.demand] for _ in bars]
        y = [cp.new_bool_var("") for _ in bars]
        loads = [cp_model.LinearExpr.weighted_sum(pieces, packing.sizes) for pieces in x]
        for j, demand in enumerate(packing.demand):
            cp.add(cp_model.LinearExpr.sum([pieces[j] for pieces in x]) == demand)
        for kind, load, used in zip(bars, loads, y, strict=True):
            cp.add(load <= packing.kinds[kind].capacity * used)
        costs = [packing.kinds[kind].cost * used for kind, used in zip(bars, y, strict=True)]
        if model.keeps_offcut:
            # Bar 1 of one stock costs what is cut from it, and never more than its length.
            last_kinds = []
            for kind in dict.fromkeys(bars):
                i, (capacity, length, _) = bars.index(kind), packing.kinds[kind]
                last_kinds.append(keeps := cp.new_bool_var(""))
                cost = cp.new_int_var(0, capacity, "")
                cp.add(cost >= loads[i]).only_enforce_if(keeps)
                cp.add(cost >= length * y[i]).only_enforce_if(~keeps)
                cp.add(cost >= loads[i] - model.kerf)
                costs[i] = cost
            cp.add_at_most_one(last_kinds)
        cp.minimize(cp_model.LinearExpr.sum(costs))

        def keep(values: Sequence[int]) -> None:
            held = (contents_of({j: values[n.index] for j, n in enumerate(row)}) for row in x)
            model.report(BinPlan(Pattern(*bar) for bar in zip(bars, held, strict=True) if bar[1]))

        if (bound := solve_model(cp, run, keep).bound) is not None:
            model.prove(bound)
        if run.best is None:
            model.report(first)
        return model.best()


def _bars(packing: BinPacking, objective: int, keeps_offcut: bool) -> list[int]:
    """Returns the kind of each bar, for as many bars as a plan with that objective could use."""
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
    if max(packing.volume, *(sum(counts) * max(kind[:2]) for kind in packing.kinds)) > _MAX_SUM:
        raise InputError("lengths or costs have too many digits for CP-SAT; use cutting/exact")
    return [kind for kind, count in enumerate(counts) for _ in range(count)]
